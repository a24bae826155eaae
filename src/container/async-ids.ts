// Node numbers its timers and other async resources, which is a cheap way to learn that some code has made none.
import { AsyncResource } from 'node:async_hooks';

let countsPromises: boolean | undefined;

export const nextAsyncId = (): number => new AsyncResource('fixture-preset').asyncId();

/** A promise gets a number only while a hook is on. From Node 24, `AsyncLocalStorage` needs none. */
function isCountingPromises(): boolean {
  const before = nextAsyncId();
  void Promise.resolve();
  return nextAsyncId() > before + 1;
}

/** False only if no promise or timer was made since `nextAsyncId` gave `before`. */
export function hasStartedWork(before: number): boolean {
  return nextAsyncId() > before + 1 || !(countsPromises ??= isCountingPromises());
}
