// Concurrent tests may hold one wide instance. Its `request.get` must answer each with that test's own fixtures.
import { AsyncLocalStorage } from 'node:async_hooks';

const storage = new AsyncLocalStorage<object>();
const followed = new Set<object>();

/** The lease whose code is running, if it is one that is followed. */
export function runningLease(): object | undefined {
  return storage.getStore();
}

export function runInLease<T>(lease: object, fn: () => T): T {
  followed.add(lease);
  return storage.run(lease, fn);
}

/** Node 20 visits every enabled storage for every promise, so this one is on only while it is needed. */
export function stopFollowing(lease: object): void {
  if (followed.delete(lease) && followed.size === 0) storage.disable();
}
