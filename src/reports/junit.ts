import { createHash } from 'node:crypto';
import path from 'node:path';
import type {
  Annotation,
  Attachment,
  Report,
  ReportedCase,
  ReportedError,
  ReportedFile,
} from '../lifecycle/report-format';
import { OUTCOME_LABELS } from './outcomes';
import { writeWhole } from './targets';
import { firstLine, markText, valueText, whyIncomplete } from './text';
import { element, toXml, type XmlElement } from './xml';

type Counts = Record<'tests' | 'failures' | 'errors' | 'skipped', number>;
interface Suite {
  readonly counts: Counts;
  readonly xml: XmlElement;
}

const RUN = 'fixture-preset';

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);
const property = (name: string, value: string): XmlElement => element('property', { name, value });
const asProperty = ({ key, value }: Annotation): XmlElement => property(key, valueText(value));
const properties = (list: XmlElement[]): XmlElement[] =>
  list.length > 0 ? [element('properties', {}, list)] : [];
const suiteName = (file: string, project: string | undefined): string =>
  project ? `${project}: ${file}` : file;
const asAttributes = (counts: Counts): Record<string, string> =>
  Object.fromEntries(Object.entries(counts).map(([name, amount]) => [name, String(amount)]));

function problem(errors: readonly string[]): Record<string, string> {
  const message = firstLine(errors[0] ?? '');
  return { message, type: /^(\w*(?:Error|Exception))\b/.exec(message)?.[1] ?? 'Error' };
}

/** CI servers find an attachment by a line of the output that names a file, so a binary one is saved in `folder`. */
function describeAttachment(
  { name, text, base64, omitted, path: source }: Attachment,
  folder: string,
): string {
  const link = (file: string): string => `[[ATTACHMENT|${path.relative(process.cwd(), file)}]]`;
  if (text !== undefined) return `Attachment "${name}":\n${text}`;
  if (base64 === undefined)
    return `Attachment "${name}" is not included: ${omitted}.${source ? `\n${link(source)}` : ''}`;
  const hash = createHash('sha256').update(base64).digest('hex').slice(0, 12);
  const file = path.join(folder, `${hash}-${name.replace(/[^\w.-]+/g, '_').slice(-80)}`);
  writeWhole(file, [Buffer.from(base64, 'base64')]);
  return `Attachment "${name}":\n${link(file)}`;
}

function output(lines: readonly string[], attachments: readonly Attachment[], folder: string): XmlElement[] {
  if (lines.length + attachments.length === 0) return [];
  const all = [...lines, ...attachments.map((attachment) => describeAttachment(attachment, folder))];
  return [element('system-out', {}, `${all.join('\n')}\n`)];
}

function caseProperties({
  outcome,
  reason,
  attempts,
  marks,
  params,
  annotations,
}: ReportedCase): XmlElement[] {
  const list = outcome === 'passed' ? [] : [property('outcome', outcome)];
  if (reason) list.push(property('reason', reason));
  if (attempts.length > 1) list.push(property('attempts', String(attempts.length)));
  for (const mark of marks) list.push(property('mark', markText(mark)));
  for (const [name, value] of Object.entries(params)) list.push(property(`param:${name}`, valueText(value)));
  for (const annotation of annotations) list.push(asProperty(annotation));
  return properties(list);
}

/** The attempts that another followed have the elements that Maven's Surefire gave them. */
function verdict({ outcome, reason, errors, attempts }: ReportedCase): XmlElement[] {
  if (outcome === 'skipped' || outcome === 'deselected' || outcome === 'xfailed') {
    const message = reason ?? OUTCOME_LABELS[outcome];
    const excused = attempts.at(-1)?.errors.join('\n\n');
    return [element('skipped', { type: outcome, message }, excused || [])];
  }
  const earlier = attempts
    .slice(0, -1)
    .filter(({ status }) => status === 'failed')
    .map((attempt) =>
      element(outcome === 'failed' ? 'rerunFailure' : 'flakyFailure', problem(attempt.errors), [
        element('stackTrace', {}, attempt.errors.join('\n\n')),
      ]),
    );
  return outcome === 'failed'
    ? [element('failure', problem(errors), errors.join('\n\n')), ...earlier]
    : earlier;
}

function testCase(each: ReportedCase, classname: string, file: string, folder: string): XmlElement {
  const steps =
    each.attempts.at(-1)?.subtests?.map(({ name, status }) => `Subtest "${name}": ${status}`) ?? [];
  return element('testcase', { name: each.name, classname, file, time: seconds(each.duration) }, [
    ...caseProperties(each),
    ...verdict(each),
    ...output(steps, each.attachments, folder),
  ]);
}

/** CI servers show only cases, so an error outside any has one made for it. */
function errorCase({ message }: ReportedError, classname: string, at: number): XmlElement {
  const name = `Error outside any test${at > 0 ? ` (${at + 1})` : ''}`;
  return element('testcase', { name, classname, time: seconds(0) }, [
    element('error', problem([message]), message),
  ]);
}

function testSuite(
  name: string,
  file: ReportedFile | undefined,
  errors: readonly ReportedError[],
  startedAt: string,
  folder: string,
): Suite {
  const {
    cases = [],
    annotations = [],
    attachments = [],
    start = 0,
    duration = 0,
    path: source = '',
  } = file ?? {};
  const having = (...outcomes: string[]): number =>
    cases.filter(({ outcome }) => outcomes.includes(outcome)).length;
  const counts = {
    tests: cases.length + errors.length,
    failures: having('failed'),
    errors: errors.length,
    skipped: having('skipped', 'deselected', 'xfailed'),
  };
  const timestamp = new Date(Date.parse(startedAt) + start).toISOString().slice(0, 19);
  const xml = element('testsuite', { name, ...asAttributes(counts), time: seconds(duration), timestamp }, [
    ...properties(annotations.map(asProperty)),
    ...cases.map((each) => testCase(each, name, source, folder)),
    ...errors.map((error, at) => errorCase(error, name, at)),
    ...output([], attachments, folder),
  ]);
  return { counts, xml };
}

/** `file` is where the report will be. Binary attachments are saved in a folder beside it. */
export function junitXml(report: Report, file: string): string {
  const folder = `${file.replace(/\.xml$/i, '')}-attachments`;
  const { startedAt, totals } = report;
  const errors = new Map<string, ReportedError[]>();
  const gap = whyIncomplete(report);
  // A run that was stopped must not read as one that passed.
  const all = gap && totals.failed + report.errors.length === 0 ? [{ message: gap }] : report.errors;
  for (const error of all as readonly ReportedError[]) {
    const name = suiteName(error.file ?? RUN, error.project);
    errors.set(name, [...(errors.get(name) ?? []), error]);
  }
  const suites = report.files.map((each) => {
    const name = suiteName(each.path, each.project);
    const own = errors.get(name) ?? [];
    errors.delete(name);
    return testSuite(name, each, own, startedAt, folder);
  });
  for (const [name, own] of errors) suites.push(testSuite(name, undefined, own, startedAt, folder));

  const sum = (key: keyof Counts): number => suites.reduce((total, { counts }) => total + counts[key], 0);
  const counts = {
    tests: sum('tests'),
    failures: sum('failures'),
    errors: sum('errors'),
    skipped: sum('skipped'),
  };
  return toXml(
    element(
      'testsuites',
      { name: RUN, ...asAttributes(counts), time: seconds(report.duration) },
      suites.map(({ xml }) => xml),
    ),
  );
}
