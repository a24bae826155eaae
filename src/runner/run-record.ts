import path from 'node:path';
import { isObject } from '../definitions/plain-data';
import { show } from '../definitions/usage-error';
import type { GlobalConfig } from '../internals/jest-types';
import { findConftests } from '../lifecycle/conftests';
import type { FileRecords, FileReport, Note } from '../lifecycle/report';
import { type Flags, readFlags, readSettings, SETTINGS_PLACE } from '../lifecycle/settings';
import { filesToRerun, recordFailures } from './failure-record';
import { InputCheck } from './input-check';
import { checkPragmas } from './pragma-check';
import { type JestResult, type ProjectFile, type RunEvent, runEvents } from './run-events';
import { dropInheritedFlags } from './run-flags';

const publish = (event: RunEvent): void => runEvents.publish(event);

function leavesFilesOut({ nonFlagArgs, shard, onlyChanged, onlyFailures, watchAll }: GlobalConfig): boolean {
  // `runCLI` leaves the list out if its caller does.
  return (
    ((nonFlagArgs as string[] | undefined) ?? []).length > 0 ||
    shard !== undefined ||
    onlyChanged ||
    onlyFailures ||
    watchAll
  );
}

type Outcome = JestResult | { readonly error: unknown };

/** The result as Jest will count it. */
function resultOf(outcome: Outcome): JestResult {
  if ('testResults' in outcome) {
    if (outcome.testResults.length > 0 || outcome.testExecError) return outcome;
    return { ...outcome, testExecError: { message: 'Your test suite must contain at least one test.' } };
  }
  const { error } = outcome;
  const isError = isObject(error) && typeof Reflect.get(error, 'message') === 'string';
  return { testResults: [], testExecError: isError ? error : { message: `thrown: ${show(error)}` } };
}

/** What a run leaves behind: its failures for the next one, its events for the reports, and word of ignored inputs. */
export class RunRecord<File extends ProjectFile = ProjectFile> {
  /** The files to run, in order. */
  readonly files: File[];
  readonly #flags: Flags;
  readonly #check: InputCheck;
  readonly #warnings: string[] = [];
  readonly #paths: Set<string>;
  readonly #folders = new Set<string>();
  readonly #conftests = new Set<string>();
  /** Whether `--last-failed` has failures to run, and has not come to any so far. */
  #hasRerunNothing: boolean;

  constructor(
    private readonly globalConfig: GlobalConfig,
    files: readonly File[],
  ) {
    dropInheritedFlags();
    this.#flags = readFlags(process.env);
    const { rerun } = this.#flags;
    const failed = rerun && filesToRerun(files, rerun);
    if (rerun === 'only' && !failed)
      this.#warnings.push('No failure is recorded for these files, so --last-failed selects everything.');
    this.#hasRerunNothing = rerun === 'only' && failed !== undefined;
    this.files = failed ?? [...files];
    this.#paths = new Set(this.files.map((file) => file.path));
    this.#check = new InputCheck(leavesFilesOut(globalConfig) || this.files.length < files.length);
    publish({ type: 'begin', globalConfig });
  }

  /** Call it with all that Jest is about to hear of: a file's result, or `{ error }` for a failed file or run. */
  add(file: ProjectFile, outcome: object, report?: FileReport): void {
    const result = resultOf(outcome as Outcome);
    if (report?.known) this.#check.add(report.known);
    if (this.#paths.has(file.path)) {
      this.#checkPragmas(file);
      this.#hasRerunNothing &&= report?.leftOut?.isAll === true;
      if (!this.#flags.view && !Reflect.get(this.globalConfig, 'collectTests'))
        this.#recordFailures(file, result, report);
    }
    if (report?.records) this.#noteOmissions(report.records);
    publish({ type: 'result', file, result, report });
  }

  #noteOmissions(records: FileRecords): void {
    for (const { name, attachments } of [{ ...records, name: '' }, ...records.cases]) {
      for (const { name: attachment, omitted, path: linked } of attachments) {
        if (!omitted) continue;
        const fate = linked ? 'only linked from' : 'left out of';
        this.#warnings.push(
          `Attachment "${attachment}"${name && ` of "${name}"`} is ${fate} the reports: ${omitted}.`,
        );
      }
    }
  }

  #recordFailures(file: ProjectFile, result: JestResult, report: FileReport | undefined): void {
    try {
      recordFailures(file, result, report?.leftOut, this.globalConfig);
    } catch (error) {
      const { code = 'error' } = error as NodeJS.ErrnoException;
      this.#warnings.push(
        `The failures could not be recorded for --last-failed: ${code} in ${file.context.config.cacheDirectory}.`,
      );
    }
  }

  #checkPragmas({ path: file, context: { config } }: ProjectFile): void {
    const folder = `${config.rootDir}\0${path.dirname(file)}`;
    try {
      this.#warnings.push(...checkPragmas(file, 'test file'));
      if (this.#folders.size === this.#folders.add(folder).size) return;
      for (const conftest of findConftests(config, file)) {
        if (this.#conftests.size < this.#conftests.add(conftest).size)
          this.#warnings.push(...checkPragmas(conftest, 'conftest'));
      }
    } catch {
      // Whatever keeps these files from being found or read has failed the test file.
    }
  }

  /** What to say at the end. `sawAll`: whether every file was collected, so that a name that none knows is wrong. */
  review(sawAll: boolean): { notes: Note[]; errors: string[] } {
    const check = this.#check;
    const errors: string[] = [];
    const configs = new Set(this.files.map(({ context }) => context.config));
    for (const { testEnvironmentOptions } of configs) check.checkEnvironmentOptions(testEnvironmentOptions);
    if (sawAll && this.#flags.view !== 'options') {
      for (const { testEnvironmentOptions } of configs)
        check.checkSettings(readSettings(testEnvironmentOptions.fixturePreset, process.env));
      check.checkVariables(Object.keys(process.env));
      // The failures still stand, and a run that passed would say that they are mended.
      const mayPass = this.globalConfig.passWithNoTests || this.#flags.view !== undefined;
      if (this.#hasRerunNothing)
        (mayPass ? this.#warnings : errors).push(
          `--last-failed selects nothing: a filter, a hook, a focused test or ${SETTINGS_PLACE}.marks leaves out the cases that failed.` +
            (mayPass ? '' : ' Select them, or give --passWithNoTests.'),
        );
    }
    return {
      notes: [...this.#warnings, ...check.warnings].map((text) => ({ kind: 'warning', text })),
      errors: [...new Set(check.errors), ...errors],
    };
  }

  /** Call it last. If the run was `stopped`, give the errors that Jest will not hear of. */
  done(isComplete: boolean, stopped: boolean, errors: readonly string[] = []): void {
    publish({ type: 'done', isComplete, stopped, errors });
  }
}
