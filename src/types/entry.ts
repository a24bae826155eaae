// Playwright's and Vitest's form of `test.extend`.
import type { FixtureContext } from './context';
import type { FixtureLock, InScope } from './fixture';
import type { Fixtures } from './known-fixtures';
import type { FixtureScope, TestResult } from './request';

/** Hands over a fixture's value, and resolves when it is time to tear that down. */
export type Use<Value> = (value: Value) => Promise<void>;

/** The third argument of an entry's function: a part of Playwright's `testInfo`. */
export interface EntryInfo {
  readonly title: string;
  readonly file: string;
  /** How many attempts came before this one. */
  readonly retry: number;
  /** Set during teardown. */
  readonly status: TestResult['status'] | undefined;
  readonly expectedStatus: 'passed' | 'skipped';
  readonly errors: readonly unknown[];
  /** The number of the Jest worker, from 0. */
  readonly workerIndex: number;
  readonly parallelIndex: number;
  attach(name: string, attachment: { body?: string | Uint8Array; path?: string; contentType?: string }): void;
}

/** The second member of an entry that is a pair. */
export interface EntryOptions {
  /** Sets it up for every test. */
  auto?: boolean;
  /** `'file'` is `'module'`. */
  scope?: FixtureScope | 'file';
  /** The time limit in milliseconds of the set-up, and of the teardown. */
  timeout?: number;
  /** Makes the first member a value, which `test.use`, `extend` or a parameter may replace. */
  option?: boolean;
  /** Shown by `fixture-preset --fixtures`. */
  title?: string;
  box?: boolean;
  lock?: FixtureLock | readonly FixtureLock[];
  keepAlive?: boolean;
}

/** The part of Vitest's test context that an entry can name. */
interface TestContext {
  task: {
    readonly name: string;
    readonly fullTestName: string;
    readonly file: { readonly filepath: string };
  };
  signal: AbortSignal;
  onTestFinished: (teardown: () => unknown) => void;
}

type TestContextBeside<Taken> = {
  [Name in keyof TestContext as Name extends Taken ? never : Name]: TestContext[Name];
};

type AnyFunction = (...args: never) => unknown;

// As a method's, its parameters are compared both ways, so that `use` may be annotated with any value.
type EntryFunction<Value, Known> = {
  make(
    fixtures: FixtureContext<Known> & TestContextBeside<keyof Known | keyof Fixtures>,
    use: Use<Value>,
    info: EntryInfo,
  ): unknown;
}['make'];

/** A function would be called, so one that is meant as the value must be passed to `use`. */
type Constant<Value> = unknown extends Value
  ? string | number | boolean | bigint | symbol | null | undefined | NotEntry
  : Exclude<Value, AnyFunction>;

/** Any object but a function, or a pair that starts with one. */
type NotEntry =
  | Readonly<Record<string, unknown>>
  | (object & { readonly call?: never; readonly [Symbol.unscopables]?: never })
  | readonly (
      | string
      | number
      | boolean
      | bigint
      | symbol
      | null
      | undefined
      | Readonly<Record<string, unknown>>
      | (object & { readonly call?: never })
    )[];

type Entry<Value, Known> =
  | EntryFunction<Value, Known>
  | readonly [EntryFunction<Value, Known>, EntryOptions]
  | readonly [Constant<Value>, EntryOptions & { option: true }]
  | Constant<Value>;

/** Entries for fixtures whose types are known. Each may be left out. */
export type Entries<Known> = { [Name in keyof Known]?: Entry<Known[Name], Known> };

type ValueOfFunction<Fn> = Fn extends (fixtures: never, use: infer Given, ...rest: never) => unknown
  ? Given extends (value: infer Value) => unknown
    ? Value
    : unknown
  : Fn;

type ValueOfEntry<Given> = Given extends AnyFunction
  ? ValueOfFunction<Given>
  : Given extends readonly [infer Fn extends AnyFunction, infer Options]
    ? InScope<ValueOfFunction<Fn>, Options extends { scope: infer Scope } ? Scope : 'test'>
    : Given extends readonly [infer Value, { option: true }]
      ? Value
      : Given extends readonly [infer First, infer Second]
        ? (First | Second)[]
        : Given;

// It does not take the earlier values themselves: each link of a chain would then nest the one before.
type NewValues<Given, Overridden> = {
  -readonly [Name in keyof Given as Name extends Overridden ? never : Name]: ValueOfEntry<Given[Name]>;
};

/** The values that entries add to those of the names `Known`. An override keeps the type of what it overrides. */
export type AddedBy<Given, Known> = NewValues<Given, Extract<keyof Given, Known>>;

/** Entries whose types are to be inferred. `Siblings` is what is known of them before their functions are read. */
export type InferredEntries<Own, Names extends string, Siblings> = {
  [Name in Names]: NoInfer<
    Entry<
      Name extends keyof Own ? Own[Name] : unknown,
      Own & AddedBy<Siblings, keyof Own> & Record<Names, unknown>
    >
  >;
};
