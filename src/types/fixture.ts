import type { PROVIDED, VALUE } from './brands';
import type { FixtureContext } from './context';
import type { FixtureKey, HandlesIn } from './known-fixtures';
import type { Mark } from './mark-list';
import type { Ids, Resolved, Rows } from './param';
import type { FixtureRequest, FixtureScope } from './request';

export type AnyOptions = Readonly<Record<string, unknown>>;

/** The value that a fixture's function yields, returns or provides. */
export type Made<Result> = 0 extends 1 & Result
  ? Result
  : Result extends Generator<infer Value, unknown, never> | AsyncGenerator<infer Value, unknown, never>
    ? Value
    : Awaited<Result> extends { readonly [PROVIDED]: infer Value }
      ? Value
      : Awaited<Result>;

type Frozen<Value> = Value extends Date | RegExp | ArrayBufferView
  ? Value
  : Value extends ReadonlyMap<infer Key, infer Item>
    ? ReadonlyMap<Frozen<Key>, Frozen<Item>>
    : Value extends ReadonlySet<infer Item>
      ? ReadonlySet<Frozen<Item>>
      : { readonly [Key in keyof Value]: Frozen<Value[Key]> };

type RemoteMember<Value> = Value extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : Value extends object
    ? Frozen<Value>
    : Value;

/** A session fixture's value as tests get it: frozen data, and its top-level functions as async calls. */
export type Remote<Value> = Value extends
  | ((...args: never) => unknown)
  | Date
  | RegExp
  | ArrayBufferView
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>
  ? RemoteMember<Value>
  : { readonly [Key in keyof Value]: RemoteMember<Value[Key]> };

export type InScope<Value, Scope> = [Scope] extends ['session'] ? Remote<Value> : Value;

/** A name that tests hold while they run. They never overlap, unless all hold it `shared`. */
export type FixtureLock = string | { readonly name: string; readonly shared?: boolean };

/** The options of {@link fixture}. */
export interface FixtureOptions<
  Scope extends FixtureScope = FixtureScope,
  Row = unknown,
  Defaults = AnyOptions,
  Use extends readonly FixtureKey[] = readonly FixtureKey[],
  Named = unknown,
  Local = unknown,
> {
  /** How long one instance lives. The default is `'test'`. */
  scope?: Scope;
  /** Sets it up for every test that can see it, or for those whose marks match an expression. */
  autouse?: boolean | string;
  /** Runs every test that needs the fixture once for each of these. The value is `request.param`. */
  params?: Rows<Row, Local & HandlesIn<Use>, Named>;
  ids?: Ids<NoInfer<Resolved<Row>>>;
  /** The fixture's `request.options`, before marks and parameters change them. */
  defaults?: Defaults;
  /** Fixtures to set up first. Handles also add their types. */
  use?: Use;
  /** The time limit in milliseconds of the set-up, and of each teardown. The default is the test's. */
  timeout?: number;
  /** Held by every test that needs the fixture, in any worker, from its set-up to its teardown. */
  lock?: FixtureLock | readonly FixtureLock[];
  /** Keeps a `session` fixture up between runs of watch mode, until its code or one of its inputs changes. */
  keepAlive?: 'session' extends NoInfer<Scope> ? boolean : false;
  /** Shown by `fixture-preset --fixtures`. */
  description?: string;
}

/** A defined fixture. Pass it to `use`, `mark.usefixtures` or `param.fixture` to have its type there. */
export interface Fixture<
  Name extends string = string,
  Value = unknown,
  Scope extends FixtureScope = FixtureScope,
  Param = unknown,
  Options = AnyOptions,
> {
  readonly name: Name;
  readonly scope: Scope;
  readonly [VALUE]: InScope<Value, Scope>;
  /** Defines a copy under another name: a second instance, or the same fixture in another scope. */
  as<const CopyName extends string, CopyScope extends FixtureScope = Scope, Row = Param>(
    name: CopyName,
    options?: FixtureOptions<CopyScope, Row, Options>,
  ): Fixture<CopyName, Value, CopyScope, Resolved<Row>, Options>;
  /** A mark that sets these options of the fixture. */
  with(options: Partial<Options>): Mark<string extends Name ? unknown : Record<Name, InScope<Value, Scope>>>;
}

export type NameOf<Name> = Name extends string ? Name : string;

/** The type of {@link fixture}. */
export interface FixtureFactory {
  <const Name extends string | RegExp, Result, Named = unknown>(
    name: Name,
    fn: (fixtures: FixtureContext & Named) => Result,
  ): Fixture<NameOf<Name>, Made<Result>, 'test'>;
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
    options: FixtureOptions<Scope, Row, Defaults, Use, NamedByRows>,
    fn: (fixtures: FixtureContext<HandlesIn<Use>, FixtureRequest<Resolved<Row>, Defaults>> & Named) => Result,
  ): Fixture<NameOf<Name>, Made<Result>, Scope, Resolved<Row>, Defaults>;
  <
    const Name extends string | RegExp,
    Row,
    Scope extends FixtureScope = 'test',
    const Use extends readonly FixtureKey[] = [],
    Named = unknown,
  >(
    name: Name,
    options: FixtureOptions<Scope, Row, AnyOptions, Use, Named> & { params: unknown },
  ): Fixture<NameOf<Name>, Resolved<Row>, Scope, Resolved<Row>>;
}
