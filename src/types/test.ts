import type { OWN } from './brands';
import type { FixtureContext } from './context';
import type { FixtureKey, HandlesIn, Overlay } from './known-fixtures';
import type { AddedBy, Entries, InferredEntries } from './entry';
import type { AnyOptions, Fixture, FixtureOptions, InScope, Made } from './fixture';
import type { MarkList, ProvidedBy } from './mark-list';
import type { Resolved } from './param';
import type { FixtureRequest, FixtureScope } from './request';

/** Jest's `done`. */
export type DoneCallback = (reason?: unknown) => void;

type Title = string | number | { readonly name: string };

type Body<Context> = (
  this: Record<string, unknown>,
  fixtures: Context & DoneCallback,
  done: DoneCallback,
) => unknown;

/** A test or hook. A destructured first parameter asks for fixtures; a plain one is Jest's `done`. */
export type TestBody<Local = unknown, Named = unknown> = Body<FixtureContext<Local> & Named>;

// Not FixtureContext<Overlay<...>>: to infer through that, the compiler pairs each of the names with every other.
type Shadowed<Base, Top> = {
  [Name in keyof Base as Name extends keyof Top ? never : Name]: Base[Name];
} & Top;

interface EachRow<Args extends readonly unknown[]> {
  (title: Title, fn: (...args: Args) => unknown, timeout?: number): void;
  (title: Title, marks: MarkList, fn: (...args: Args) => unknown, timeout?: number): void;
}

/** Jest's `each`. Its rows are never read as fixture names. */
export interface Each {
  <Row extends readonly [unknown, ...unknown[]]>(table: readonly Row[]): EachRow<[...Row, DoneCallback]>;
  <Row extends readonly unknown[]>(table: readonly Row[]): EachRow<[...Row]>;
  <Row>(table: readonly Row[]): EachRow<[row: Row, done: DoneCallback]>;

  <Row = Record<string, unknown>>(
    headings: TemplateStringsArray,
    ...cells: unknown[]
  ): EachRow<[row: Row, done: DoneCallback]>;
}

/** Declares a test. To use a name that the types do not know, give it as a type argument. */
export interface DeclareTest<Own = unknown> {
  <Named = unknown>(title: Title, fn: TestBody<Own, Named>, timeout?: number): void;
  <const List extends MarkList, Named = unknown>(
    title: Title,
    marks: List,
    fn: Body<Shadowed<FixtureContext<Own>, ProvidedBy<List>> & Named>,
    timeout?: number,
  ): void;
  readonly each: Each;
}

interface MayFail<Own> extends DeclareTest<Own> {
  /** Passes if the body throws. An error of a fixture still fails it. */
  readonly failing: DeclareTest<Own>;
}

interface MayBeFocused<Own> extends MayFail<Own> {
  readonly only: MayFail<Own>;
  readonly skip: MayFail<Own>;
}

type Same<One, Other> =
  (<T>() => T extends One ? 1 : 2) extends <T>() => T extends Other ? 1 : 2 ? true : false;

/** A pattern adds no one name, and an override of the same type changes nothing. */
type With<Own, Name, Value> = Name extends string
  ? string extends Name
    ? Own
    : Name extends keyof Own
      ? Same<Own[Name], Value> extends true
        ? Own
        : Overlay<Own, Record<Name, Value>>
      : Own & Record<Name, Value>
  : Own;

/** One object for an intersection with a member for each fixture, which is slow to intersect again. */
type Flat<Own> = { [Name in keyof Own]: Own[Name] };

