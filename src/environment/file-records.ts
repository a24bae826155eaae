// What the reports need to know of a file's cases, as plain data. Each `start` here counts from the epoch.
import { stripVTControlCharacters } from 'node:util';
import { withoutOwnFrames } from '../definitions/site';
import { errorText } from '../ipc/packed-error';
import { Annotations } from '../lifecycle/annotations';
import type { AttemptRecord } from '../lifecycle/history';
import { type FileRecords, THIS_PROCESS } from '../lifecycle/report';
import type { Outcome, ReportedAttempt, ReportedCase, ReportedMark } from '../lifecycle/report-format';
import type { Suite } from '../lifecycle/suite';
import { toJson } from '../lifecycle/to-json';
import type { Verdict } from '../lifecycle/verdict';
import type { Result } from '../lifecycle/views';
import type { Mark } from '../definitions/mark';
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

function describeAttempt(record: AttemptRecord): ReportedAttempt {
  const { status, startedAt, duration, lockWaits, subtests } = record;
  // A fault says which fixture or subtest its error came from.
  const { faults = NONE } = record as Partial<Verdict>;
  const errors = faults.length > 0 ? faults.map(({ error }) => error) : record.errors;
  return {
    status,
    start: startedAt,
    duration,
    errors: errors.map(describeError),
    lockWaits:
      lockWaits.length > 0
        ? lockWaits.map((wait) => ({ names: wait.names, start: wait.startedAt, duration: wait.duration }))
        : undefined,
    subtests:
      subtests.length > 0
        ? subtests.map((step) => ({
            name: step.name,
            status: step.status,
            errors: step.errors.map(describeError),
          }))
        : undefined,
  };
}

function outcomeOf(each: Case, result: Result | undefined, attempts: readonly AttemptRecord[]): Outcome {
  if (result?.status === 'failed') return 'failed';
  if (!each.selected) return 'deselected';
  if (result?.xfail) return result.xfail === 'failed' ? 'xfailed' : 'xpassed';
  if (result?.status !== 'passed') return 'skipped';
  return attempts.some(({ status }) => status === 'failed') ? 'flaky' : 'passed';
}

export function recordsOf(suite: Suite, hasFocus: boolean): FileRecords {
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
    const attempts = suite.history.of(each);
    const outcome = outcomeOf(each, result, attempts);
    const [shared, own] = [notes.of(each.test), notes.of(each)];
    const unfocused = hasFocus && each.test.inactive ? 'another test is focused' : undefined;
    return {
      name: each.name,
      title: each.test.title,
      id: each.id,
      outcome,
      reason: outcome === 'deselected' ? undefined : result?.reason || each.skipped || unfocused,
      duration: 0,
      marks: describeMarks(attempts.at(-1)?.node.marks ?? each.marks.closest),
      params: each.choices.length > 0 ? describeAll(paramsOf(each.choices)) : NO_PARAMS,
      errors: NONE,
      attempts: attempts.map(describeAttempt),
      annotations: (shared ?? own) ? [...(shared?.annotations ?? []), ...(own?.annotations ?? [])] : NONE,
      attachments: (shared ?? own) ? [...(shared?.attachments ?? []), ...(own?.attachments ?? [])] : NONE,
    };
  });
  const { annotations = NONE, attachments = NONE } = notes.of(notes) ?? {};
  return { process: THIS_PROCESS, cases, annotations, attachments };
}
