import type { Circus } from '@jest/types';
import { setRecorder } from '../definitions/repeatable';
import { shortPath } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { ReusedCircus } from '../internals/circus-reuse';
import { ReusedConsole } from '../internals/console-reuse';
import { Counters } from '../internals/coverage-reuse';
import { ReusedExpect } from '../internals/expect-reuse';
import type { Environment } from '../internals/jest-types';
import { ReusedMocks } from '../internals/mock-reuse';
import { type JestObject, ModuleLoads } from '../internals/module-loads';
import { MOCKING_CALLS, RELOADING_CALLS } from '../internals/registry-calls';
import { addSourceMaps } from '../internals/stand-ins';
import {
  type CountingRuntime,
  loadSetupFiles,
  makeSandbox,
  type Prepared,
  type SandboxParts,
  setUpSandbox,
} from '../internals/start-sandbox';
import { installedIn } from '../runtime/install-api';
import { KeptGlobals } from './kept-globals';
import { endedTurn, type Turn } from './file-turns';
import { ModuleEffects } from './module-effects';

/** What a module sets with these as it loads holds for the file that imports it. */
const FILE_SETTINGS = ['setTimeout', 'retryTimes', 'useFakeTimers', 'useRealTimers', 'setSystemTime'];

/** A file's turn in the sandbox. */
export interface FileTurn extends Turn {
  /** Whether its tests have begun, after which it cannot simply be run again. */
  hasStarted: boolean;
  /** The first use of the module registry that it was denied. */
  refusal: UsageError | undefined;
}

/** The sandbox in which one worker runs a project's files, one after the other. */
export class SharedSandbox {
  readonly environment: Environment;
  readonly runtime: CountingRuntime;
  /** The files that have had their turn. */
  readonly history: string[] = [];
  readonly #effects: ModuleEffects;
  readonly #loads: ModuleLoads;
  readonly #mocks: ReusedMocks;
  readonly #globals: KeptGlobals;
  readonly #counters: Counters;
  readonly #dropSourceMaps: () => void;
  #jest: { readonly circus: ReusedCircus; readonly expect: ReusedExpect } | undefined;
  #turn: FileTurn | undefined;
  /** The module that the file's loading has last begun with. */
  #entry: string | undefined;

  /** With `isPrivate` it serves one file, which may do as it likes. */
  private constructor(
    private readonly parts: SandboxParts,
    private readonly console: ReusedConsole,
    private readonly setupFiles: ReadonlySet<string>,
    private readonly isPrivate: boolean,
  ) {
    const { environment, runtime } = parts;
    this.environment = environment;
    this.runtime = runtime;
    const effects = (this.#effects = new ModuleEffects(() => this.#aroundModules()));
    this.#mocks = new ReusedMocks(environment, effects);
    this.#globals = new KeptGlobals(environment.global, console.console);
    this.#counters = new Counters(environment.global);
    this.#loads = new ModuleLoads(runtime, {
      loading: (file) => {
        if (!effects.isLoading) this.#entry = file;
        return effects.loading(file);
      },
      reused: (file) => effects.reused(file),
      mayMock: (load, isMock) => effects.mayMock(load, isMock),
      adapt: (jest) => this.#adapt(jest),
    });
    this.#dropSourceMaps = addSourceMaps(runtime);
  }

  static async make(first: Prepared, isPrivate: boolean): Promise<SharedSandbox> {
    const console = new ReusedConsole(first.console);
    console.writeTo(first.console);
    const { setupFiles, setupFilesAfterEnv } = first.config;
    const parts = await makeSandbox(first, console.console);
    return new SharedSandbox(parts, console, new Set([...setupFiles, ...setupFilesAfterEnv]), isPrivate);
  }

  /** False if its setup files or its environment have thrown. */
  get isUsable(): boolean {
    return this.#jest !== undefined;
  }

  /** Has `run` run the file, between making the sandbox ready for it and undoing what must not last. */
  async serve<T>(
    file: Prepared,
    turn: FileTurn,
    run: () => Promise<T>,
    report: (error: unknown) => void,
  ): Promise<T> {
    const { runtime } = this;
    const { collectCoverage, coverageProvider } = file.globalConfig;
    this.#turn = turn;
    this.#effects.nextFile(turn.path);
    this.#loads.forget(turn.path);
    this.#loads.setMain(turn.path);
    this.console.writeTo(file.console);
    setRecorder(this.#effects.repeatable);
    let closeCircus: (() => void) | undefined;
    try {
      closeCircus = this.#jest?.circus.open();
      await loadSetupFiles(runtime, file.config, !this.#jest);
      closeCircus ??= (await this.#start(file)).open();
      const usesV8 = collectCoverage && coverageProvider === 'v8';
      if (usesV8) await runtime.collectV8Coverage();
      try {
        return await run();
      } finally {
        if (usesV8) await runtime.stopCollectingV8Coverage();
        if (usesV8) file.standIn.v8Coverage = runtime.getAllV8CoverageInfoCopy();
      }
    } finally {
      turn.isOver = true;
      this.#turn = undefined;
      closeCircus?.();
      setRecorder(undefined);
      this.#loads.forget(turn.path);
      this.console.writeToStderr();
      // Jest 30 would refuse a `require` in the next file, and in the teardown of a worker fixture.
      runtime.enterTestCode?.();
      this.#mocks.restore();
      this.#globals.restore();
      this.#jest?.expect.restore().forEach(report);
    }
  }

  /** For a file that has a result. Jest drops the coverage of one that has not, so that goes with the next. */
  takeCoverage(): unknown {
    return this.#counters.take();
  }

  async #start(file: Prepared): Promise<ReusedCircus> {
    const { environment, runtime } = this;
    const effects = this.#effects;
    await setUpSandbox(this.parts, file);
    const circus = new ReusedCircus(environment, runtime, {
      handle: (event) => this.#handle(event),
      onHandler: (again) => effects.record(again),
    });
    this.#jest = { circus, expect: new ReusedExpect(environment.global, runtime, effects) };
    return circus;
  }

  #handle({ name }: Circus.Event): void {
    const turn = this.#turn;
    if (!turn) return;
    if (name === 'setup') {
      this.#globals.restoreExpect();
      const installed = installedIn(this.environment);
      if (installed) installed.registry.onDeclare ??= (again): void => this.#effects.record(again);
    } else if (name === 'run_start') {
      if (turn.refusal) throw turn.refusal;
      turn.hasStarted = true;
      this.#jest?.expect.beforeSnapshots(() => {
        const ended = turn.isOver ? turn : endedTurn();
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
    replace(FILE_SETTINGS, (_, original) => effects.repeatable(original));
    if (this.isPrivate) return;
    replace(RELOADING_CALLS, (name) => this.#refuse(name));
    replace(MOCKING_CALLS, (name, original) => {
      if (!effects.isLoading || !this.setupFiles.has(this.#entry ?? '')) return this.#refuse(name);
      this.#loads.watchMocks();
      return original();
    });
  }

  #refuse(call: string): never {
    const refusal = new UsageError(
      `jest.${call}() changes which modules are loaded, and with isolate: false other files share them. ` +
        "Put @isolate in the test file's docblock, which gives it a sandbox of its own.",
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
      this.runtime.teardown();
      await this.environment.teardown();
    } finally {
      this.#dropSourceMaps();
    }
  }
}
