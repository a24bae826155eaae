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

interface User extends FixtureName {
  readonly outcome: FileOutcome;
}

/** For how many of a fixture's variants a file is held. If each file has its own, Jest must still show progress. */
const HELD_VARIANTS = 8;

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
 * used it, the latest file that passed with each variant is kept from Jest until then, and so is the run's last file.
 */
export class HeldResults {
  /** By project and path, for the files that are running. */
  readonly #used = new Map<string, FixtureName[]>();
  /** By the fixture's identity and the project, then by the variant. The latest come last. */
  readonly #latest = new Map<string, Map<string, User>>();
  /** Those that any file has used, whether it passed or not. */
  readonly #variants = new Set<string | undefined>();
  readonly #held = new Set<FileOutcome>();
  #last: FileOutcome | undefined;

  constructor(private readonly globalConfig: GlobalConfig) {}

  noteUse(project: string, path: string, fixture: FixtureName): void {
    const key = `${project} ${path}`;
    this.#variants.add(fixture.variant);
    if (!this.#used.get(key)?.push(fixture)) this.#used.set(key, [fixture]);
  }

  /** Gives the outcomes that Jest may now hear of. */
  add(outcome: FileOutcome, isLast: boolean): FileOutcome[] {
    const project = projectOf(outcome);
    const key = `${project} ${outcome.file.path}`;
    const used = this.#used.get(key) ?? [];
    this.#used.delete(key);
    if (isLast) this.#last = outcome;
    if (isLast || hasPassed(outcome)) for (const fixture of used) this.#addUser({ ...fixture, outcome });
    const wanted = new Set([this.#last]);
    for (const users of this.#latest.values())
      for (const user of [...users.values()].slice(-HELD_VARIANTS)) wanted.add(user.outcome);
    return [...this.#held.add(outcome)].filter((each) => !wanted.has(each) && this.#held.delete(each));
  }

  #addUser(user: User): void {
    const key = `${user.identity} ${projectOf(user.outcome)}`;
    const users = this.#latest.get(key) ?? new Map<string, User>();
    users.delete(user.variant);
    this.#latest.set(key, users.set(user.variant, user));
  }

  #userOf({ text, file, project, variant }: RunFailure): User | undefined {
    const all = [...this.#latest.values()].flatMap((users) => [...users.values()]).reverse();
    const isKnown = this.#variants.has(variant);
    const named = /ixture "(.+?)" \(/.exec(text)?.[1];
    const everywhere = all.filter((each) => (isKnown ? each.variant === variant : each.name === named));
    const inProject = everywhere.filter(({ outcome }) => projectOf(outcome) === project);
    const users = inProject.length > 0 ? inProject : everywhere;
    // That of a dead process names no fixture, and one that only `request.get` asked for has no file of its own.
    const anyUser = !isKnown && /(worker|session) fixture|ixture "/.test(text) ? all[0] : undefined;
    return users.find(({ identity }) => identity.startsWith(`${file}#`)) ?? users[0] ?? anyUser;
  }

  /** The id of the project to list a failure under. Projects may share an instance that only one of them loaded. */
  projectOf(failure: RunFailure): string | undefined {
    const user = this.#variants.has(failure.variant) ? this.#userOf(failure) : undefined;
    return user ? projectOf(user.outcome) : failure.project;
  }

  /** False if no file is left to fail with it. */
  fail(failure: RunFailure, error: PlainError): boolean {
    const user = this.#userOf(failure)?.outcome;
    const outcome = [user, this.#last, ...this.#held].find(
      (each) => each && this.#held.has(each) && (!each.result || isKeptByJest(each.result)),
    );
    if (outcome?.result)
      outcome.result = resultWithError(outcome.result, error, outcome.file, this.globalConfig);
    else if (outcome) outcome.error = errorWithMember(outcome.error, error);
    if (user) recordForRerun(user.file, error, this.globalConfig);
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