/** The type of `test.extend`. */
export interface Extend<Own, Seen = Flat<Own>> {
  /** Adds a fixture, from the arguments of `fixture`. */
  <const Name extends string | RegExp, Result, Named = unknown>(
    name: Name,
    fn: (fixtures: FixtureContext<Seen> & Named) => Result,
  ): TestApi<With<Own, Name, Made<Result>>>;
  /** Adds a fixture, from the arguments of `fixture`. */
  <
    const Name extends string | RegExp,
    Result,
    Scope extends FixtureScope = 'test',
    Row = unknown,
    Defaults extends object = AnyOptions,
    const Use extends readonly FixtureKey[] = [],
    Named = unknown,
    NamedByRows = unknown,
  >(
    name: Name,
    options: FixtureOptions<Scope, Row, Defaults, Use, NamedByRows, Seen>,
    fn: (
      fixtures: FixtureContext<Seen, FixtureRequest<Resolved<Row>, Defaults>> & HandlesIn<Use> & Named,
    ) => Result,
  ): TestApi<With<Own, Name, InScope<Made<Result>, Scope>>>;
  /** Adds a fixture whose value is each of its `params` in turn. */
  <
    const Name extends string | RegExp,
    Row,
    Scope extends FixtureScope = 'test',
    const Use extends readonly FixtureKey[] = [],
    Named = unknown,
  >(
    name: Name,
    options: FixtureOptions<Scope, Row, AnyOptions, Use, Named, Seen> & { params: unknown },
  ): TestApi<With<Own, Name, InScope<Resolved<Row>, Scope>>>;
  /** Makes these fixtures visible and typed. Only what a test needs is set up. */
  <const Handles extends readonly Exclude<FixtureKey, string>[]>(
    ...handles: Handles
  ): TestApi<Overlay<Own, HandlesIn<Handles>>>;
  /** Adds fixtures in Playwright's and Vitest's form, with the types that are given. */
  <Added extends object = never, AddedForWorkers extends object = object>(
    entries: NoInfer<[Added] extends [never] ? never : Entries<Overlay<Seen, Added & AddedForWorkers>>>,
  ): TestApi<Overlay<Own, Added & AddedForWorkers>>;
  /** Adds fixtures in Playwright's and Vitest's form. One that calls `use` is typed by that parameter's annotation. */
  <Given, Siblings, Names extends string>(
    // Nothing fits the second member, which only infers. In one intersection, TypeScript 5.4 would type no function.
    entries:
      | InferredEntries<Seen, Names, Siblings>
      | (Given & { [Name in keyof Siblings]: Siblings[Name] } & { [OWN]: never }),
  ): TestApi<Own & AddedBy<Given, keyof Own>>;
}

/** The type of {@link test}. `Own` is the values of the fixtures that `extend` has added. */
export interface TestApi<Own = unknown> extends MayBeFocused<Own> {
  /** Each concurrent test has its own instances of test-scoped fixtures. */
  readonly concurrent: MayBeFocused<Own>;
  todo(title: string): void;
  /**
   * A new `test`, whose tests and hooks see more fixtures.
   *
   * @example
   * export const test = base.extend('db', () => openDatabase()).extend('user', ({ db }) => db.addUser());
   */
  readonly extend: Extend<Own>;
  /** Overrides fixtures for the enclosing `describe`, or the whole file. */
  use(entries: Entries<Own>): void;
  /** The handles of the fixtures that `extend` has added, for `openFixture`, `param.fixture` and `with`. */
  readonly fixtures: { readonly [Name in keyof Own]: Fixture<Name & string, Own[Name]> };
  readonly describe: DescribeApi;
  readonly beforeAll: JestHook<Own>;
  readonly beforeEach: JestHook<Own>;
  readonly afterEach: JestHook<Own>;
  readonly afterAll: JestHook<Own>;
  readonly [OWN]?: Own;
}

/**
 * The first argument of the tests, hooks and fixtures of an extended `test`, with `Extra` on top.
 *
 * @example
 * test('opens', ({ user, browser }: ContextOf<typeof test, { browser: string }>) => {});
 */
export type ContextOf<Test, Extra = unknown> = Test extends { readonly [OWN]?: infer Own }
  ? FixtureContext<Overlay<Own, Extra>>
  : never;

/** Declares a block of tests, which inherit its marks. */
export interface DeclareBlock {
  (title: Title, fn: () => void): void;
  (title: Title, marks: MarkList, fn: () => void): void;
  readonly each: Each;
}

/** The type of {@link describe}. */
export interface DescribeApi extends DeclareBlock {
  readonly only: DeclareBlock;
  readonly skip: DeclareBlock;
}

/** The type of `beforeEach` and Jest's other hooks. */
export type JestHook<Own = unknown> = <Named = unknown>(fn: TestBody<Own, Named>, timeout?: number) => void;
