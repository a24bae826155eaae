import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { format } from 'node:util';
import { isObject } from '../definitions/plain-data';
import { withoutOwnFrames } from '../definitions/site';
import { actionFor, type WarningFilter } from '../definitions/warning-filter';
import { Patches } from './patches';
import type { BuiltInRequest, Sandbox } from './sandbox';

interface Warning {
  readonly message: string;
  readonly category: string;
  readonly code: string | undefined;
}

function fromEmitWarning([warning, second, third]: unknown[]): Warning {
  if (isObject(warning)) {
    const { message, name, code } = warning as NodeJS.ErrnoException;
    return { message, category: name, code };
  }
  const { type, code } = (isObject(second) ? second : { type: second, code: third }) as {
    type?: unknown;
    code?: unknown;
  };
  return {
    message: String(warning),
    category: typeof type === 'string' && type ? type : 'Warning',
    code: typeof code === 'string' ? code : undefined,
  };
}

const fromConsole = (args: unknown[]): Warning => ({
  message: format(...args),
  category: 'ConsoleWarning',
  code: undefined,
});

/** Shows `passes` every warning, and lets through those for which it returns true. */
function intercept(global: Sandbox['global'], passes: (warning: Warning) => boolean): Patches {
  const patches = new Patches(global);
  const tap = (target: object, key: string, read: (args: unknown[]) => Warning): void => {
    const original = Reflect.get(target, key) as (...args: unknown[]) => void;
    patches.set(target, key, (...args: unknown[]): void => {
      if (passes(read(args))) original.apply(target, args);
    });
  };
  // Tests have a copy of `process`. Node's own deprecations go through the real one.
  for (const target of new Set([global.process, process])) tap(target, 'emitWarning', fromEmitWarning);
  tap(global.console, 'warn', fromConsole);
  return patches;
}

/** The `warnings` fixture. */
export function recordWarnings({ global }: Sandbox, request: BuiltInRequest): Warning[] {
  const recorded = new global.Array<Warning>();
  const patches = intercept(
    global,
    (warning) => recorded.push(Object.assign(new global.Object(), warning)) < 0,
  );
  request.defer(() => patches.undo());
  return recorded;
}

/** Applies `mark.filterwarnings`. Concurrent tests each keep their filters in their async context. */
export class WarningFilters {
  readonly #concurrent = new AsyncLocalStorage<readonly WarningFilter[]>();
  #serial: readonly WarningFilter[] = [];
  #patches: Patches | undefined;
  #users = 0;

  constructor(private readonly global: Sandbox['global']) {}

  apply(
    filters: readonly WarningFilter[],
    isConcurrent: boolean,
  ): { restore: () => void; context?: AsyncResource } {
    if (this.#users++ === 0) this.#patches = intercept(this.global, (warning) => this.#passes(warning));
    const restore = (): void => {
      if (!isConcurrent) this.#serial = [];
      if (--this.#users > 0) return;
      this.#patches?.undo();
      this.#concurrent.disable();
    };
    if (isConcurrent)
      return { restore, context: this.#concurrent.run(filters, () => new AsyncResource('fixture-preset')) };
    this.#serial = filters;
    return { restore };
  }

  #passes({ message, category, code }: Warning): boolean {
    const action = actionFor(this.#concurrent.getStore() ?? this.#serial, message, category);
    if (action !== 'error') return action === 'default';
    const error = Object.assign(new this.global.Error(message), { name: category }, code ? { code } : {});
    const frames = withoutOwnFrames(error.stack ?? '').replace(/^[^]*?(?=\n\s+at |$)/, '');
    error.stack = `${category}: ${message}\n  mark.filterwarnings turned this warning into an error${frames}`;
    throw error;
  }
}
