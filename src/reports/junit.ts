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
import { OUTCOME_LABELS, totalsOf } from './outcomes';
import { writeWhole } from './targets';
import { headline, markText, valueText, whyIncomplete } from './text';
import { join, joinEach, tag, text, toDocument, type Xml } from './xml';

type Counts = readonly [tests: number, failures: number, errors: number, skipped: number];

interface Suite {
  readonly name: string;
  readonly file: ReportedFile | undefined;
  readonly errors: ReportedError[];
}

const RUN = 'fixture-preset';
const NOTHING = join([]);
const COUNTS = ['tests', 'failures', 'errors', 'skipped'] as const;
const PROBLEM = ['message', 'type'] as const;
const write = {
  testsuites: tag('testsuites', ['name', ...COUNTS, 'time']),
  testsuite: tag('testsuite', ['name', ...COUNTS, 'time', 'timestamp']),
  testcase: tag('testcase', ['name', 'classname', 'file', 'time']),
  properties: tag('properties', []),
  property: tag('property', ['name', 'value']),
  skipped: tag('skipped', PROBLEM),
  failure: tag('failure', PROBLEM),
  error: tag('error', PROBLEM),
  // The attempts that another followed have the elements that Maven's Surefire gave them.
  flakyFailure: tag('flakyFailure', PROBLEM),
  rerunFailure: tag('rerunFailure', PROBLEM),
  stackTrace: tag('stackTrace', []),
  systemOut: tag('system-out', []),
};

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);
const asProperty = ({ key, value }: Annotation): Xml => write.property([key, valueText(value)]);
const properties = (list: readonly Xml[]): Xml =>
  list.length > 0 ? write.properties([], join(list)) : NOTHING;
const errorsText = (errors: readonly string[]): Xml => text(errors.join('\n\n'));
const asText = ([a, b, c, d]: Counts): [string, string, string, string] => [`${a}`, `${b}`, `${c}`, `${d}`];

function problem([first = '']: readonly string[]): [message: string, type: string] {
  const message = headline(first);
  return [message, /(?:^|: )(\w*(?:Error|Exception))\b/.exec(message)?.[1] ?? 'Error'];
}

/** CI servers find an attachment by a line of the output that names a file, so a binary one is saved in `folder`. */
function describeAttachment(
  { name, text: content, base64, omitted, path: source }: Attachment,
  folder: string,
): string {
  const link = (file: string): string => `[[ATTACHMENT|${path.relative(process.cwd(), file)}]]`;
  if (content !== undefined) return `Attachment "${name}":\n${content}`;
  if (base64 === undefined)
    return `Attachment "${name}" is not included: ${omitted}.${source ? `\n${link(source)}` : ''}`;
  const hash = createHash('sha256').update(base64).digest('hex').slice(0, 12);
  const file = path.join(folder, `${hash}-${name.replace(/[^\w.-]+/g, '_').slice(-80)}`);
  writeWhole(file, [Buffer.from(base64, 'base64')]);
  return `Attachment "${name}":\n${link(file)}`;
}

function output(lines: readonly string[], attachments: readonly Attachment[], folder: string): Xml {
  if (lines.length + attachments.length === 0) return NOTHING;
  const all = [...lines, ...attachments.map((attachment) => describeAttachment(attachment, folder))];
  return write.systemOut([], text(`${all.join('\n')}\n`));
}

function caseProperties({ outcome, reason, attempts, marks, params, annotations }: ReportedCase): Xml {
  const list = outcome === 'passed' ? [] : [write.property(['outcome', outcome])];
  if (reason) list.push(write.property(['reason', reason]));
  if (attempts.length > 1) list.push(write.property(['attempts', String(attempts.length)]));
  for (const mark of marks) list.push(write.property(['mark', markText(mark)]));
  for (const name of Object.keys(params))
    list.push(write.property([`param:${name}`, valueText(params[name])]));
  for (const annotation of annotations) list.push(asProperty(annotation));
  return properties(list);
}

