import { performance } from 'node:perf_hooks';
import type { Case } from '../planning/case';
import type { SubtestRecord } from './subtests';
import type { Result, TestView } from './views';

/** Times are in milliseconds; `startedAt` counts from the epoch. */
export interface LockWait {
  readonly names: readonly string[];
  readonly startedAt: number;
  readonly duration: number;
}

export interface AttemptRecord extends Result {
  readonly number: number;
  readonly startedAt: number;
  /** With the waits for locks. */
  readonly duration: number;
  readonly lockWaits: readonly LockWait[];
  readonly subtests: readonly SubtestRecord[];
  readonly node: TestView;
}

/** Every attempt of a file's cases, for the reports. */
export class History {
  readonly #byCase = new Map<Case, AttemptRecord[]>();

  add(of: Case, record: AttemptRecord): void {
    if (!this.#byCase.get(of)?.push(record)) this.#byCase.set(of, [record]);
  }

  of(each: Case): readonly AttemptRecord[] {
    return this.#byCase.get(each) ?? [];
  }
}

export const epochNow = (): number => performance.timeOrigin + performance.now();
