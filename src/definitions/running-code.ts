import { AsyncLocalStorage } from 'node:async_hooks';

/** A part of a test with an outcome of its own: a subtest, or the step of `xfail.within`. */
export interface Step {
  readonly name: string;
  readonly expectsFailure: boolean;
  /** Failures that the assertion library keeps instead of throwing, such as a snapshot's. */
  readonly heldBack: unknown[];
  /** What it has left running then counts for its test. */
  hasEnded?: boolean;
}

export interface RunningCode {
  /** The attempt or wide instance that started it. */
  readonly owner: object | undefined;
  readonly step: Step | undefined;
}

// One for the process: Node 20 visits every enabled storage for every promise.
const storage = new AsyncLocalStorage<RunningCode>();

/** Whose code is running, if the present async context says so. */
export function runningCode(): RunningCode | undefined {
  return storage.getStore();
}

export function runAs<T>(owner: object, fn: () => T): T {
  return storage.run({ owner, step: undefined }, fn);
}

export function runStep<T>(step: Step, fn: () => T): T {
  return storage.run({ owner: storage.getStore()?.owner, step }, fn);
}

let keepers = 0;

/** For code that outlives its file. Returns the function to call once that has ended. */
export function keepTrackingCode(): () => void {
  keepers++;
  return () => void keepers--;
}

/** At the end of a file, so that the next one pays only if it needs this. */
export function stopTrackingCode(): void {
  if (keepers === 0) storage.disable();
}
