import { types } from 'node:util';
import { isGenerator } from '../definitions/context-manager';
import { isObject } from '../definitions/plain-data';
import type { Signature, UserFunction } from '../definitions/signature';
import type { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { isThenable } from '../definitions/work';
import { loadFromJest } from './installed';

/** A function of the user's, ready to be called with Jest's `this` and `done`. */
export interface Callee {
  readonly takesDone: boolean;
  readonly call: (self: unknown, done?: unknown) => unknown;
}

/** `fixtures` gives the first argument. Without it, the function is called as Jest would. */
export function toCallee(
  fn: UserFunction,
  signature: Signature,
  site: Site,
  fixtures: (() => object) | undefined,
): Callee {
  const takesDone = fixtures && signature.kind === 'names' ? signature.takesDone : fn.length > 0;
  // Jest runs a generator as a coroutine, with this library.
  const isCoroutine = !takesDone && types.isGeneratorFunction(fn) && !types.isAsyncFunction(fn);
  const target = isCoroutine ? (loadFromJest('co') as { wrap(fn: UserFunction): UserFunction }).wrap(fn) : fn;
  return {
    takesDone,
    call(self, done): unknown {
      const rest = takesDone ? [done] : [];
      const result = fixtures ? target.call(self, fixtures(), ...rest) : target.call(self, ...rest);
      if (fixtures && isGenerator(result)) {
        if (!(Symbol.asyncIterator in result))
          return (loadFromJest('co') as (generator: object) => Promise<unknown>)(result);
        throw new UsageError(
          'A test or hook cannot be an async generator: Jest would never run it. Move the set-up and teardown into a fixture.',
          site,
        );
      }
      return result;
    },
  };
}

/** Jest tells from a function's length whether to wait for `done`. */
export function toJestFunction({ takesDone, call }: Callee): UserFunction {
  return takesDone
    ? function (this: unknown, done: unknown): unknown {
        return call(this, done);
      }
    : function (this: unknown): unknown {
        return call(this);
      };
}

/** Jest fails a function that has run out of time with a text, not an error. */
export const isTimeout = (error: unknown): error is string =>
  typeof error === 'string' && error.startsWith('Exceeded timeout');

export const isTimeoutOfDone = (error: unknown): boolean => isTimeout(error) && error.includes('`done()`');

export function timeoutMessage(limit: number, isHook: boolean, takesDone: boolean): string {
  const waiting = takesDone ? ', which did not call `done()`' : '';
  return `Exceeded timeout of ${limit} ms for a ${isHook ? 'hook' : 'test'}${waiting}. Make it finish, or raise its time limit.`;
}

/** Calls a test or hook as Jest would, for when Jest cannot be the caller. */
export async function callToEnd({ takesDone, call }: Callee, self: unknown, isHook = false): Promise<void> {
  if (!takesDone) {
    const result = call(self);
    if (isThenable(result)) await result;
    else if (result !== undefined && !isHook)
      throw new Error(`test functions can only return Promise or undefined. Returned value: ${show(result)}`);
    return;
  }
  await callWithDone(call, self);
}

function callWithDone(call: Callee['call'], self: unknown): Promise<void> {
  const toError = (reason: unknown): Error =>
    isObject(reason) ? (reason as Error) : new Error(`Failed: ${show(reason)}`);
  let [wasCalled, isOver] = [false, false];
  return new Promise<void>((resolve, reject) => {
    const done = (reason?: unknown): void => {
      // Once the function has ended, Jest ignores a further call unless it brings an error.
      if (isOver) return void (reason && Promise.reject(toError(reason)));
      if (wasCalled) {
        const cause = reason ? ` Reason: ${show(reason)}` : '';
        const error = new Error(`Expected done to be called once, but it was called multiple times.${cause}`);
        reject(error);
        throw error;
      }
      wasCalled = true;
      const error = reason ? toError(reason) : undefined;
      // What the function goes on to throw or return comes first.
      void Promise.resolve().then(() => (error ? reject(error) : resolve()));
    };
    const result = call(self, done);
    if (result === undefined) return;
    if (isThenable(result)) result.then(undefined, () => undefined);
    throw new Error("Test functions cannot both take a 'done' callback and return something.");
  }).finally(() => (isOver = true));
}
