import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { printNow } from '../ipc/outbox';
import { errorText } from '../ipc/packed-error';
import type { FileReport } from '../lifecycle/report';
import type { Attachment, Report, ReportedError, ReportedFile } from '../lifecycle/report-format';
import type { JestResult, ProjectFile, RunEvent } from '../runner/run-events';
import { addFlags } from '../runner/run-flags';
import { joinCases } from './cases';
import { onFailedExit } from './failed-exit';
import { Lanes } from './lanes';
import { totalsOf } from './outcomes';
import type { Shard, Target } from './targets';
import { isWatched } from './watched';
import { writeReports } from './write';

/** It keeps a report well below the longest string that Node and browsers can hold. */
const ROOM_IN_MEGABYTES = 150;

function describeError(error: NonNullable<JestResult['testExecError']>): string {
  const message = stripVTControlCharacters(error.message ?? '').trim();
  const trace = stripVTControlCharacters(error.stack ? errorText(error) : '');
  return (
    (trace.includes(message) ? trace : `${message}\n${trace}`).trim() || 'The file failed without a message.'
  );
}

/** Jest can still fail a run after its tests, and tells no runner or reporter of that. */
function rewriteAsFailed(
  report: Report,
  targets: readonly Target[],
  code: number,
  told: readonly string[],
): void {
  const message =
    `Jest exited with code ${code}, though no test in this report failed. ` +
    'Its output has the cause, such as a coverage threshold or an error in globalTeardown.';
  for (const error of writeReports({ ...report, errors: [{ message }] }, targets))
    if (!told.includes(error)) printNow(`${error}\n`);
}

/** Gathers one run into a report. From its making on, the workers record what it needs. */
export class Recorder {
  /** The command and the reporter may both record a run, and the workers count from one time. */
  static #latest: Recorder | undefined;
  /** Each stops the wait for the exit code of a run that has passed so far. */
  static #waits: (() => void)[] = [];
  readonly #startedAt: number;
  readonly #lanes: Lanes;
  readonly #files: ReportedFile[] = [];
  readonly #errors: ReportedError[] = [];
  readonly #projects = new Set<ProjectConfig>();
  #room = ROOM_IN_MEGABYTES * 1024 * 1024;
  #isComplete = false;
  #isWritten = false;
  /** A test that runs in band can end the process. */
  readonly #onExit = (): void => this.write().forEach((error) => printNow(`${error}\n`));

  constructor(
    private readonly targets: readonly Target[],
    private readonly run: { readonly rootDir: string; readonly shard?: Shard | undefined },
  ) {
    const other = Recorder.#latest;
    this.#startedAt = other && !other.#isWritten ? other.#startedAt : Date.now();
    this.#lanes = new Lanes(this.#startedAt);
    Recorder.#latest = this;
    for (const stop of Recorder.#waits.splice(0)) stop();
    addFlags({ report: true, trace: true, startedAt: this.#startedAt });
    process.on('exit', this.#onExit);
  }

  handle(event: RunEvent): void {
    if (event.type === 'result') this.add(event.file, event.result, event.report);
    else if (event.type === 'end') this.#lanes.addTrace(event.trace);
    else if (event.type === 'done') {
      this.#isComplete = event.isComplete;
      for (const text of event.errors) this.#errors.push({ message: stripVTControlCharacters(text) });
    }
  }

  /** For a run that Jest has ended before it had a file to run. */
  failEarly(code: number): void {
    this.#errors.push({
      message: `Jest exited with code ${code} before any test was recorded. Its output has the cause.`,
    });
    this.#onExit();
  }

  add(file: ProjectFile, result: JestResult, { records, trace = [] }: Partial<FileReport> = {}): void {
    const { testResults, testExecError, perfStats } = result;
    const relative = path.relative(this.run.rootDir, file.path).replaceAll(path.sep, '/');
    const project = file.context.config.displayName?.name;
    this.#projects.add(file.context.config);
    const lane = records && this.#lanes.addFile(records);
    this.#lanes.addTrace(trace);
    if (testExecError) this.#errors.push({ file: relative, project, message: describeError(testExecError) });
    if (!records && testResults.length === 0) return;

    const { start = 0, end = 0 } = perfStats ?? {};
    this.#files.push({
      path: relative,
      project,
      lane,
      start: (start || Date.now()) - this.#startedAt,
      duration: end - start,
      cases: joinCases(testResults, records).map((each) =>
        each.attachments.length > 0 ? { ...each, attachments: this.#admit(each.attachments) } : each,
      ),
      annotations: records?.annotations ?? [],
      attachments: this.#admit(records?.attachments ?? []),
    });
  }

  #admit(attachments: readonly Attachment[]): Attachment[] {
    return attachments.map((attachment) => {
      const { text, base64, ...rest } = attachment;
      const size = text === undefined ? (base64?.length ?? 0) : JSON.stringify(text).length;
      if (size <= this.#room) {
        this.#room -= size;
        return attachment;
      }
      const omitted = `the attachments of this run pass ${ROOM_IN_MEGABYTES} MB`;
      printNow(
        `Attachment "${rest.name}" is ${rest.path ? 'only linked from' : 'left out of'} the reports: ${omitted}.\n`,
      );
      return { ...rest, omitted };
    });
  }

  #report(isComplete: boolean): Report {
    const { shard } = this.run;
    const files = this.#files.sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path)));
    return {
      version: 1,
      startedAt: new Date(this.#startedAt).toISOString(),
      duration: Date.now() - this.#startedAt,
      complete: isComplete,
      shards: shard && { indexes: [shard.shardIndex], count: shard.shardCount },
      totals: totalsOf(files),
      errors: this.#errors,
      files,
      lanes: this.#lanes.list(),
    };
  }

  get #isWatching(): boolean {
    const { watch, watchAll } = this.run as Partial<GlobalConfig>;
    return Boolean(watch || watchAll);
  }

  /** Writes what there is as a run that was cut short. Whatever goes wrong is met again by `write`. */
  writeSoFar(): void {
    if (!this.#isWritten && !this.#isWatching) writeReports(this.#report(false), this.targets);
  }

  /** Writes the reports, the first time that it is called, and returns what went wrong. */
  write(isComplete = this.#isComplete): string[] {
    if (this.#isWritten) return [];
    this.#isWritten = true;
    process.off('exit', this.#onExit);
    const report = this.#report(isComplete);
    const watched = this.targets.filter(({ file }) => isWatched(file, this.run, this.#projects));
    for (const { file } of watched)
      printNow(
        `${file} is not written in watch mode, since that would start another run. Add it to watchPathIgnorePatterns.\n`,
      );
    const targets = this.targets.filter((target) => !watched.includes(target));
    const errors = writeReports(report, targets);
    if (isComplete && report.totals.failed + report.errors.length === 0 && !this.#isWatching)
      Recorder.#waits.push(onFailedExit((code) => rewriteAsFailed(report, targets, code, errors)));
    return errors;
  }
}
