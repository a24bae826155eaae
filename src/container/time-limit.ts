// Not the globals, which a test's fake timers may have replaced.
import { clearTimeout, setTimeout } from 'node:timers';

export const LONGEST_TIMER = 2 ** 31 - 1;

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(limit: number, remedy: string) {
    super(`It timed out: the time limit of ${limit} ms was exceeded. ${remedy}`);
    this.stack = `${this.name}: ${this.message}`;
  }
}

/** Settles as `promise` does, or, once `limit` has passed, as `onExpiry` does. */
export function limited<T>(promise: PromiseLike<T>, limit: number, onExpiry: () => T): Promise<T> {
  return new Promise((resolve, reject) => {
    const expire = (): void => resolve(Promise.resolve().then(onExpiry));
    const timer = setTimeout(expire, Math.min(limit, LONGEST_TIMER));
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer))
      .catch(reject);
  });
}

export function withinLimit<T>(promise: PromiseLike<T>, limit: number, remedy: string): Promise<T> {
  return limited(promise, limit, () => {
    throw new TimeoutError(limit, remedy);
  });
}

/** Waits for `promise`, but no longer than `limit`. */
export function atMost(promise: PromiseLike<unknown>, limit: number): Promise<unknown> {
  return limited(promise, limit, () => undefined);
}
