import { errorWithMember, isKeptByJest, type PlainError, resultWithError } from '../internals/file-errors';
import type { FileResult, GlobalConfig } from '../internals/jest-types';
import type * as Covering from '../internals/wide-coverage';
import type { FixtureName, RunFailure } from '../ipc/protocol';
import { recordFailures } from './failure-record';
import type { ProjectFile } from './run-events';

/** How a file ended, on its way to Jest. */
export interface FileOutcome {
  readonly file: ProjectFile;
  /** Missing if the file failed to run. */
  result: FileResult | undefined;
  error: unknown;
  /** Calls Jest's listener with the result or the error. */
  readonly tell: (outcome: unknown) => unknown;
}

const projectOf = ({ file }: FileOutcome): string => file.context.config.id;

const hasPassed = ({ result }: FileOutcome): boolean =>
  result !== undefined && result.numFailingTests === 0 && !result.testExecError && isKeptByJest(result);

/** For `--last-failed`, whose record of the file was made when it had passed. */
function recordForRerun(file: ProjectFile, error: PlainError, globalConfig: GlobalConfig): void {
  try {
    recordFailures(file, { testResults: [], testExecError: error }, undefined, globalConfig);
  } catch {
    // The cache cannot be written, and the error itself matters more.
  }
}

/**
 * A `worker` or `session` fixture goes down after its files have ended. So that its errors can fail a file that
 * used it, the latest such file that passed is kept from Jest until then, and so is the run's last file.
 */
export class HeldResults {
  /** By project and path, for the files that are running. */
  readonly #used = new Map<string, FixtureName[]>();
  /** By the fixture's identity, and then the project. */
  readonly #latest = new Map<string, { name: string; outcome: FileOutcome }>();
  readonly #held = new Set<FileOutcome>();
  #last: FileOutcome | undefined;

  constructor(private readonly globalConfig: GlobalConfig) {}

  noteUse(project: string, path: string, fixture: FixtureName): void {
    const key = `${project} ${path}`;
    if (!this.#used.get(key)?.push(fixture)) this.#used.set(key, [fixture]);
  }

  /** Gives the outcomes that Jest may now hear of. */
  add(outcome: FileOutcome, isLast: boolean): FileOutcome[] {
    const project = projectOf(outcome);
    const key = `${project} ${outcome.file.path}`;
    const used = this.#used.get(key) ?? [];
    this.#used.delete(key);
    if (isLast) this.#last = outcome;
    if (isLast || hasPassed(outcome))
      for (const { name, identity } of used) this.#latest.set(`${identity} ${project}`, { name, outcome });
    const wanted = new Set([this.#last, ...Array.from(this.#latest.values(), (each) => each.outcome)]);
    return [...this.#held.add(outcome)].filter((each) => !wanted.has(each) && this.#held.delete(each));
  }

  /** False if no file is left to fail with it. */
  fail({ text, file, project }: RunFailure, error: PlainError): boolean {
    const named = /ixture "(.+?)" \(/.exec(text)?.[1];
    const everywhere = [...this.#latest].filter(([, { name }]) => name === named);
    const inProject = everywhere.filter(([, { outcome }]) => projectOf(outcome) === project);
    const users = inProject.length > 0 ? inProject : everywhere;
    // That of a dead process names no fixture, and one that only `request.get` asked for has no file of its own.
    const anyUser = /(worker|session) fixture|ixture "/.test(text) ? [...this.#latest].at(-1) : undefined;
    const [, user] = users.find(([identity]) => identity.startsWith(`${file}#`)) ?? users[0] ?? anyUser ?? [];
    const outcome = [user?.outcome, this.#last, ...this.#held].find(
      (each) => each && (!each.result || isKeptByJest(each.result)),
    );
    if (outcome?.result)
      outcome.result = resultWithError(outcome.result, error, outcome.file, this.globalConfig);
    else if (outcome) outcome.error = errorWithMember(outcome.error, error);
    if (outcome && outcome === user?.outcome) recordForRerun(outcome.file, error, this.globalConfig);
    return outcome !== undefined;
  }

  cover(coverage: Covering.Coverage): void {
    const { result } = [...this.#held].find((each) => each.result && isKeptByJest(each.result)) ?? {};
    const { addCoverage } = require('../internals/wide-coverage') as typeof Covering;
    if (result) addCoverage(result as Covering.Coverage, coverage);
  }

  /** In the order they came. */
  takeAll(): FileOutcome[] {
    const all = [...this.#held];
    this.#held.clear();
    return all;
  }
}
