import { performance } from 'node:perf_hooks';
import type { Surroundings } from '../container/scope';
import type { Case } from '../planning/case';
import type { MarkSet } from '../planning/mark-set';
import { FixtureTimes } from './fixture-times';
import type { SubtestRecord } from './subtests';
import type { Verdict } from './verdict';

/** Times are in milliseconds; `startedAt` counts from the epoch. */
export interface LockWait {
  readonly names: readonly string[];
  readonly startedAt: number;
  readonly duration: number;
}

/** It holds no part of the attempt itself, whose fixtures must be free to go. */
export interface AttemptRecord {
  readonly verdict: Verdict;
  readonly startedAt: number;
  /** With the wait for locks. */
  readonly duration: number;
  readonly lockWait: LockWait | undefined;
  readonly subtests: readonly SubtestRecord[] | undefined;
  readonly marks: MarkSet;
}

/** Every attempt of a file's cases, and the times of its fixtures, for the reports. */
export class History {
  readonly fixtures: FixtureTimes;
  readonly #byCase = new Map<Case, AttemptRecord[]>();

  /** `origin` is the start of the run. */
  constructor(readonly origin: number) {
    this.fixtures = new FixtureTimes(origin);
  }

  /** An observer that records each event, and passes it on to `next`. */
  observer(next: Surroundings['observer']): Surroundings['observer'] {
    return (event) => {
      this.fixtures.add(event);
      next?.(event);
    };
  }

  add(of: Case, record: AttemptRecord): void {
    if (!this.#byCase.get(of)?.push(record)) this.#byCase.set(of, [record]);
  }

  of(each: Case): readonly AttemptRecord[] {
    return this.#byCase.get(each) ?? [];
  }
}

const { timeOrigin } = performance;

export const epochNow = (): number => timeOrigin + performance.now();
