/** Makes temporary folders. They are removed at the end of a run in which nothing failed. */
export interface TmpPathFactory {
  /** Makes a new empty folder, and returns its path. */
  mktemp(name?: string): string;
  /** The folder that holds all temporary folders of the run. */
  readonly basePath: string;
}

/** Changes that are undone after the test. A `describe`, `module` or `worker` fixture gets its own, undone at its teardown. */
export interface MonkeyPatch {
  /** Sets an entry of a map. */
  set<Key, Value>(
    target: Map<Key, Value> | WeakMap<Key & object, Value>,
    key: NoInfer<Key>,
    value: NoInfer<Value>,
  ): void;
  /** Sets a property, or adds one. */
  set<Target extends object, Key extends keyof Target | (PropertyKey & NonNullable<unknown>)>(
    target: Target,
    key: Key,
    value: Key extends keyof Target ? Target[Key] : unknown,
  ): void;
  /** Deletes an entry of a map. */
  delete<Key>(target: Map<Key, unknown> | WeakMap<Key & object, unknown>, key: NoInfer<Key>): void;
  delete(target: object, key: PropertyKey): void;
  /** Sets an environment variable, for child processes too. */
  setEnv(name: string, value: string | number | boolean | undefined): void;
  deleteEnv(name: string): void;
  /** Changes the working folder. */
  chdir(folder: string): void;
  /** Undoes everything now. */
  undo(): void;
}

/** What the test has written, which is kept from the terminal. */
export interface Capture {
  /** From `process.stdout`, `console.log` and the like. */
  readonly stdout: string;
  /** From `process.stderr`, `console.error` and `console.warn`. */
  readonly stderr: string;
  /** The calls of the console, one by one. */
  readonly console: readonly { readonly method: string; readonly text: string }[];
  /** Returns what has been captured, and starts afresh. */
  read(): { stdout: string; stderr: string };
}

/** A call of `process.emitWarning` or `console.warn`. */
export interface RecordedWarning {
  readonly message: string;
  /** Such as `DeprecationWarning`. For `console.warn` it is `ConsoleWarning`. */
  readonly category: string;
  readonly code: string | undefined;
}

/** Jest's fake timers. The methods are those of the `jest` object. */
export interface Clock {
  now(): number;
  getRealSystemTime(): number;
  setSystemTime(now?: number | Date): void;
  getTimerCount(): number;
  clearAllTimers(): void;
  advanceTimersByTime(milliseconds: number): void;
  advanceTimersByTimeAsync(milliseconds: number): Promise<void>;
  advanceTimersToNextTimer(steps?: number): void;
  advanceTimersToNextTimerAsync(steps?: number): Promise<void>;
  runAllTicks(): void;
  runAllTimers(): void;
  runAllTimersAsync(): Promise<void>;
  runOnlyPendingTimers(): void;
  runOnlyPendingTimersAsync(): Promise<void>;
}

/** Runs steps of a test that can fail without ending it. */
export interface Subtests {
  /** A failure is recorded under `name`, and fails the test at its end. */
  test(name: string, fn: () => unknown): Promise<void>;
}

/** The fixtures that are always there. A definition of the same name overrides one. */
export interface BuiltInFixtures {
  /** A new empty folder. It is removed after a pass, and kept and printed after a failure. */
  tmpPath: string;
  /** Makes temporary folders, for fixtures of any scope. */
  tmpPathFactory: TmpPathFactory;
  /** Changes properties, the environment and the working folder, and restores them. */
  monkeypatch: MonkeyPatch;
  /** Records what is written to the console, stdout and stderr. */
  capture: Capture;
  /** The warnings so far, which are kept from the terminal. */
  warnings: RecordedWarning[];
  /** Turns on Jest's fake timers, and restores the real ones. `mark.clock({ now })` configures them. */
  clock: Clock;
  /** Runs steps whose failures are recorded by name while the test goes on. */
  subtests: Subtests;
}
