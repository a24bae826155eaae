// What the reports need to know of a file's cases, as plain data.
import { stripVTControlCharacters } from 'node:util';
import type { Mark } from '../definitions/mark';
import { withoutOwnFrames } from '../definitions/site';
import { errorText } from '../ipc/packed-error';
import { Annotations } from '../lifecycle/annotations';
import { rounded } from '../lifecycle/fixture-times';
import type { PastAttempt } from '../lifecycle/history';
import { type FileRecords, THIS_PROCESS } from '../lifecycle/report';
import type { Outcome, ReportedAttempt, ReportedCase, ReportedMark } from '../lifecycle/report-format';
import type { Suite } from '../lifecycle/suite';
import { toJson } from '../lifecycle/to-json';
import type { Result } from '../lifecycle/views';
import { type Case, paramsOf } from '../planning/case';

const NONE: readonly never[] = [];
const NO_PARAMS = {};

const describeValue = (value: unknown): unknown => toJson(value, { values: 200, characters: 2000 });
const describeAll = (values: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, describeValue(value)]));

function describeError(error: unknown): string {
  try {
    return withoutOwnFrames(stripVTControlCharacters(errorText(error)));
  } catch {
    // A getter or a proxy has thrown. Describing a failure must not fail the file.
    return 'thrown: (unreadable)';
  }
}

const isDescribed = (attempt: PastAttempt): attempt is ReportedAttempt => 'status' in attempt;

function describeAttempt(record: PastAttempt, origin: number): ReportedAttempt {
  if (isDescribed(record)) return record;
  const { status, faults, errors } = record.verdict;
  const { lockWait } = record;
  // A fault says which fixture or subtest its error came from.
  const thrown = faults.length > 0 ? faults.map(({ error }) => error) : errors;
  return {
    status,
    start: rounded(record.startedAt - origin),
    duration: rounded(record.duration),
    errors: thrown.length > 0 ? thrown.map(describeError) : NONE,
    lockWaits: lockWait && [
      {
        names: lockWait.names,
        start: rounded(lockWait.startedAt - origin),
        duration: rounded(lockWait.duration),
      },
    ],
    subtests: record.subtests?.map((step) => ({
      name: step.name,
      status: step.status,
      errors: step.errors.map(describeError),
    })),
  };
}

function outcomeOf(each: Case, result: Result | undefined, attempts: readonly ReportedAttempt[]): Outcome {
  if (result?.status === 'failed') return 'failed';
  if (!each.selected) return 'deselected';
  if (result?.xfail) return result.xfail === 'failed' ? 'xfailed' : 'xpassed';
  if (result?.status !== 'passed') return 'skipped';
  return attempts.some(({ status }) => status === 'failed') ? 'flaky' : 'passed';
}

/** `failing` has the cases of `test.failing`, which Jest 29's results do not tell apart. */
export function recordsOf(suite: Suite, hasFocus: boolean, failing: ReadonlySet<Case>): FileRecords {
  const { origin, fixtures } = suite.history;
  const notes = Annotations.at(suite.file);
  const described = new Map<readonly Mark[], readonly ReportedMark[]>();
  const describeMarks = (marks: readonly Mark[]): readonly ReportedMark[] => {
    if (!described.has(marks)) {
      const shown = marks.filter(({ name }) => name !== 'parametrize').toReversed();
      described.set(
        marks,
        shown.map(({ name, args, options }) => ({
          name,
          args: Array.from(args, describeValue),
          options: describeAll(options),
        })),
      );
    }
    return described.get(marks) ?? NONE;
  };

  const cases = suite.results.cases.map((each): ReportedCase => {
    const result = suite.results.byCase.get(each);
    const past = suite.history.of(each);
    const last = past.at(-1);
    const attempts = past.every(isDescribed) ? past : past.map((attempt) => describeAttempt(attempt, origin));
    const outcome = outcomeOf(each, result, attempts);
    const shared = notes.of(each.test);
    const own = notes.of(each);
    const unfocused = hasFocus && each.test.inactive ? 'another test is focused' : undefined;
    return {
      name: each.name,
      title: each.test.title,
      id: each.id,
      outcome,
      reason: outcome === 'deselected' ? undefined : result?.reason || each.skipped || unfocused,
      duration: rounded(attempts.reduce((sum, { duration }) => sum + duration, 0)),
      marks: describeMarks((last && !isDescribed(last) ? last : each).marks.closest),
      params: each.choices.length > 0 ? describeAll(paramsOf(each.choices)) : NO_PARAMS,
      errors: NONE,
      attempts,
      annotations: (shared ?? own) ? [...(shared?.annotations ?? []), ...(own?.annotations ?? [])] : NONE,
      attachments: (shared ?? own) ? [...(shared?.attachments ?? []), ...(own?.attachments ?? [])] : NONE,
    };
  });
  const { annotations = NONE, attachments = NONE } = notes.of(notes) ?? {};
  return {
    process: THIS_PROCESS,
    failing: suite.results.cases.flatMap((each, at) => (failing.has(each) ? at : [])),
    cases,
    annotations,
    attachments,
    fixtures: fixtures.entries,
  };
}
