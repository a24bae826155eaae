import { performance } from 'node:perf_hooks';
import type { Case } from '../planning/case';
import type { MarkSet } from '../planning/mark-set';
import { FixtureTimes, rounded } from './fixture-times';
import type { ReportedAttempt } from './report-format';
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

/** An attempt with nothing to tell but its times has the report's form at once, and is not held twice. */
export type PastAttempt = AttemptRecord | ReportedAttempt;

const NONE: readonly never[] = [];

/** Every attempt of a file's cases, and the times of its fixtures, for the reports. */
export class History {
  readonly fixtures: FixtureTimes;
  readonly #byCase = new Map<Case, PastAttempt[]>();

  /** `origin` is the start of the run. */
  constructor(readonly origin: number) {
    this.fixtures = new FixtureTimes(origin);
  }

  add(of: Case, record: AttemptRecord): void {
    const { verdict, startedAt, duration, lockWait, subtests, marks } = record;
    const { status, errors, faults } = verdict;
    const isPlain = errors.length + faults.length === 0 && !lockWait && !subtests && marks === of.marks;
    const attempt = isPlain
      ? { status, start: rounded(startedAt - this.origin), duration: rounded(duration), errors: NONE }
      : record;
    if (!this.#byCase.get(of)?.push(attempt)) this.#byCase.set(of, [attempt]);
  }

  of(each: Case): readonly PastAttempt[] {
    return this.#byCase.get(each) ?? [];
  }
}

const { timeOrigin } = performance;

export const epochNow = (): number => timeOrigin + performance.now();
