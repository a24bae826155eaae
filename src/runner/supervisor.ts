import path from 'node:path';
import { RunFolder } from '../builtins/run-folder';
import type { Note } from '../lifecycle/report';
import type { Settings } from '../lifecycle/settings';
import { toPattern } from '../planning/selection';
import type { GlobalConfig } from '../internals/jest-types';
import { Coordinator, type ProjectContext } from './coordinator';
import { printFailures, printNow } from '../ipc/outbox';
import type { Run, RunFailure } from '../ipc/protocol';
import { delaySignals } from '../ipc/signals';
import type { RunRecord } from './run-record';
import { type RunEvent, runEvents } from './run-events';
import type { FileResult } from '../internals/jest-types';
import { formatNotes } from '../lifecycle/summary';

export interface TestFile {
  readonly path: string;
  readonly context: ProjectContext;
}

/** Reports an error to Jest as that of a file, which fails the run in every reporter. */
export type FailFile = (file: TestFile, error: { message: string; stack: string }) => unknown;

const publish = (event: RunEvent): void => runEvents.publish(event);

/** Sees one run through: gathers what files report, and ends the fixtures however the run ends. */
export class Supervisor {
  readonly coordinator: Coordinator;
  readonly #notes: Note[] = [];
  readonly #matched = new Set<string>();
  #remaining: number;
  #failedTests = 0;
  #hasFileErrors = false;
  #ending: Promise<void> | undefined;
  #signalled: Promise<never> | undefined;
  #unwatch: (() => void) | undefined;

  constructor(
    private readonly run: Run,
    private readonly globalConfig: GlobalConfig,
    private readonly files: readonly TestFile[],
    private readonly settings: Settings,
    private readonly record: RunRecord,
    private readonly failFile: FailFile,
    private readonly isInterrupted: () => boolean,
    inBand: boolean,
  ) {
    this.#remaining = files.length;
    const projects = new Map(files.map(({ context }) => [context.config.id, context]));
    this.coordinator = new Coordinator(run, globalConfig, projects, settings.flags.trace === true);
    if (inBand) this.coordinator.hostInBand(() => this.#watchSignals());
    else this.#watchSignals();
    publish({ type: 'start' });
  }

  get isEnding(): boolean {
    return this.#ending !== undefined;
  }

  #watchSignals(): void {
    this.#unwatch ??= delaySignals(() => {
      // Jest must not go on to print its totals as if the run were complete.
      this.#signalled = new Promise(() => undefined);
      return this.#end();
    });
  }

  /** Stands between a file's outcome and Jest's listener for it. `result` is missing if the file failed to run. */
  async onFile(
    file: TestFile,
    result: FileResult | undefined,
    error: unknown,
    forward: () => unknown,
  ): Promise<void> {
    if (this.#ending) return this.end();
    const report = result?.fixturePreset;
    if (report) {
      delete result.fixturePreset;
      for (const note of report.notes) this.#notes.push(note);
      for (const filter of report.matched ?? []) this.#matched.add(filter);
      publish({ type: 'file', path: file.path, report });
    }
    this.record.add(file, result ?? { error }, report);
    this.#hasFileErrors ||= !result || result.testExecError !== undefined;
    this.#failedTests += result?.numFailingTests ?? 0;
    // With `--bail`, Jest exits from inside its listener.
    const { bail } = this.globalConfig;
    if (result && bail > 0 && this.#failedTests >= bail) await this.end();
    await forward();
    // Jest gives workers half a second once the last listener has returned.
    if (--this.#remaining === 0) await this.end();
  }

  async end(): Promise<void> {
    await this.#end();
    await this.#signalled;
  }

  #end(): Promise<void> {
    return (this.#ending ??= this.#tearDownAndReport());
  }

  async #tearDownAndReport(): Promise<void> {
    const isComplete = this.#remaining === 0 && !this.isInterrupted();
    const { failures, notes, trace } = await this.coordinator.finish();
    this.#unwatch?.();
    publish({ type: 'end', trace });
    if (isComplete && !this.#hasFileErrors) this.#checkFilters(failures, notes);
    const review = this.record.review(isComplete && !this.#hasFileErrors);
    notes.push(...review.notes);
    failures.push(...review.errors.map((text) => ({ text, file: undefined })));
    if (this.#signalled ?? this.isInterrupted()) {
      printFailures(failures);
      return this.record.done(
        false,
        true,
        failures.map(({ text }) => text),
      );
    }

    await this.#failRun(failures);
    this.record.done(isComplete, false);
    if (
      isComplete &&
      failures.length === 0 &&
      this.#failedTests === 0 &&
      !this.#hasFileErrors &&
      !this.#notes.some(({ kind }) => kind === 'kept')
    ) {
      new RunFolder(this.run).remove();
    }
    const summary = formatNotes([...(this.settings.flags.view ? [] : this.#notes), ...notes]);
    // Through the reporter's buffer if the run goes on to flush it, so that it follows the files' results.
    if (summary) (isComplete ? (text: string): unknown => process.stderr.write(text) : printNow)(summary);
  }

  #checkFilters(failures: RunFailure[], notes: Note[]): void {
    for (const kind of ['marks', 'keywords'] as const) {
      const filter = this.settings[kind];
      if (!filter || this.#matched.has(kind)) continue;
      notes.push({
        kind: 'warning',
        text: `No test matches the expression ${JSON.stringify(filter.source)} (from ${filter.origin}), so nothing was selected.`,
      });
    }
    const pattern = this.globalConfig.testNamePattern;
    if (pattern && !toPattern(pattern) && !this.#matched.has('namePattern')) {
      const text = `--testNamePattern ${JSON.stringify(pattern)} is not a valid regular expression, and no test has that text in its name. Correct it, or escape its brackets.`;
      failures.push({ text, file: undefined });
    }
  }

  async #failRun(failures: readonly RunFailure[]): Promise<void> {
    const [{ context }] = this.files as [TestFile];
    for (const { text, file } of failures) {
      const message = text.replace(/\n\s+at [^]*/, '');
      const owner = { context, path: file ?? path.join(context.config.rootDir, 'fixture-preset') };
      this.record.add(owner, { error: { message, stack: text } });
      await this.failFile(owner, { message, stack: text });
    }
  }
}
