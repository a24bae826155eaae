import type { PROVIDED } from './brands';
import type { FixtureKey, ValueOf } from './known-fixtures';
import type { Mark, MarkList } from './mark-list';

/** How long one instance of a fixture lives. */
export type FixtureScope = 'test' | 'describe' | 'module' | 'worker' | 'session';

/** How a test ended. */
export interface TestResult {
  /** An expected failure counts as skipped. */
  readonly status: 'passed' | 'failed' | 'skipped';
  /** What was thrown, in order. */
  readonly errors: readonly unknown[];
  /** Why it was skipped, or expected to fail. */
  readonly reason?: string;
  /** Set if it was expected to fail: whether it did. */
  readonly xfail?: 'failed' | 'passed';
}

/** What a fixture serves: a test, or for a wider scope the block or file. */
export interface TestNode {
  /** As written. */
  readonly title: string;
  /** With the describes and the id. */
  readonly name: string;
  /** What stands in brackets after the title, if the test has parameters. */
  readonly id: string | undefined;
  /** The test file. */
  readonly path: string;
  /** The parameters of the running case, by name. */
  readonly params: Readonly<Record<string, unknown>>;
  /** Closest first: the row's, the test's, the describes', the file's. */
  readonly marks: readonly Mark[];
  /** The closest mark of that name. */
  closestMark(name: string): Mark | undefined;
  /** The number of the running attempt, from 1. */
  readonly attempt: number;
  /** Adds `xfail` or custom marks to the running attempt. */
  addMark(...marks: MarkList[]): void;
  /** Adds a key and a value to the reports: to the test's entry, or in a wider fixture to the file's. */
  annotate(key: string, value: unknown): void;
  /** Adds a text, bytes or a file to the reports. A file is read at once. */
  attach(
    name: string,
    content: ({ body: string | Uint8Array; path?: undefined } | { path: string; body?: undefined }) & {
      contentType?: string;
    },
  ): void;
  /** Set in `afterEach` and during teardown. */
  readonly result: TestResult | undefined;
}

/** An entered context manager. Close it with `await using`. */
export interface Entered<Value> extends AsyncDisposable {
  readonly value: Value;
}

/** A set-up with its teardown, from {@link contextManager}. Each use runs it anew. */
export interface ContextManager<Value> {
  /** Runs the set-up. */
  enter(): Promise<Entered<Value>>;
  /** Runs the set-up, `body`, and then the teardown whatever the outcome. */
  run<Result>(body: (value: Value) => Result): Promise<Awaited<Result>>;
}

/** What `request.provide` resolves to. A fixture that returns it is typed by the value it provided. */
export type Provided<Value> = void & { readonly [PROVIDED]: Value };

/** The `request` that any fixture, test or hook can ask for. */
export interface FixtureRequest<Param = unknown, Options = Readonly<Record<string, unknown>>> {
  /** The name the fixture was asked for under. In a test, `undefined`. */
  readonly fixtureName: string;
  readonly scope: FixtureScope;
  /** The value from `params` or from an indirect parameter. */
  readonly param: Param;
  /** The fixture's `defaults`, overlaid by marks of its name and by dotted parameters. */
  readonly options: Options;
  /** Aborts when a time limit is exceeded or the run is stopped. */
  readonly signal: AbortSignal;
  readonly node: TestNode;
  /** Adds a teardown. They run last first. */
  readonly defer: (teardown: () => unknown) => void;
  /** Enters a context manager or adopts a disposable, until teardown, and gives its value. */
  readonly enter: {
    <Value>(resource: ContextManager<Value>): Promise<Value>;
    <Resource extends Disposable | AsyncDisposable>(
      resource: Resource | PromiseLike<Resource>,
    ): Promise<Resource>;
  };
  /**
   * Hands over the fixture's value from inside a callback, and resolves at teardown.
   *
   * @example
   * fixture('tx', ({ db, request }) => db.transaction((tx) => request.provide(tx)));
   */
  readonly provide: <Value>(value: Value) => Promise<Provided<Value>>;
  /** Sets up a fixture that is chosen at run time, and gives its value. */
  readonly get: <const Key extends FixtureKey>(nameOrHandle: Key) => Promise<ValueOf<Key>>;
}
