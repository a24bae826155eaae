import type { Circus } from '@jest/types';
import type NodeEnvironment from 'jest-environment-node';
import { CircusCheck } from '../internals/circus-check';
import { loadFromJest } from '../internals/installed';
import type { Environment, FileResult } from '../internals/jest-types';
import { type Handler, inTurn } from '../internals/handlers';
import { Declaring } from './declaring';
import { FileRun } from './file-run';
import type { FileSetting } from './file-setting';
import { refuseFixtures } from './missing-runner';
import { hideOwnFrames } from './own-frames';
import { watchZone } from './zone';

/**
 * Fixtures go down during most of these, and the environment's own handler may want them still up, say for a
 * screenshot. At `test_start` it may skip the test, for which nothing must then be set up.
 */
const THEIRS_FIRST = new Set([
  'test_start',
  'test_fn_success',
  'test_fn_failure',
  'hook_success',
  'hook_failure',
  'run_describe_finish',
]);

const hosts = new WeakMap<Environment, FixtureHost>();

/**
 * What an environment does for fixtures, in the order of a test file's life. It is mixed into the instance
 * rather than inherited, since a docblock may choose any environment, and a subclass of ours may override a
 * method without calling `super`. It can host several files, one after the other.
 */
export class FixtureHost {
  #file: FileRun | undefined;
  #check: CircusCheck | undefined;
  #declaring: Declaring | undefined;
  /** Whether the environment follows Jest's events itself. */
  readonly #isWatched: boolean;

  static of(environment: Environment): FixtureHost {
    return hosts.get(environment) ?? new FixtureHost(environment);
  }

  private constructor(private readonly environment: Environment) {
    hosts.set(environment, this);
    const isOurs = environment.handleTestEvent === FixtureEnvironment.prototype.handleTestEvent;
    const theirs = isOurs ? undefined : environment.handleTestEvent?.bind(environment);
    const ours: Handler = (event, state) => this.#handleTestEvent(event, state);
    this.#isWatched = theirs !== undefined;
    environment.handleTestEvent = theirs ? takingTurns(ours, this.#lendingTests(theirs)) : ours;

    const teardown = environment.teardown.bind(environment);
    environment.teardown = (): Promise<void> => this.close().finally(teardown);
  }

  /** 1. Before jest-circus starts: makes the file's container, and puts the package's functions in the sandbox. */
  open(setting: FileSetting): void {
    const { note } = setting.worker.outbox;
    hideOwnFrames(setting.environment.global.Error);
    this.#declaring ??= new Declaring((text) => note({ kind: 'warning', text }));
    this.#check = new CircusCheck(Reflect.get(setting.globalConfig, 'collectTests') === true);
    this.#file = new FileRun(setting, this.#declaring, this.#isWatched);
    setting.worker.suite = this.#file.suite;
  }

  /** 2. Before each setup file and the test file, once jest-circus has set itself up. */
  beforeLoading(): void {
    this.#running.beforeLoading();
    watchZone(this.environment.global);
  }

  /** 3. In place of loading the test file: loads it with its conftests, and turns its tests into cases. */
  collect(): Promise<void> {
    return this.#running.prepare();
  }

  /** 4. Jest's events declare the tests, and then open and close the scopes, the file's own last. */
  #handleTestEvent(event: Circus.Event, state: Circus.State): void | Promise<void> {
    this.#check?.before(event, state);
    const outcome = this.#file?.handle(event, state);
    this.#check?.after(event, outcome);
    return outcome;
  }

  /** 5. Adds what Jest does not know to its result. */
  finish(result: FileResult): FileResult {
    this.#check?.verify(result);
    return this.#running.finish(result);
  }

  /** Or, if `cause` has stopped the file: tears down while modules can still be loaded. Returns what to throw. */
  async abandon(cause: unknown): Promise<unknown> {
    return this.#file ? await this.#file.abandon(cause) : cause;
  }

  /** 6. In the environment's `teardown`, or before its next file: closes the container, with all that is left. */
  async close(): Promise<void> {
    const file = this.#file;
    this.#file = this.#check = undefined;
    await file?.close();
  }

  #lendingTests(theirs: Handler): Handler {
    return (event, state) =>
      event.name === 'test_start' && this.#file
        ? this.#file.lend(event.test, () => theirs(event, state))
        : theirs(event, state);
  }

  get #running(): FileRun {
    if (!this.#file) throw new Error('The environment has no open test file.');
    return this.#file;
  }
}

function takingTurns(ours: Handler, theirs: Handler): Handler {
  const [oursFirst, theirsFirst] = [inTurn([ours, theirs]), inTurn([theirs, ours])];
  return (event, state) => (THEIRS_FIRST.has(event.name) ? theirsFirst : oursFirst)(event, state);
}

const Base: typeof NodeEnvironment = (
  loadFromJest('jest-environment-node') as { default: typeof NodeEnvironment }
).default;

/**
 * The preset's test environment: Jest's own for Node, which also hosts each file's fixtures.
 * Extend it as you would `jest-environment-node`.
 */
export class FixtureEnvironment extends Base {
  // For code that was compiled to read a default export.
  static readonly default = FixtureEnvironment;

  /** A subclass need not call this: the fixtures get their events either way. */
  handleTestEvent(event: Circus.Event, state: Circus.State): void | Promise<void> {
    if (event.name === 'add_test' && !hosts.has(this)) refuseFixtures(event.fn, state);
  }
}
