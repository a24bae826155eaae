import type { Circus } from '@jest/types';
import { setRecorder } from '../definitions/repeatable';
import { shortPath } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { ReusedCircus } from '../internals/circus-reuse';
import { ReusedConsole } from '../internals/console-reuse';
import { Counters } from '../internals/coverage-reuse';
import { ReusedExpect } from '../internals/expect-reuse';
import type { Environment, ProjectConfig } from '../internals/jest-types';
import { ReusedMocks, type SharedCode } from '../internals/mock-reuse';
import { type JestObject, ModuleLoads } from '../internals/module-loads';
import { MOCKING_CALLS, RELOADING_CALLS } from '../internals/registry-calls';
import { addSourceMaps } from '../internals/stand-ins';
import {
  adoptChanges,
  countingV8,
  type CountingRuntime,
  loadSetupFiles,
  makeSandbox,
  type Materials,
  type Prepared,
  type SandboxParts,
} from '../internals/start-sandbox';
import { installedIn } from '../runtime/install-api';
import { stackMapper } from '../runtime/source-maps';
import { ApiGlobals } from './api-globals';
import { DeclarationPlaces } from './declaration-places';
import { ErrorListeners } from './error-listeners';
import { KeptGlobals } from './kept-globals';
import { endedTurn, isSurelyLate, lateTurn, type Turn } from './file-turns';
import { FixtureEffects } from './fixture-effects';
import { ModuleEffects } from './module-effects';

/** What a module sets with these as it loads holds for the file that imports it. */
const FILE_SETTINGS = ['setTimeout', 'retryTimes'];
/** So it is with these, which a `worker` fixture also sets for as long as it lives. */
const CLOCK_SETTINGS = ['useFakeTimers', 'useRealTimers', 'setSystemTime', 'setTimerTickMode'];
/** The end of a file does what these do, so code that outlives it has nothing left to undo. */
const UNDOING_CALLS = [
  'useRealTimers',
  'clearAllTimers',
  'clearAllMocks',
  'resetAllMocks',
  'restoreAllMocks',
];
/** These act on whichever file is running. */
const ACTING_CALL =
  /^(spyOn|replaceProperty|retryTimes|useFakeTimers|set(Time|System)|advanceTimers|run[A-Z])/;

/** A file's turn in the sandbox. */
export interface FileTurn extends Turn {
  /** Whether its tests have begun, after which it cannot simply be run again. */
  hasStarted: boolean;
  /** The first use of the module registry that it was denied. */
  refusal: UsageError | undefined;
  /** The errors of the spies that could not be restored after it. */
  stuckSpies?: readonly unknown[];
}

export function newTurn(path: string): FileTurn {
  return { path, isOver: false, hasStarted: false, refusal: undefined };
}

function sharedCode(
  modules: ModuleEffects,
  fixtures: FixtureEffects,
  running: () => string | undefined,
): SharedCode {
  return {
    get module(): object | undefined {
      return modules.module;
    },
    get isRunning(): boolean {
      return modules.isLoading || fixtures.owner !== undefined;
    },
    record(again): void {
      modules.record(again);
      fixtures.record(again);
    },
    get isSurelyLate(): boolean {
      return isSurelyLate(running());
    },
    refuseIfLate(deed): void {
      const ended = lateTurn(running());
      if (!ended) return;
      throw new UsageError(
        `${deed} by code that ${shortPath(ended.path)} left running. With isolate: false it would ` +
          'reach another file. Have the test wait for that code, or stop it.',
      );
    },
  };
}

/** The sandbox in which one worker runs a project's files, one after the other. */
export class SharedSandbox {
  readonly environment: Environment;
  readonly runtime: CountingRuntime;
  /** The files that have had their turn. */
  readonly history: string[] = [];
  readonly #effects: ModuleEffects;
  readonly #fixtureEffects = new FixtureEffects();
  readonly #shared: SharedCode;
  readonly #places = new DeclarationPlaces();
  readonly #loads: ModuleLoads;
  readonly #mocks: ReusedMocks;
  readonly #globals: KeptGlobals;
  readonly #apiGlobals: ApiGlobals;
  readonly #errorListeners: ErrorListeners;
  readonly #counters: Counters;
  readonly #dropSourceMaps: () => void;
  #jest: { readonly circus: ReusedCircus; readonly expect: ReusedExpect } | undefined;
  #turn: FileTurn | undefined;
  #hasServed = false;
  /** The module that the file's loading has last begun with. */
  #entry: string | undefined;
  /** Set if the file has turned the `jest` object to the other kind of fake timers than the project's. */
  #resetTimerKind: (() => void) | undefined;

