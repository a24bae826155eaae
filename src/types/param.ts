import type { AnyValue, REFERENCE, ROW, VALUE } from './brands';
import type { FixtureContext } from './context';
import type { FixtureKey, ValueOf } from './known-fixtures';
import type { MarkList } from './mark-list';

/** A row with an id or marks, from {@link param}. */
export interface ParamRow<Value> {
  readonly [ROW]: Value;
}

/** Stands for a value that is known only when the test runs. */
export interface ParamReference<Value> {
  readonly [REFERENCE]: Value;
}

type Opaque = ((...args: never) => unknown) | Date | RegExp | Error | PromiseLike<unknown> | ArrayBufferView;

/** Includes `true` if there is a reference within the first few levels. */
type HoldsReference<Value, Depth extends unknown[] = []> =
  Value extends ParamReference<unknown>
    ? true
    : Depth['length'] extends 6
      ? false
      : Value extends Opaque
        ? false
        : Value extends ReadonlyMap<infer Key, infer Item>
          ? HoldsReference<Key | Item, [0, ...Depth]>
          : Value extends readonly (infer Item)[] | ReadonlySet<infer Item>
            ? HoldsReference<Item, [0, ...Depth]>
            : Value extends object
              ? HoldsReference<Value[keyof Value], [0, ...Depth]>
              : false;

/** A row as the test gets it: without `param()`, and with values in place of references. */
export type Resolved<Value> =
  Value extends ParamRow<infer Inner>
    ? Resolved<Inner>
    : Value extends ParamReference<infer Target>
      ? Target
      : true extends HoldsReference<Value>
        ? Value extends ReadonlyMap<infer Key, infer Item>
          ? Map<Resolved<Key>, Resolved<Item>>
          : Value extends ReadonlySet<infer Item>
            ? Set<Resolved<Item>>
            : { [Key in keyof Value]: Resolved<Value[Key]> }
        : Value;

type RowList<Row> = Iterable<Row> | AsyncIterable<Row> | PromiseLike<Iterable<Row>>;

/** Rows, or a function that computes them from the fixtures and parameters it names. */
export type Rows<Row, Local = unknown, Named = unknown> =
  RowList<Row> | ((fixtures: FixtureContext<Local> & Named) => RowList<Row>);

type Id = string | number | boolean | null | undefined;

/** One id for each row, or a function that gives one for each value. Nothing means the default id. */
export type Ids<Value> = readonly Id[] | ((value: Value, index: number) => Id);

type Follow<Value, Path> = Path extends `${infer Key}.${infer Rest}`
  ? Follow<Follow<Value, Key>, Rest>
  : Path extends keyof Value
    ? Value[Path]
    : Value extends readonly (infer Item)[]
      ? Item
      : unknown;

type AtPath<Key> = Key extends `${infer Name}.${infer Path}` ? Follow<ValueOf<Name>, Path> : ValueOf<Key>;

type ResultOf<Fn> = Fn extends (...args: never) => infer Result ? Awaited<Result> : unknown;

/** A value, or one with references in place of it or of its parts. */
type Deferrable<Value> =
  | Value
  | ParamReference<Value>
  | ([unknown] extends [Value]
      ? never
      : Value extends Opaque
        ? never
        : Value extends object
          ? { [Key in keyof Value]: Deferrable<Value[Key]> }
          : never);

/** The type of {@link param}. */
export interface ParamFactory {
  /** Gives one row an id or marks. For several names, `value` is the whole row. */
  <Value extends AnyValue>(value: Value, options?: { id?: string; marks?: MarkList }): ParamRow<Value>;
  <Value>(value: Value, options?: { id?: string; marks?: MarkList }): ParamRow<Value>;
  /** Stands for a fixture's value, or with a path such as `'user.address.city'` for a part of it. */
  fixture<const Key extends FixtureKey>(nameOrHandle: Key): ParamReference<AtPath<Key>>;
  /** Stands for the result of a call, made when the test runs. Arguments may hold references. */
  call<const Key extends string | { readonly [VALUE]: unknown }>(
    fixturePath: Key,
    ...args: unknown[]
  ): ParamReference<ResultOf<AtPath<Key>>>;
  call<Args extends unknown[], Result>(
    fn: (...args: Args) => Result,
    ...args: NoInfer<{ [At in keyof Args]: Deferrable<Args[At]> }>
  ): ParamReference<Awaited<Result>>;
  /** One row for each visible fixture whose name matches. Give `Value` to type them. */
  fixtures<Value = unknown>(pattern: RegExp): ParamReference<Value> & Iterable<ParamReference<Value>>;
}
