import path from 'node:path';
import { RunFolder } from '../builtins/run-folder';
import { findConftests } from '../lifecycle/conftests';
import type { Note } from '../lifecycle/report';
import type { Settings } from '../lifecycle/settings';
import { toPattern } from '../planning/selection';
import type { GlobalConfig } from '../internals/jest-types';
import { Coordinator, type ProjectContext } from './coordinator';
import { printFailures, printNow } from '../ipc/outbox';
import type { Announcement, Project, Run, RunFailure } from '../ipc/protocol';
import { delaySignals } from '../ipc/signals';
import type { RunRecord } from './run-record';
import { type RunEvent, runEvents } from './run-events';
import { beforeBailExit } from '../internals/bail-exit';
import type * as Watching from './watchdog';
import { SessionUsers } from './session-users';
import { type FileOutcome, HeldResults } from './held-results';
import { formatNotes } from '../lifecycle/summary';

export interface TestFile {
  readonly path: string;
  readonly context: ProjectContext;
}

/** Reports an error to Jest as that of a file, which fails the run in every reporter. */
export type FailFile = (file: TestFile, error: { message: string; stack: string }) => unknown;

const publish = (event: RunEvent): void => runEvents.publish(event);
const tell = (outcome: FileOutcome): unknown => outcome.tell(outcome.result ?? outcome.error);

function hasConftests({ path, context }: TestFile): boolean {
  try {
    return findConftests(context.config, path).length > 0;
  } catch {
    // The file itself fails with that error.
    return false;
  }
}

/** Sees one run through: gathers what files report, and ends the fixtures however the run ends. */
export class Supervisor {
  readonly #coordinator: Coordinator;
  readonly #held: HeldResults;
  /** Missing if a filter or a view may leave out the tests that need session fixtures. */
  readonly #sessionUsers: SessionUsers | undefined;
  readonly #notes: Note[] = [];
  readonly #matched = new Set<string>();
  #remaining: number;
  #failedTests = 0;
  #hasFileErrors = false;
  /** The outcome that makes Jest exit. It hears of that last. */
  #bailing: FileOutcome | undefined;
  #isBailed = false;
  #ending: Promise<void> | undefined;
  #signalled: Promise<never> | undefined;
  #watchdog: Watching.Watchdog | undefined;
  #unwatch: (() => void) | undefined;

