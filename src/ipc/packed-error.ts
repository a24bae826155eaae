import { Failure } from '../container/failure';
import { EarlyEnd } from '../definitions/outcome';
import { isObject } from '../definitions/plain-data';
import { Site, withoutOwnFrames } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { findUncrossable } from './transfer';

/** Whatever was thrown, as data. */
export type PackedError =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'skip' | 'xfail'; readonly reason: string }
  | {
      readonly kind: 'error' | 'usage' | 'failure';
      readonly name: string;
      readonly message: string;
      readonly stack: string;
      readonly properties: Record<string, unknown>;
      /** A failure's original, or an error's cause. */
      readonly inner: PackedError | undefined;
    };

export function packError(error: unknown, depth = 0): PackedError {
  if (error instanceof EarlyEnd) return { kind: error.kind, reason: error.reason };
  const { name, message, stack, cause } = (isObject(error) ? error : {}) as Partial<Error>;
  if (typeof message !== 'string' || typeof stack !== 'string') {
    return { kind: 'value', value: findUncrossable(error, '') ? show(error) : error };
  }
  const kind = error instanceof Failure ? 'failure' : error instanceof UsageError ? 'usage' : 'error';
  const inner = kind === 'failure' ? Failure.unwrap(error) : cause;
  return {
    kind,
    name: name === 'Error' || !name ? (error as object).constructor.name : name,
    message,
    stack: withoutOwnFrames(stack),
    properties: Object.fromEntries(
      Object.entries(error as object).filter(([, value]) => !findUncrossable(value, '')),
    ),
    inner: inner === undefined || depth > 8 ? undefined : packError(inner, depth + 1),
  };
}

/** `global` supplies the classes, so that `instanceof TypeError` holds for the caller. */
export function unpackError(packed: PackedError, global: typeof globalThis = globalThis): unknown {
  if (packed.kind === 'value') return packed.value;
  if ('reason' in packed) return new EarlyEnd(packed.kind, packed.reason);
  const { kind, name, message, stack, properties } = packed;
  const inner = packed.inner && unpackError(packed.inner, global);
  if (kind === 'usage') return Object.assign(new UsageError(message, Site.builtIn), { stack });
  if (kind === 'failure') return Object.assign(new Failure('', inner, Site.builtIn), { message, stack });
  const Class = /^(Eval|Range|Reference|Syntax|Type|URI)Error$/.test(name)
    ? global[name as 'TypeError']
    : global.Error;
  const error = new Class(message, packed.inner && { cause: inner });
  if (error.name !== name)
    Object.defineProperty(error, 'name', { value: name, writable: true, configurable: true });
  return Object.assign(error, properties, { stack });
}

/** An error as it is printed. */
export function errorText(error: unknown): string {
  const { stack, cause } = (isObject(error) ? error : {}) as Partial<Error>;
  if (typeof stack !== 'string') return `thrown: ${show(error)}`;
  return cause === undefined ? stack : `${stack}\nCause: ${(cause as Error | null)?.stack ?? show(cause)}`;
}
