import { performance } from 'node:perf_hooks';
// Not the globals, which a test's fake timers may have replaced.
import { clearTimeout, setTimeout } from 'node:timers';

export const LONGEST_TIMER = 2 ** 31 - 1;

/** What a wait is still given once the deadline has passed, so that one hang does not cost the other teardowns. */
const LAST_CHANCE = 3000;

/** For each running wait, how to make it heed the deadline. */
const running = new Set<() => void>();
let deadline = Infinity;

/** For a process that has been told to end: from now on no wait, running or to come, lasts much beyond `limit`. */
export function shortenLimits(limit: number): void {
  deadline = Math.min(deadline, performance.now() + limit);
  for (const restart of running) restart();
}

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(limit: number, remedy: string) {
    super(
      performance.now() < deadline - LAST_CHANCE
        ? `It timed out: the time limit of ${limit} ms was exceeded. ${remedy}`
        : 'It timed out: the run was stopped, and could not wait for it any longer.',
    );
    this.stack = `${this.name}: ${this.message}`;
  }
}

/** Settles as `promise` does, or, once `limit` has passed, as `onExpiry` does. */
export function limited<T>(promise: PromiseLike<T>, limit: number, onExpiry: () => T): Promise<T> {
  return new Promise((resolve, reject) => {
    const end = performance.now() + limit;
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      clearTimeout(timer);
      running.delete(start);
    };
    const expire = (): void => {
      stop();
      resolve(Promise.resolve().then(onExpiry));
    };
    const start = (): void => {
      const now = performance.now();
      const left = Math.min(timer ? end - now : limit, Math.max(deadline - now, LAST_CHANCE));
      clearTimeout(timer);
      timer = setTimeout(expire, Math.min(Math.max(left, 0), LONGEST_TIMER));
    };
    running.add(start);
    start();
    Promise.resolve(promise).then(resolve, reject).finally(stop).catch(reject);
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
