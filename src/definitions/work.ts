/**
 * A job that waits only when it must: it yields the promises it waits for. Jest runs tests under async
 * hooks, where every promise is dear, so synchronous fixtures must not create any.
 */
export type Work<T = void> = Generator<PromiseLike<unknown>, T, unknown>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === 'function';
}

/** Runs a job at once, and returns a promise only if it had to wait. */
export function perform<T>(work: Work<T>): T | Promise<T> {
  const step = work.next();
  return step.done ? step.value : finish(work, step.value);
}

async function finish<T>(work: Work<T>, first: PromiseLike<unknown>): Promise<T> {
  for (let awaited = first; ;) {
    let value: unknown;
    let failed = false;
    try {
      value = await awaited;
    } catch (error) {
      value = error;
      failed = true;
    }
    const step = failed ? work.throw(value) : work.next(value);
    if (step.done) return step.value;
    awaited = step.value;
  }
}

/** `await`, inside a job. */
export function* wait<T>(value: T | PromiseLike<T>): Work<T> {
  return (isThenable(value) ? yield value : value) as T;
}
