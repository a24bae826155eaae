import { types } from 'node:util';
import { type Dependency, toDependency } from './fixture';
import { type Mark, toMarks } from './mark';
import { unknownKey } from './nearest';
import { AS_DATA, isObject, isPlainObject } from './plain-data';
import type { UserFunction } from './signature';
import { Site } from './site';
import { show, showAll, UsageError } from './usage-error';

/** Rows are searched only for what a file has made. */
let wholeRowsExist = false;

/** `param(value, { id, marks })`. */
export class NamedRow {
  readonly id: unknown;
  readonly marks: readonly Mark[] = [];
  readonly problem: UsageError | undefined;

  constructor(
    readonly value: unknown,
    options: unknown = {},
    ...surplus: unknown[]
  ) {
    wholeRowsExist = true;
    const misplaced = isPlainObject(options) ? surplus : [options, ...surplus];
    const problem =
      misplaced.length === 0
        ? unknownKey(options as object, ['id', 'marks'], 'param() option')
        : `param() takes one value or row, then { id, marks }, but got ${showAll(misplaced)}. Put a row's values in an array.`;
    if (problem) this.problem = new UsageError(problem);
    if (!isPlainObject(options)) return;
    this.id = options.id;
    this.marks = toMarks(options.marks);
  }
}

/** `param.fixtures(pattern)`: one row for each visible fixture that matches. */
export class MatchingFixtures {
  readonly site = Site.here();

  constructor(readonly pattern: RegExp) {
    wholeRowsExist = true;
  }

  /** It may stand for the whole list of rows, or for a stretch of one. */
  *[Symbol.iterator](): Iterator<MatchingFixtures> {
    yield this;
  }
}

let referencesExist = false;

/** `param.fixture(...)` or `param.call(...)`: a value that is known only when its test runs. */
export class Reference {
  readonly dependency: Dependency | undefined;
  readonly path: readonly string[] = [];
  readonly fn: UserFunction | undefined;

  constructor(
    target: unknown,
    /** Present for a call. */
    readonly args: readonly unknown[] | undefined,
    readonly site: Site = Site.here(),
  ) {
    referencesExist = true;
    if (typeof target === 'string') {
      const [name = '', ...path] = target.split('.');
      this.dependency = { name, site };
      this.path = path;
      return;
    }
    const dependency = toDependency(target);
    if (dependency) this.dependency = { ...dependency, site };
    else if (args && typeof target === 'function') this.fn = target as UserFunction;
    else {
      const [call, kinds] = args ? ['param.call', 'a function, '] : ['param.fixture', ''];
      throw new UsageError(
        `${call}() takes ${kinds}a fixture's name or its handle, but got ${show(target)}.`,
        site,
      );
    }
  }

  get label(): string {
    return this.dependency ? [this.dependency.name, ...this.path].join('.') : (this.fn?.name ?? '');
  }

  [AS_DATA](): unknown {
    return [this.fn ?? this.label, this.args];
  }
}

/** The values directly inside an array, plain object, Map or Set. Getters are not run. */
export function partsOf(value: object): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (types.isMap(value)) return [...value.keys(), ...value.values()];
  if (types.isSet(value)) return [...value];
  if (!isPlainObject(value)) return [];
  return Reflect.ownKeys(value).map((key): unknown => Reflect.getOwnPropertyDescriptor(value, key)?.value);
}

const NO_REFERENCES: readonly Reference[] = [];

/** Every reference in a value, each after those in its own arguments. */
export function referencesIn(value: unknown): readonly Reference[] {
  if (!referencesExist || !isObject(value)) return NO_REFERENCES;
  const found: Reference[] = [];
  const seen = new Set<object>();
  const visit = (part: unknown): void => {
    if (!isObject(part) || seen.has(part)) return;
    seen.add(part);
    const isReference = part instanceof Reference;
    for (const inner of isReference ? (part.args ?? []) : partsOf(part)) visit(inner);
    if (isReference) found.push(part);
  };
  visit(value);
  return found;
}

/** A `param()` or `param.fixtures()` among a row's values or directly inside one, where it would mean nothing. */
export function wholeRowIn(values: readonly unknown[]): NamedRow | MatchingFixtures | undefined {
  if (!wholeRowsExist) return undefined;
  const isWholeRow = (part: unknown): part is NamedRow | MatchingFixtures =>
    part instanceof NamedRow || part instanceof MatchingFixtures;
  for (const value of values) {
    const found = isWholeRow(value) ? value : isObject(value) ? partsOf(value).find(isWholeRow) : undefined;
    if (found) return found;
  }
  return undefined;
}

/** `names.map(param.fixture)` passes an index and the list too, which the user did not write. */
function withoutMapArguments(first: unknown, rest: unknown[]): unknown[] {
  const [index, list] = rest;
  const isMapped =
    rest.length === 2 && typeof index === 'number' && Array.isArray(list) && Object.is(list[index], first);
  return isMapped ? [] : rest;
}

function refuseSurplus(call: string, first: unknown, rest: unknown[], remedy: string): void {
  if (withoutMapArguments(first, rest).length > 0)
    throw new UsageError(`${call}() takes one argument, but also got ${showAll(rest)}. ${remedy}`);
}

export function createParam(): object {
  const param = (value: unknown, ...rest: unknown[]): NamedRow =>
    new NamedRow(value, ...withoutMapArguments(value, rest));
  return Object.assign(param, {
    fixture(target: unknown, ...rest: unknown[]): Reference {
      const remedy =
        'For an id or marks, write param(param.fixture(name), { id }); to call it, use param.call.';
      refuseSurplus('param.fixture', target, rest, remedy);
      return new Reference(target, undefined);
    },
    call: (target: unknown, ...args: unknown[]): Reference => new Reference(target, args),
    fixtures(pattern: unknown, ...rest: unknown[]): MatchingFixtures {
      refuseSurplus('param.fixtures', pattern, rest, 'List one param.fixtures() for each pattern.');
      if (types.isRegExp(pattern)) return new MatchingFixtures(pattern);
      throw new UsageError(`param.fixtures() takes a pattern such as /^scenario/, but got ${show(pattern)}.`);
    },
  });
}