  private constructor(
    private readonly parts: SandboxParts,
    private readonly console: ReusedConsole,
    private readonly config: ProjectConfig,
  ) {
    const { environment, runtime } = parts;
    this.environment = environment;
    this.runtime = runtime;
    const running = (): string | undefined => this.#turn?.path;
    const effects = (this.#effects = new ModuleEffects(
      () => this.#aroundModules(),
      () => isSurelyLate(running()),
    ));
    const shared = (this.#shared = sharedCode(effects, this.#fixtureEffects, running));
    console.onChange = (again): void => this.#fixtureEffects.record(again);
    this.#mocks = new ReusedMocks(environment, shared);
    this.#globals = new KeptGlobals(environment.global, console.console);
    this.#apiGlobals = new ApiGlobals(environment.global);
    this.#errorListeners = new ErrorListeners(environment.global as object, (again) => shared.record(again));
    this.#counters = new Counters(environment.global);
    this.#loads = new ModuleLoads(runtime, {
      loading: (file) => this.#loading(file),
      reused: (file) => effects.reused(file),
      mayMock: (load, isMock) => effects.mayMock(load, isMock),
      adapt: (jest) => this.#adapt(jest),
    });
    this.#dropSourceMaps = addSourceMaps(runtime);
  }

  static async make(materials: Materials): Promise<SharedSandbox> {
    const console = new ReusedConsole(materials.globalConfig, materials.config);
    const parts = await makeSandbox(materials, console.console);
    try {
      return new SharedSandbox(parts, console, materials.config);
    } catch (error) {
      await parts.environment.teardown();
      throw error;
    }
  }

  /** False if its setup files or its environment have thrown. */
  get isUsable(): boolean {
    return this.#jest !== undefined;
  }

  /** Has `run` run the file. `report` gets the failed assertions that came too late for any test. */
  async serve<T>(
    file: Prepared,
    turn: FileTurn,
    run: () => Promise<T>,
    report: (error: unknown) => void,
  ): Promise<T> {
    if (!this.#hasServed) {
      Reflect.deleteProperty(this.environment.global.Error, 'prepareStackTrace');
      adoptChanges(this.parts, file);
    }
    this.#hasServed = true;
    this.#jest?.expect.takeFailures().forEach(report);
    this.console.writeTo(file.console);
    try {
      return await countingV8(this.runtime, file, () => this.#during(turn, false, run));
    } finally {
      this.console.writeToStderr();
      this.#jest?.expect.takeFailures().forEach(report);
    }
  }

  /** Has `load` load modules here, while a file runs in another sandbox. */
  lend(turn: FileTurn, load: () => Promise<void>): Promise<void> {
    if (!this.#hasServed) this.environment.global.Error.prepareStackTrace = stackMapper(this.runtime);
    return this.#during(turn, true, load);
  }

  /** Makes the sandbox ready, and afterwards undoes what must not last. */
  async #during<T>(turn: FileTurn, isAside: boolean, run: () => Promise<T>): Promise<T> {
    this.#turn = turn;
    this.#effects.nextFile(turn.path);
    for (const file of [turn.path, ...this.#effects.dropUnfinished()]) this.#loads.forget(file);
    this.#loads.setMain(turn.path);
    const stopRecording = setRecorder((declare) => {
      this.#shared.refuseIfLate('A test or hook was declared');
      return this.#effects.isLoading ? this.#effects.repeatable(this.#places.keeping(declare)) : declare();
    });
    let closeCircus = this.#jest?.circus.open(isAside);
    try {
      await loadSetupFiles(this.runtime, this.config, (setUp, file) => this.#callOnce(setUp, file));
      closeCircus ??= (await this.#start()).open(isAside);
      return await run();
    } finally {
      this.#turn = undefined;
      closeCircus?.();
      stopRecording();
      this.#loads.forget(turn.path);
      // Jest 30 would refuse a `require` in the next file, and in the teardown of a worker fixture.
      this.runtime.enterTestCode?.();
      try {
        this.#fixtureEffects.repeatAfter(() => this.#undo(turn));
      } finally {
        turn.isOver = true;
      }
    }
  }

  #undo(turn: FileTurn): void {
    this.#jest?.expect.restore();
    turn.stuckSpies = this.#mocks.restore();
    this.#resetTimerKind?.();
    this.#resetTimerKind = undefined;
    this.#globals.restore();
    this.#apiGlobals.restore();
    this.#errorListeners.remove();
  }

  #loading(file: string): (hasLoaded: boolean) => void {
    const effects = this.#effects;
    if (!effects.isLoading) this.#entry = file;
    const end = effects.loading(file);
    const recordGlobals = this.#apiGlobals.watch((again) => effects.record(again));
    return (hasLoaded) => {
      recordGlobals();
      end(hasLoaded);
    };
  }

  /** The function that a setup file exports counts as a module of its own. */
  async #callOnce(setUp: () => unknown, file: string): Promise<void> {
    const name = `${file}\0`;
    if (this.#jest) return this.#effects.reused(name);
    const end = this.#effects.loading(name);
    try {
      await setUp();
    } finally {
      end(true);
    }
  }

  /** For a file that has a result. Jest drops the coverage of one that has not, so that goes with the next. */
  takeCoverage(): unknown {
    return this.#counters.take();
  }

  async #start(): Promise<ReusedCircus> {
    const { environment, runtime } = this;
    const effects = this.#effects;
    await environment.setup();
    const circus = new ReusedCircus(environment, runtime, {
      handle: (event) => this.#handle(event),
      onHandler: (again) => effects.record(again),
    });
    const expect = new ReusedExpect(environment.global, runtime, this.#shared);
    expect.leaveUncounted(() => lateTurn(this.#turn?.path) !== undefined);
    this.#jest = { circus, expect };
    return circus;
  }

  #handle(event: Circus.Event): void {
    const { name } = event;
    const turn = this.#turn;
    if (!turn) return;
    if (name === 'add_hook' || name === 'add_test' || name === 'start_describe_definition') {
      this.#places.correct(event.asyncError);
    } else if (name === 'setup') {
      const installed = installedIn(this.environment);
      if (installed) installed.registry.onDeclare ??= (again): void => this.#effects.record(again);
      installed?.bridge.exposeGlobals();
      if (this.config.injectGlobals) this.#apiGlobals.keep();
    } else if (name === 'run_start') {
      if (turn.refusal) throw turn.refusal;
      turn.hasStarted = true;
      this.#jest?.expect.beforeSnapshots(() => {
        const ended = turn.isOver ? turn : lateTurn(turn.path);
        if (ended)
          throw new UsageError(`A snapshot was taken by code that ${shortPath(ended.path)} left running.`);
      });
    }
  }

  #aroundModules(): () => void {
    const keep = this.#globals.watch((owner, key) => this.#mocks.isSpiedOn(owner, key));
    return () => {
      keep();
      this.#mocks.settle();
    };
  }

  #adapt(jest: JestObject): void {
    const effects = this.#effects;
    const replace = (names: string[], call: (name: string, original: () => unknown) => unknown): void => {
      for (const name of names) {
        const original = jest[name];
        if (original) jest[name] = (...args): unknown => call(name, () => original(...args));
      }
    };
    this.#watchTimerKind(jest);
    replace(FILE_SETTINGS, (_, original) => effects.repeatable(original));
    replace(CLOCK_SETTINGS, (_, original) => {
      const result = effects.repeatable(original);
      this.#fixtureEffects.record(original);
      return result;
    });
    replace(UNDOING_CALLS, (_, original) => (this.#shared.isSurelyLate ? jest : original()));
    replace(
      Object.keys(jest).filter((name) => ACTING_CALL.test(name)),
      (name, original) => (this.#shared.refuseIfLate(`jest.${name}() was called`), original()),
    );
    replace(['requireMock'], (_, original) => effects.mayMock(original, () => true));
    replace(RELOADING_CALLS, (name) => this.#refuse(name));
    replace(MOCKING_CALLS, (name, original) => {
      if (!effects.isLoading || !this.#isSetupFile(this.#entry ?? '')) return this.#refuse(name);
      this.#loads.watchMocks();
      return original();
    });
  }

  /** Jest keeps to the kind that was last asked for, even where `enableGlobally` has installed the other. */
  #watchTimerKind(jest: JestObject): void {
    const { useFakeTimers, useRealTimers } = jest;
    if (!useFakeTimers) return;
    jest.useFakeTimers = (options): unknown => {
      const { legacyFakeTimers } = { ...this.config.fakeTimers, ...(options as object | undefined) };
      if (!legacyFakeTimers !== !this.config.fakeTimers.legacyFakeTimers)
        this.#resetTimerKind = (): unknown => (useFakeTimers(), useRealTimers?.());
      return useFakeTimers(options);
    };
  }

  #isSetupFile(file: string): boolean {
    return this.config.setupFiles.includes(file) || this.config.setupFilesAfterEnv.includes(file);
  }

  #refuse(call: string): never {
    const remedy = this.#fixtureEffects.owner
      ? "@isolate does not move a worker fixture. Write the call in the fixture's conftest itself, which gives that a sandbox of its own."
      : "Put @isolate in the test file's docblock, which gives it a sandbox of its own.";
    const refusal = new UsageError(
      `jest.${call}() changes which modules are loaded, and with isolate: false other files share them. ${remedy}`,
    );
    const refuse = (): never => {
      if (this.#turn && !endedTurn()) this.#turn.refusal ??= refusal;
      throw refusal;
    };
    // The module may catch this and stay loaded, without the mock that it wanted.
    this.#effects.record(refuse);
    return refuse();
  }

  async close(): Promise<void> {
    try {
      // A file that was cut off may still be running, and would only complain of it.
      if (!this.#turn) this.runtime.teardown();
      await this.environment.teardown();
    } finally {
      this.#dropSourceMaps();
    }
  }
}
