// Jest's transformer, which the runtime keeps in a field of its own up to 30.0 and in its transform cache later.
import type { Runtime } from './jest-types';
import { unsupportedJest } from './unsupported';

interface Transformer {
  transformSource?: (...args: unknown[]) => unknown;
  transformSourceAsync?: (...args: unknown[]) => Promise<unknown>;
}

interface Holder {
  readonly _scriptTransformer?: object;
  readonly transformCache?: { readonly scriptTransformer?: object };
}

/** Calls `begin` before this process compiles any file, and its result afterwards. */
export function whileCompiling(runtime: Runtime, begin: () => () => void): void {
  const { _scriptTransformer, transformCache } = runtime as Holder;
  const prototype = Object.getPrototypeOf(
    _scriptTransformer ?? transformCache?.scriptTransformer ?? {},
  ) as Transformer;
  const { transformSource, transformSourceAsync } = prototype;
  if (!transformSource || !transformSourceAsync)
    throw unsupportedJest('its runtime has no transformer where one is expected');
  prototype.transformSource = function (...args): unknown {
    const end = begin();
    try {
      return transformSource.apply(this, args);
    } finally {
      end();
    }
  };
  prototype.transformSourceAsync = function (...args): Promise<unknown> {
    const end = begin();
    return transformSourceAsync.apply(this, args).finally(end);
  };
}
