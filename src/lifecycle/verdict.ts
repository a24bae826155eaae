import { Failure } from '../container/failure';
import { EarlyEnd, type Expectation, isExpected } from '../definitions/outcome';
import type { Result } from './views';

export interface AttemptError {
  readonly error: unknown;
  /**
   * `excusable`: from the set-up or the body, which `xfail` may excuse. `consequent`: what follows from any early
   * end, such as an unmet `expect.assertions`. `inexcusable`: nothing excuses it.
   */
  readonly kind: 'excusable' | 'consequent' | 'inexcusable';
  /** How the test runner holds the error, if it came from there. */
  entry?: unknown;
}

export interface Verdict extends Result {
  /** What is left to report. */
  readonly faults: readonly AttemptError[];
}

const NONE: readonly never[] = Object.freeze([]);
const PASSED: Verdict = { status: 'passed', errors: NONE, faults: NONE };

export function judge(all: readonly AttemptError[], expectation: Expectation | undefined): Verdict {
  if (all.length === 0)
    return expectation ? { ...PASSED, reason: expectation.reason, xfail: 'passed' } : PASSED;

  const isEnd = ({ error, kind }: AttemptError): boolean => kind === 'excusable' && error instanceof EarlyEnd;
  const isExcused = ({ error, kind }: AttemptError): boolean =>
    kind !== 'inexcusable' &&
    expectation !== undefined &&
    isExpected(Failure.unwrap(error), expectation.raises);
  const end = all.find(isEnd)?.error as EarlyEnd | undefined;
  const wasCutShort =
    end !== undefined || all.some((fault) => fault.kind === 'excusable' && isExcused(fault));
  const faults = all.filter(
    (fault) => !isEnd(fault) && !isExcused(fault) && !(wasCutShort && fault.kind === 'consequent'),
  );

  if (faults.length > 0)
    return { status: 'failed', errors: faults.map(({ error }) => Failure.unwrap(error)), faults };
  if (end?.kind === 'skip') return { status: 'skipped', errors: NONE, faults, reason: end.reason };
  const errors = all.filter((fault) => !isEnd(fault)).map(({ error }) => Failure.unwrap(error));
  return { status: 'skipped', errors, faults, reason: end?.reason ?? expectation?.reason, xfail: 'failed' };
}
