// Node numbers its timers and other async resources, which is a cheap way to learn that some code has made none.
import { AsyncResource } from 'node:async_hooks';

/** A promise gets a number only while a hook is on. From Node 24, `AsyncLocalStorage` needs none. */
const COUNTS_PROMISES = Number.parseInt(process.versions.node) < 24;

export const nextAsyncId = (): number => new AsyncResource('fixture-preset').asyncId();

/** False only if no promise or timer was made since `nextAsyncId` gave `before`. */
export function hasStartedWork(before: number): boolean {
  return !COUNTS_PROMISES || nextAsyncId() > before + 1;
}