function verdict({ outcome, reason, errors, attempts }: ReportedCase): Xml {
  if (outcome === 'passed') return NOTHING;
  if (outcome === 'skipped' || outcome === 'deselected' || outcome === 'xfailed')
    return write.skipped(
      [reason ?? OUTCOME_LABELS[outcome], outcome],
      errorsText(attempts.at(-1)?.errors ?? []),
    );
  const rerun = outcome === 'failed' ? write.rerunFailure : write.flakyFailure;
  const earlier = attempts
    .slice(0, -1)
    .filter(({ status }) => status === 'failed')
    .map((attempt) => rerun(problem(attempt.errors), write.stackTrace([], errorsText(attempt.errors))));
  return join(
    outcome === 'failed' ? [write.failure(problem(errors), errorsText(errors)), ...earlier] : earlier,
  );
}

function testCase(each: ReportedCase, classname: string, file: string, folder: string): Xml {
  const steps =
    each.attempts.at(-1)?.subtests?.map(({ name, status }) => `Subtest "${name}": ${status}`) ?? [];
  return write.testcase(
    [each.name, classname, file, seconds(each.duration)],
    join([caseProperties(each), verdict(each), output(steps, each.attachments, folder)]),
  );
}

/** CI servers show only cases, so an error outside any has one made for it. */
function errorCase({ message, file = '' }: ReportedError, classname: string, at: number): Xml {
  const name = `Error outside any test${at > 0 ? ` (${at + 1})` : ''}`;
  return write.testcase([name, classname, file, seconds(0)], write.error(problem([message]), text(message)));
}

function countsOf(suites: readonly Suite[]): Counts {
  const totals = totalsOf(suites.flatMap(({ file }) => file ?? []));
  const errors = suites.reduce((sum, suite) => sum + suite.errors.length, 0);
  const tests = Object.values(totals).reduce((sum, amount) => sum + amount, errors);
  return [tests, totals.failed, errors, totals.skipped + totals.deselected + totals.xfailed];
}

function testSuite(suite: Suite, startedAt: string, folder: string): Xml {
  const { name, file, errors } = suite;
  const {
    cases = [],
    annotations = [],
    attachments = [],
    start = 0,
    duration = 0,
    path: source = '',
  } = file ?? {};
  const timestamp = new Date(Date.parse(startedAt) + start).toISOString().slice(0, 19);
  return write.testsuite(
    [name, ...asText(countsOf([suite])), seconds(duration), timestamp],
    join([
      properties(annotations.map(asProperty)),
      joinEach(cases, (each) => testCase(each, name, source, folder)),
      join(errors.map((error, at) => errorCase(error, name, at))),
      output([], attachments, folder),
    ]),
  );
}

function suitesOf(report: Report): Suite[] {
  const nameOf = (file: string, project: string | undefined): string =>
    project ? `${project}: ${file}` : file;
  const suites = report.files.map((file): Suite => ({
    name: nameOf(file.path, file.project),
    file,
    errors: [],
  }));
  const gap = whyIncomplete(report);
  // A run that was stopped must not read as one that passed.
  const errors: readonly ReportedError[] =
    gap && report.totals.failed + report.errors.length === 0 ? [{ message: gap }] : report.errors;
  for (const error of errors) {
    const name = nameOf(error.file ?? RUN, error.project);
    if (!suites.find((suite) => suite.name === name)?.errors.push(error))
      suites.push({ name, file: undefined, errors: [error] });
  }
  return suites;
}

/** `file` is where the report will be. Binary attachments are saved in a folder beside it. */
export function junitXml(report: Report, file: string): string {
  const folder = `${file.replace(/\.xml$/i, '')}-attachments`;
  const suites = suitesOf(report);
  return toDocument(
    write.testsuites(
      [RUN, ...asText(countsOf(suites)), seconds(report.duration)],
      join(suites.map((suite) => testSuite(suite, report.startedAt, folder))),
    ),
  );
}
