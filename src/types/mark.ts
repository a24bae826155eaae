import type { FixtureContext } from './context';
import type { FixtureKey, HandlesIn } from './known-fixtures';
import type { CustomMark, Mark, MarkList } from './mark-list';
import type { Ids, ParamRow, Resolved, Rows } from './param';

/** A truth value, or a function of the parameters and fixtures it names. Only those are set up for it. */
export type Condition<Named = unknown> =
  boolean | string | number | null | undefined | ((fixtures: FixtureContext & Named) => unknown);

type ErrorClass = abstract new (...args: never) => unknown;

/** What kind of failure is expected. */
export interface ExpectedFailure {
  reason?: string;
  /** Only an error of this class, or one of these, is expected. */
  raises?: ErrorClass | readonly ErrorClass[];
  /** A pass fails the test. The default is the `xfailStrict` setting. */
  strict?: boolean;
}

/** The options of `mark.xfail`. */
export interface XfailOptions<Named = unknown> extends ExpectedFailure {
  condition?: Condition<Named>;
  /** `false` does not run the test at all. */
  run?: boolean;
}

type Trim<Text> = Text extends ` ${infer Rest}`
  ? Trim<Rest>
  : Text extends `${infer Rest} `
    ? Trim<Rest>
    : Text;
type Split<Names> = Names extends `${infer First},${infer Rest}`
  ? [Trim<First>, ...Split<Rest>]
  : [Trim<Names>];
type Tuple = readonly unknown[] | [];
type Indirect = boolean | readonly string[];
type At<Row, Index> = Row extends readonly unknown[]
  ? Index extends keyof Row
    ? Row[Index]
    : Row[number]
  : never;

/** An indirect parameter reaches the test as its fixture's value. */
type Direct<Values, Given> = Mark<
  [Given] extends [true]
    ? unknown
    : Given extends readonly (infer Name extends string)[]
      ? Omit<Values, Name>
      : Values
>;

type Zipped<Names extends readonly unknown[], Row extends readonly unknown[], Given> = number extends
  Row['length'] | Names['length']
  ? Direct<Zip<Names, Row>, Given>
  : [Row['length']] extends [Names['length']]
    ? Direct<Zip<Names, Row>, Given>
    : { error: 'Each row must have one value for each name' };

type Zip<Names extends readonly unknown[], Row> = {
  [Index in keyof Names & `${number}` as Names[Index] & string]: At<Row, Index>;
};

type ValueIn<Row> = Row extends readonly (infer Value)[] ? Value : Row[keyof Row];

/** The options of `mark.parametrize`. */
export interface ParametrizeOptions<Value = unknown, Given extends Indirect = Indirect> {
  ids?: Ids<Value>;
  /** These parameters, or all, go to the fixtures of their names as `request.param`. */
  indirect?: Given;
}

/** The marks that the package itself acts on. */
export interface BuiltInMarks {
  /** Skips the test. No fixture is set up. */
  readonly skip: CustomMark<[reason?: string]>;
  /** Skips the test if the condition holds. */
  skipif<Named = unknown>(condition: Condition<Named>, reason?: string): Mark;
  /** Expects the set-up or the body to fail, and then reports the test as skipped. */
  readonly xfail: Mark & (<Named = unknown>(optionsOrReason?: XfailOptions<Named> | string) => Mark);
  /** Sets these fixtures up. Handles also add their types to the test's argument. */
  usefixtures<const Keys extends readonly FixtureKey[]>(...namesOrHandles: Keys): Mark<HandlesIn<Keys>>;
  /** Turns these autouse or `usefixtures` fixtures off. With no names, leaves the test to Jest alone. */
  readonly nofixtures: CustomMark<FixtureKey[]>;
  /** Runs the test once for each row. Several of these multiply. */
  parametrize<
    const Names extends `${string},${string}` | readonly string[],
    Row extends Tuple | ParamRow<Tuple>,
    const Given extends Indirect = false,
    Named = unknown,
  >(
    names: Names,
    rows: Rows<Row, unknown, Named>,
    options?: ParametrizeOptions<NoInfer<ValueIn<Resolved<Row>>>, Given>,
  ): Zipped<
    Names extends readonly string[] ? Names : Split<Names>,
    Resolved<Row> & readonly unknown[],
    Given
  >;
  parametrize<const Name extends string, Row, const Given extends Indirect = false, Named = unknown>(
    name: Name,
    rows: Rows<Row, unknown, Named>,
    options?: ParametrizeOptions<NoInfer<Resolved<Row>>, Given>,
  ): Name extends `${string},${string}`
    ? { error: 'With several names, each row must be an array' }
    : Direct<Record<Trim<Name> & string, Resolved<Row>>, Given>;
  parametrize<Row extends object, const Given extends Indirect = false>(
    rows: Iterable<Row>,
    options?: ParametrizeOptions<NoInfer<ValueIn<Resolved<Row>>>, Given>,
  ): Direct<Resolved<Row>, Given>;
  /** `'action:message:category'`, for `process.emitWarning` and `console.warn`. */
  filterwarnings(
    ...filters: ('error' | 'ignore' | 'default' | `${'error' | 'ignore' | 'default'}:${string}`)[]
  ): Mark;
  /** The time limit of the body, and of each set-up and teardown that has none of its own. */
  timeout(milliseconds: number): Mark;
  /** A place in the block: 0, 1, 2... run first, and -1 runs last. */
  order(place: number): Mark;
  /** Skips the test unless these tests of the file have passed. */
  depends(...titles: string[]): Mark;
  /** Marks the enclosing `describe`, or the whole file. */
  all(...marks: MarkList[]): void;
  /** Declares a custom mark, and returns it typed. `implies` adds other marks wherever it is used. */
  define<Args extends readonly unknown[] = unknown[]>(
    name: string,
    options?: { description?: string; implies?: MarkList | string | readonly (MarkList | string)[] },
  ): CustomMark<Args>;
}

/** The errors that `mark.retry` is for: an error class, a pattern or text in the message, or a predicate. */
type RetryFilter = ErrorClass | RegExp | string | ((error: Error) => unknown);

/** Built-in marks whose names a project may have given a meaning of its own, so they take any arguments. */
interface RunningMarks {
  /** Gives a failed test up to `times` more attempts, each with fresh test-scoped fixtures. */
  readonly retry: ((
    times: number,
    options?: { delay?: number; on?: RetryFilter | readonly RetryFilter[] },
  ) => Mark) &
    CustomMark;
  /** Makes `times` attempts under one name, which must all pass. */
  readonly repeat: ((times: number) => Mark) & CustomMark;
  /** On a block or file: after a failure, the later cases with the same shared parameters are skipped. */
  readonly incremental: CustomMark;
  /** Tests that hold one name never overlap, in any worker, unless all hold it `shared`. */
  readonly lock: ((name: string, options?: { shared?: boolean }) => Mark) & CustomMark;
}

/**
 * Custom marks with types of their own.
 *
 * @example
 * declare module 'fixture-preset' {
 *   interface Marks {
 *     key: CustomMark<[id: string]>;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it
export interface Marks {}

/** The type of {@link mark}. Any name that is not built in is a custom mark. */
export type MarkFactory = BuiltInMarks &
  Omit<RunningMarks, keyof Marks> &
  Marks &
  Readonly<Record<string, CustomMark>>;
