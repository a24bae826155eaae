import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import { didYouMean } from '../definitions/nearest';
import type { Signature, UserFunction } from '../definitions/signature';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Level } from '../planning/level';

export type Names = Extract<Signature, { kind: 'names' }>;

const isArgument = (value: unknown): value is object => typeof value === 'object' && value !== null;
const withLength = (fn: UserFunction, length: number): UserFunction =>
  Object.defineProperty(fn, 'length', { value: length });

/**
 * A body that takes fixtures, for code that wraps it, as zone.js does. Such code knows only Jest's way to call
 * a function, so it is given a stand-in that can be called so, and the fixtures go around the wrapper.
 */
export class WrappedBody {
  readonly standIn: UserFunction;
  #fixtures: object | undefined;
  /** Concurrent cases share the stand-in, and a wrapper may call it after an `await`. */
  #storage: AsyncLocalStorage<object> | undefined;
  #refusal: (() => Error) | undefined;

  constructor(
    readonly body: UserFunction,
    readonly signature: Names,
  ) {
    const complete = (args: unknown[]): unknown[] => {
      // The wrapper has a first argument of its own to give, as it may in plain Jest.
      if (isArgument(args[0])) return args;
      const fixtures = this.#storage?.getStore() ?? this.#fixtures;
      if (!fixtures && this.#refusal) throw this.#refusal();
      return fixtures ? [fixtures, ...args] : args;
    };
    this.standIn = withLength(function (...args) {
      return body.apply(this, complete(args));
    }, Number(signature.takesDone));
  }

  /** Makes of the stand-in's wrapper a function that takes the fixtures first, as the body does. */
  takingFixtures(wrapper: UserFunction, isConcurrent: boolean): UserFunction {
    const call = (self: unknown, args: unknown[]): unknown => {
      const [fixtures, ...rest] = args;
      if (!isArgument(fixtures)) return wrapper.apply(self, args);
      this.#fixtures = fixtures;
      const run = (): unknown => wrapper.apply(self, rest);
      return isConcurrent ? this.#runApart(fixtures, run) : run();
    };
    return withLength(function (...args) {
      return call(this, args);
    }, wrapper.length);
  }

  #runApart(fixtures: object, run: () => unknown): unknown {
    return (this.#storage ??= new AsyncLocalStorage()).run(fixtures, run);
  }

  /** For a body that names no fixture: unless its wrapper gives it an argument, the names are mistakes. */
  expectNoFixtures(level: Level, site: Site): void {
    const [name = ''] = this.signature.names;
    this.#refusal = (): Error =>
      new UsageError(`Fixture "${name}" is not defined.${didYouMean(name, level.names)}`, site);
  }

  /** An enabled storage slows down every later promise of the process. */
  release(): void {
    this.#storage?.disable();
  }
}

const NOTHING_TO_DESTRUCTURE = /^Cannot destructure property '([^']+)' of 'undefined'/;

/** For a function that shows no names and has thrown `error`: the likely cause, if it wraps one that has some. */
export function namesHiddenBy(
  fn: UserFunction,
  error: unknown,
  level: Level,
  site: Site,
): UsageError | undefined {
  const [, name] = NOTHING_TO_DESTRUCTURE.exec(types.isNativeError(error) ? error.message : '') ?? [];
  if (
    !name ||
    !level.names.includes(name) ||
    Function.prototype.toString
      .call(fn)
      .split(/[^\w$]+/)
      .includes(name)
  )
    return undefined;
  return new UsageError(
    `Fixture "${name}" is named inside a wrapper, where it cannot be seen. Name it in the outermost function, ` +
      `and call the wrapper there: ({ ${name} }) => wrap(() => { ... })()`,
    site,
  );
}
