// Joins what the engine has recorded of a file's cases with Jest's results, which decide what failed.
import { stripVTControlCharacters } from 'node:util';
import type { TestResult } from '@jest/types';
import type { FileRecords } from '../lifecycle/report';
import type { Outcome, ReportedCase } from '../lifecycle/report-format';

type Assertion = TestResult.AssertionResult;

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

function join(assertion: Assertion, record: ReportedCase | undefined): ReportedCase {
  const { outcome, reason } = judge(assertion, record);
  if (outcome === record?.outcome && outcome !== 'failed' && reason === record.reason) return record;
  return {
    name: record?.name ?? assertion.fullName,
    title: record?.title ?? assertion.title,
    id: record?.id,
    outcome,
    reason,
    duration: record?.duration ?? assertion.duration ?? 0,
    marks: record?.marks ?? NONE,
    params: record?.params ?? {},
    errors: outcome === 'failed' ? assertion.failureMessages.map(stripVTControlCharacters) : NONE,
    attempts: record?.attempts ?? NONE,
    annotations: record?.annotations ?? NONE,
    attachments: record?.attachments ?? NONE,
  };
}

/** There are no records of a `file` that ran without the preset. */
export function joinCases(assertions: readonly Assertion[], file: FileRecords | undefined): ReportedCase[] {
  const records = file?.cases ?? NONE;
  const failing = new Set(file?.failing.map((at) => records[at]));
  const isInOrder = assertions.every(
    ({ fullName, status }, at) =>
      fullName === records[at]?.name && statusOf(status) === statusOf(records[at].outcome),
  );
  const recordOf = isInOrder ? undefined : matcher(records);
  return assertions.map((assertion, at) => {
    const record = recordOf ? recordOf(assertion) : records[at];
    return join(failing.has(record) ? { ...assertion, failing: true } : assertion, record);
  });
}