  constructor(
    private readonly run: Run,
    private readonly globalConfig: GlobalConfig,
    private readonly files: readonly TestFile[],
    private readonly settings: Settings,
    private readonly record: RunRecord,
    private readonly failFile: FailFile,
    private readonly isInterrupted: () => boolean,
    changes: Project['changes'],
    private readonly inBand: boolean,
  ) {
    this.#remaining = files.length;
    const projects = new Map(files.map(({ context }) => [context.config.id, context]));
    this.#coordinator = new Coordinator(run, globalConfig, projects, changes, settings.flags.trace === true);
    if (inBand) this.#coordinator.hostInBand(() => this.#watchSignals());
    if (inBand && hasConftests(files[0] as TestFile)) this.#watchdogInBand()?.start();
    // A report is written after a signal too.
    if (!inBand || settings.flags.report) this.#watchSignals();
    this.#held = new HeldResults(globalConfig);
    const { marks, keywords, flags } = settings;
    if (!(marks ?? keywords ?? flags.view ?? flags.rerun ?? globalConfig.testNamePattern))
      this.#sessionUsers = new SessionUsers(files);
    const expected = this.#sessionUsers?.expected;
    if (expected) this.#coordinator.startSession(expected.context.config);
    process.on('exit', this.#onExit);
    publish({ type: 'start' });
  }

  get isEnding(): boolean {
    return this.#ending !== undefined;
  }

  #watchSignals(): void {
    this.#unwatch ??= delaySignals(() => {
      // Jest must not go on to print its totals as if the run were complete.
      this.#signalled = new Promise(() => undefined);
      this.#coordinator.hurry();
      return this.#end();
    }, this.#watchdogInBand());
  }

  #watchdogInBand(): Watching.Watchdog | undefined {
    if (this.inBand) this.#watchdog ??= new (require('./watchdog') as typeof Watching).Watchdog();
    return this.#watchdog;
  }

  /** In band, a fixture or test can call `process.exit(0)`. */
  readonly #onExit = (code: number): void => {
    const { untold } = this.#coordinator;
    printFailures(untold);
    if (untold.length > 0 && code === 0) process.exitCode = 1;
  };

  onAnnouncement({ file, worker, fixture }: Announcement, project: string): void {
    if (worker) this.#coordinator.join(worker, file, project);
    if (fixture) this.#held.noteUse(project, file, fixture);
    if (fixture?.scope === 'session') this.#sessionUsers?.add(file);
  }

  /** Stands between a file's outcome and Jest's listener for it. */
  async onFile(outcome: FileOutcome): Promise<void> {
    const { file, result, error } = outcome;
    if (this.#ending) return this.end();
    this.#coordinator.fileEnded(file.path, file.context.config.id);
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
    const { bail } = this.globalConfig;
    if (result && bail > 0 && this.#failedTests >= bail) this.#bailing = outcome;
    const isLast = this.#bailing !== undefined || --this.#remaining === 0;
    const told = this.#held.add(outcome, isLast).map((each) => this.#tell(each));
    // Jest gives workers half a second once the last listener has returned.
    await Promise.all([...told, isLast && this.end()]);
    if (this.#bailing === outcome) await tell(outcome);
  }

  #tell(outcome: FileOutcome): unknown {
    if (this.globalConfig.bail < 2 || !outcome.result?.numFailingTests || this.#ending) return tell(outcome);
    return beforeBailExit(
      () => tell(outcome),
      () => ((this.#isBailed = true), this.end()),
    );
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
    const { failures, notes, trace, coverage } = await this.#coordinator.finish();
    process.off('exit', this.#onExit);
    // Before the handlers go, so that no signal reaches the watchdog alone.
    if (!this.#signalled) await this.#watchdog?.stop();
    this.#unwatch?.();
    publish({ type: 'end', trace });
    if (isComplete && !this.#hasFileErrors) {
      this.#checkFilters(failures, notes);
      this.#sessionUsers?.save();
    }
    const review = this.record.review(isComplete && !this.#hasFileErrors);
    notes.push(...review.notes);
    failures.push(...review.errors.map((text) => ({ text, file: undefined })));
    if (this.#signalled ?? (this.#isBailed || this.isInterrupted())) {
      if (!this.#isBailed) await this.#release();
      printFailures(failures);
      return this.record.done(
        false,
        true,
        failures.map(({ text }) => text),
      );
    }

    await this.#failRun(failures);
    for (const each of coverage) this.#held.cover(each);
    await this.#release();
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

  async #release(): Promise<void> {
    for (const each of this.#held.takeAll()) if (each !== this.#bailing) await tell(each);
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

  /** An error that is not known to be one project's must not go by the name of the first. */
  #contextOf(project: string | undefined): ProjectContext {
    const own = this.files.find(({ context }) => context.config.id === project);
    if (own) return own.context;
    const [{ context }] = this.files as [TestFile];
    if (this.files.every((file) => file.context.config.id === context.config.id)) return context;
    return { ...context, config: { ...context.config, displayName: undefined } };
  }

  async #failRun(failures: readonly RunFailure[]): Promise<void> {
    const keyOf = (each: RunFailure): string =>
      [each.text, each.variant, this.#held.projectOf(each)].join('\0');
    // Each worker has its own instance of a fixture, which may fail in the same way.
    for (const failure of new Map(failures.map((each) => [keyOf(each), each])).values()) {
      const { text, file } = failure;
      const message = text.replace(/\n\s+at [^]*/, '');
      const context = this.#contextOf(this.#held.projectOf(failure));
      const owner = { context, path: file ?? path.join(context.config.rootDir, 'fixture-preset') };
      this.record.add(owner, { error: { message, stack: text } });
      if (!this.#held.fail(failure, { message, stack: text }))
        await this.failFile(owner, { message, stack: text });
    }
  }
}
