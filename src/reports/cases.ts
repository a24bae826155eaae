// Joins what the engine has recorded of a file's cases with Jest's results, which decide what failed.
import { stripVTControlCharacters } from 'node:util';
import type { TestResult } from '@jest/types';
import type { Outcome, Period, ReportedAttempt, ReportedCase } from '../lifecycle/report-format';

type Assertion = TestResult.AssertionResult;
/** Takes a period that counts from the epoch, and gives one that counts from the start of the run. */
export type Clock = (start: number, duration: number) => Period;

const NONE: readonly never[] = [];

/** Jest's versions differ in the spaces that an empty title leaves. */
const keyOf = (name: string): string => name.replaceAll(' ', '');

function statusOf(outcome: Outcome | Assertion['status']): 'failed' | 'passed' | 'skipped' {
  if (outcome === 'failed') return 'failed';
  return outcome === 'passed' || outcome === 'flaky' || outcome === 'xpassed' ? 'passed' : 'skipped';
}

/** Gives each result its record. Tests may share a name, and may have run in another order. */
function matcher(records: readonly ReportedCase[]): (assertion: Assertion) => ReportedCase | undefined {
  const byName = new Map<string, ReportedCase[]>();
  for (const record of records) {
    const key = keyOf(record.name);
    if (!byName.get(key)?.push(record)) byName.set(key, [record]);
  }
  return ({ fullName, status }) => {
    const named = byName.get(keyOf(fullName)) ?? [];
    if (named.length < 2) return named.pop();
    const alike = named.findIndex(({ outcome }) => statusOf(outcome) === statusOf(status));
    return named.splice(Math.max(0, alike), 1)[0];
  };
}

function judge(
  assertion: Assertion,
  record: ReportedCase | undefined,
): Pick<ReportedCase, 'outcome' | 'reason'> {
  const status = statusOf(assertion.status);
  if (assertion.status === 'todo' && record?.outcome !== 'deselected')
    return { outcome: 'skipped', reason: 'todo' };
  if (status === 'passed' && assertion.failing) return { outcome: 'xfailed', reason: 'test.failing' };
  if (record && statusOf(record.outcome) === status) return record;
  return { outcome: status === 'passed' && (assertion.invocations ?? 1) > 1 ? 'flaky' : status };
}

function timed(attempt: ReportedAttempt, clock: Clock): ReportedAttempt {
  const { status, errors, subtests } = attempt;
  const { start, duration } = clock(attempt.start, attempt.duration);
  const lockWaits = attempt.lockWaits?.map((wait) => ({ ...wait, ...clock(wait.start, wait.duration) }));
  return { status, start, duration, errors, lockWaits, subtests };
}

/** There are no `records` of a file that ran without the preset. */
export function joinCases(
  assertions: readonly Assertion[],
  records: readonly ReportedCase[],
  clock: Clock,
): ReportedCase[] {
  const recordOf = matcher(records);
  return assertions.map((assertion) => {
    const record = recordOf(assertion);
    const { outcome, reason } = judge(assertion, record);
    const attempts = record?.attempts.map((attempt) => timed(attempt, clock)) ?? NONE;
    const spent = attempts.reduce((sum, { duration }) => sum + duration, 0);
    return {
      name: assertion.fullName,
      title: record?.title ?? assertion.title,
      id: record?.id,
      outcome,
      reason,
      duration: attempts.length > 0 ? clock(0, spent).duration : (assertion.duration ?? 0),
      marks: record?.marks ?? NONE,
      params: record?.params ?? {},
      errors: outcome === 'failed' ? assertion.failureMessages.map(stripVTControlCharacters) : NONE,
      attempts,
      annotations: record?.annotations ?? NONE,
      attachments: record?.attachments ?? NONE,
    };
  });
}
