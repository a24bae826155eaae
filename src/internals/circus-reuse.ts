// jest-circus expects to be loaded anew for each file. Modules hold on to its `test` and `expect`, so in a shared
// sandbox it stays, and is put back as it was when it had just loaded.
import fs from 'node:fs';
import path from 'node:path';
import { types } from 'node:util';
import type { Circus } from '@jest/types';
import { CannotShare } from './cannot-share';
import type { Handler } from './handlers';
import { resolveFromJest } from './installed';
import { divertHandlers } from './jest-29';
import type { Environment, Runtime } from './jest-types';

type Members = Record<PropertyKey, unknown>;

const STATE = 'JEST_STATE_SYMBOL';
const HANDLERS = Symbol.for('EVENT_HANDLERS');
/** Where `jest.setTimeout` and `jest.retryTimes` leave their values. */
const FILE_SETTINGS = [
  'TEST_TIMEOUT_SYMBOL',
  'RETRY_TIMES',
  'RETRY_IMMEDIATELY',
  'WAIT_BEFORE_RETRY',
  'LOG_ERRORS_BEFORE_RETRY',
].map((name) => Symbol.for(name));

/** A copy of a state in which nothing has been declared, where every collection is empty. */
function copyOf(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || types.isMap(value) || types.isSet(value) || types.isWeakMap(value))
    return new (value.constructor as new () => unknown)();
  if (copies.has(value)) return copies.get(value);
  const copy = Object.create(Object.getPrototypeOf(value) as object) as Members;
  copies.set(value, copy);
  for (const [key, member] of Object.entries(value)) copy[key] = copyOf(member, copies);
  return copy;
}

export interface CircusListener {
  readonly handle: Handler;
  /** Told when a handler is added, with a way to add it again. */
  onHandler(again: () => void): void;
}

export class ReusedCircus {
  readonly #global: Members;
  readonly #stateKey: symbol;
  readonly #pristine: unknown;
  readonly #handlers: Handler[];
  readonly #firstHandlers: readonly Handler[];

  constructor({ global }: Environment, runtime: Runtime, listener: CircusListener) {
    const build = path.dirname(resolveFromJest('jest-circus'));
    this.#global = global;
    const hasParts = fs.existsSync(path.join(build, 'state.js'));
    const diverted = hasParts ? divertHandlers(runtime, build) : undefined;
    if (!diverted) runtime.requireInternalModule(path.join(build, 'jestAdapterInit.js'));

    const stateKey = Object.getOwnPropertySymbols(global).findLast((key) => key.description === STATE);
    const handlers = diverted ?? this.#global[HANDLERS];
    const state = stateKey && (this.#global[stateKey] as Partial<Circus.State> | undefined);
    if (!stateKey || state?.hasStarted !== false || !Array.isArray(handlers))
      throw new CannotShare('jest-circus keeps its state in another way');
    this.#stateKey = stateKey;
    this.#pristine = copyOf(state);
    this.#handlers = handlers as Handler[];
    this.#firstHandlers = [...this.#handlers, listener.handle];

    const push = (...added: Handler[]): number => Array.prototype.push.apply(handlers, added);
    const value = (...added: Handler[]): number => {
      listener.onHandler(() => push(...added));
      return push(...added);
    };
    Object.defineProperty(handlers, 'push', { value, configurable: true, writable: true });
  }

  /** Before a file. Returns what to call after it. With `isAside`, another file goes on hearing the process's errors. */
  open(isAside: boolean): () => void {
    const state = copyOf(this.#pristine) as Circus.State;
    const emitter: NodeJS.EventEmitter = process;
    let before: (readonly [string, unknown[]])[] | undefined;
    // jest-circus leaves its listeners on the process if the file fails to load.
    const restoreListeners = (): void => {
      for (const [name, listeners] of before ?? []) {
        emitter.removeAllListeners(name);
        for (const listener of listeners) emitter.on(name, listener as () => void);
      }
      before = undefined;
    };
    const watch: Handler = ({ name }) => {
      if (name === 'teardown') before = undefined;
      if (name !== 'setup') return;
      before = Object.entries({ ...state.originalGlobalErrorHandlers });
      if (isAside) restoreListeners();
    };
    this.#global[this.#stateKey] = state;
    this.#handlers.splice(0, Infinity, ...this.#firstHandlers, watch);
    return () => {
      restoreListeners();
      for (const key of FILE_SETTINGS) this.#global[key] = undefined;
    };
  }
}
