import type { FixtureContext } from './context';
import type { MarkList, ProvidedBy } from './mark';

/** Jest's `done`. */
export type DoneCallback = (reason?: unknown) => void;

type Title = string | number | { readonly name: string };

/** A test or hook. A destructured first parameter asks for fixtures; a plain one is Jest's `done`. */
export type TestBody<Local = unknown, Named = unknown> = (
  this: Record<string, unknown>,
  fixtures: FixtureContext<Local> & Named & DoneCallback,
  done: DoneCallback,
) => unknown;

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

/** Declares a test. To use a name that the types do not know, annotate the first parameter. */
export interface DeclareTest {
  <Named = unknown>(title: Title, fn: TestBody<unknown, Named>, timeout?: number): void;
  <const List extends MarkList, Named = unknown>(
    title: Title,
    marks: List,
    fn: TestBody<ProvidedBy<List>, Named>,
    timeout?: number,
  ): void;
  readonly each: Each;
}

interface MayFail extends DeclareTest {
  /** Passes if the body throws. An error of a fixture still fails it. */
  readonly failing: DeclareTest;
}

interface MayBeFocused extends MayFail {
  readonly only: MayFail;
  readonly skip: MayFail;
}

/** The type of {@link test}. */
export interface TestApi extends MayBeFocused {
  /** Each concurrent test has its own instances of test-scoped fixtures. */
  readonly concurrent: MayBeFocused;
  todo(title: string): void;
}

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
export type JestHook = <Named = unknown>(fn: TestBody<unknown, Named>, timeout?: number) => void;
