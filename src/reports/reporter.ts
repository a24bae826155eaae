import { unknownKey } from '../definitions/nearest';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { printNow } from '../ipc/outbox';
import { type JestResult, onRunEvent, type ProjectFile } from '../runner/run-events';
import { Recorder } from './recorder';
import { checkTargets, REPORT_KINDS, type ReportKind, type Shard, type Target } from './targets';

const NAME = 'fixture-preset/reporter';

/** The part of Jest's global configuration that is read here. */
interface RunConfig {
  readonly rootDir: string;
  readonly shard?: Shard | undefined;
  readonly bail?: number;
}

/** The part of Jest's results that is read here. */
interface Totals {
  readonly numTotalTestSuites: number;
  readonly numFailedTests: number;
  readonly testResults: readonly unknown[];
  readonly wasInterrupted: boolean;
}

type Paths = Partial<Record<ReportKind, string>>;

function readPaths(options: Readonly<Record<string, unknown>>): Paths {
  const fail = (cause: string): never => {
    throw new UsageError(`The options of ${NAME} are not valid. ${cause}`, Site.builtIn);
  };
  const unknown = unknownKey(options, REPORT_KINDS, 'option');
  if (unknown) fail(unknown);
  if (Object.keys(options).length === 0)
    fail(`Name a report to write, as in ['${NAME}', { junit: 'junit.xml' }].`);
  const paths: Paths = {};
  for (const kind of REPORT_KINDS) {
    const given = options[kind];
    if (given === undefined || given === false) continue;
    if (typeof given !== 'string' || given === '')
      return fail(`"${kind}" must be a path, but is ${show(given)}.`);
    paths[kind] = given.replace(/^<rootDir>/, '.');
  }
  return paths;
}

/** The Jest reporter that writes the JUnit, HTML and JSON reports. Jest makes one for each run. */
export class Reporter {
  readonly #targets: Target[];
  readonly #run: RunConfig;
  /** The files that the preset's runner has told of. Jest tells of them again, and of those of other runners. */
  readonly #heard = new Set<string>();
  #recorder: Recorder | undefined;
  #stopListening: (() => void) | undefined;
  #isComplete: boolean | undefined;
  /** Whose files are running. Jest calls the runners of its projects in turn. */
  #runner: 'own' | 'other' | undefined;
  readonly #errors: string[] = [];

  constructor(globalConfig: RunConfig, options: Readonly<Record<string, unknown>> = {}) {
    const { rootDir, shard } = (this.#run = globalConfig);
    const origin = (kind: ReportKind): string => `the option "${kind}" of ${NAME}`;
    this.#targets = checkTargets(readPaths(options), { folder: rootDir, shard, origin });
  }

  onRunStart(): void {
    if (this.#targets.length === 0 || Reflect.get(this.#run, 'collectTests')) return;
    const recorder = (this.#recorder = new Recorder(this.#targets, this.#run));
    this.#stopListening = onRunEvent((event) => {
      // Other runners may follow, so the run is not complete yet.
      recorder.handle(event.type === 'done' ? { ...event, isComplete: false } : event);
      if (event.type === 'begin') this.#runner = 'own';
      if (event.type === 'result') this.#heard.add(keyOf(event.file));
      if (event.type !== 'done') return;
      this.#runner = undefined;
      this.#isComplete = event.isComplete;
      if (event.stopped) this.#write(false);
    });
  }

  /** Under another runner a signal ends Jest at once, and the report of an earlier run must not stand for this one. */
  onTestFileStart(): void {
    if (this.#runner) return;
    this.#runner = 'other';
    this.#recorder?.writeSoFar();
  }

  onTestFileResult(file: object, result: object): void {
    if (!this.#heard.has(keyOf(file as ProjectFile)))
      this.#recorder?.add(file as ProjectFile, result as JestResult);
  }

  onRunComplete(_contexts: unknown, totals: Totals): void {
    const { numTotalTestSuites, numFailedTests, testResults, wasInterrupted } = totals;
    const hasAll = testResults.length >= numTotalTestSuites;
    const isBailed = !hasAll && this.#runner === 'other' && numFailedTests >= (this.#run.bail || Infinity);
    // Jest's total includes the files that `--last-failed` leaves out, so the runner knows better where there is one.
    this.#write(!wasInterrupted && !isBailed && (this.#isComplete ?? hasAll));
  }

  getLastError(): Error | undefined {
    return this.#errors.length > 0 ? new Error(this.#errors.join('\n')) : undefined;
  }

  #write(isComplete: boolean): void {
    this.#stopListening?.();
    const errors = this.#recorder?.write(isComplete) ?? [];
    for (const error of errors) printNow(`${error}\n`);
    this.#errors.push(...errors);
  }
}

const keyOf = ({ path, context }: ProjectFile): string => `${context.config.id}\0${path}`;
