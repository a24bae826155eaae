import { Site } from '../definitions/site';
import { count, UsageError } from '../definitions/usage-error';
import { flagsOfJest } from '../internals/flags';
import { printNow } from '../ipc/outbox';
import { onFailedExit } from '../reports/failed-exit';
import { mergeReports } from '../reports/merge';
import { Recorder } from '../reports/recorder';
import { readReport } from '../reports/stored';
import { checkTargets, type Shard, type Target } from '../reports/targets';
import { writeReports } from '../reports/write';
import { onRunEvent } from '../runner/run-events';
import type { Command } from './arguments';

const FLAG_NAMES = { junit: '--junit', html: '--html', json: '--json-report' };

function fail(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

function targetsOf({ reports }: Command, shard: Shard | undefined): Target[] {
  return checkTargets(reports, { folder: process.cwd(), shard, origin: (kind) => FLAG_NAMES[kind] });
}

function shardOf(jestArgs: readonly string[]): Shard | undefined {
  const [, index, amount] = /(?:^| )--shard[= ](\d+)\/(\d+)/.exec(jestArgs.join(' ')) ?? [];
  return index ? { shardIndex: Number(index), shardCount: Number(amount) } : undefined;
}

function failWith(errors: readonly string[]): void {
  for (const error of errors) printNow(`${error}\n`);
  if (errors.length > 0) process.exitCode ||= 1;
}

/**
 * Writes the reports of each run. It listens to the runner rather than naming a reporter to Jest, which would
 * replace the project's own. Returns the function to call when Jest has finished.
 */
export function reportRun(command: Command): () => void {
  const { view } = command.flags;
  if (view) fail(`--${view} runs no test, so there would be nothing to report. Leave out one of the flags.`);
  const shard = shardOf(command.jestArgs);
  const targets = targetsOf(command, shard);
  let recorder: Recorder | undefined;
  const withoutRunner = (): Recorder => new Recorder(targets, { rootDir: process.cwd(), shard });
  // Otherwise the report of an earlier run would stand for this one.
  const stopWaiting = onFailedExit((code) => withoutRunner().failEarly(code));
  onRunEvent((event) => {
    if (event.type === 'begin') {
      stopWaiting();
      recorder = new Recorder(targets, event.globalConfig);
    }
    recorder?.handle(event);
    if (event.type === 'done') failWith(recorder?.write() ?? []);
  });
  return () => {
    if (recorder || process.exitCode) return;
    stopWaiting();
    if (command.jestArgs.some((arg) => /^--(list-?tests|collect-?tests)$/i.test(arg)))
      return printNow('No report was written, since no test was run.\n');
    // Jest calls no runner for a run without files, as an empty shard is.
    failWith(withoutRunner().write(true));
  };
}

/** Parts the paths among Jest's arguments from the names of its flags. */
function splitFlags(jestArgs: readonly string[]): [paths: string[], flags: string[]] {
  const isFlag = (arg: string): boolean => /^--?[^-]/.test(arg);
  const takesValue = (arg = ''): boolean =>
    isFlag(arg) && (flagsOfJest().get(arg.replace(/^--?/, ''))?.type ?? 'boolean') !== 'boolean';
  return [
    jestArgs.filter((arg, at) => arg !== '--' && !isFlag(arg) && !takesValue(jestArgs[at - 1])),
    jestArgs.filter(isFlag).map((flag) => flag.replace(/=[^]*/, '')),
  ];
}

/** `--merge-reports`. */
export function mergeFiles(command: Command): void {
  const { flags, reports } = command;
  const [files, ignored] = splitFlags(command.jestArgs);
  const usage = 'as in --merge-reports shard-1.json shard-2.json --html report.html';
  if (Object.keys(flags).some((key) => key !== 'taken'))
    fail(`--merge-reports runs no test, so it takes only files and the flags of reports, ${usage}`);
  if (ignored.length > 0)
    printNow(`--merge-reports does not run Jest, so these have no effect: ${ignored.join(', ')}.\n`);
  if (files.length === 0) fail(`--merge-reports needs the JSON reports to join, ${usage}`);
  if (Object.keys(reports).length === 0)
    fail(`--merge-reports needs --html, --junit or --json-report, ${usage}`);

  const targets = targetsOf(command, undefined);
  const { report, missing } = mergeReports(files.map((file) => ({ file, report: readReport(file) })));
  const errors = writeReports(report, targets);
  const cases = Object.values(report.totals).reduce((sum, amount) => sum + amount);
  if (errors.length === 0)
    process.stdout.write(`Joined ${count(files.length, 'report')}, with ${count(cases, 'case')}.\n`);
  failWith([...missing, ...errors]);
}
