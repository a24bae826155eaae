import { types } from 'node:util';
import { type Dependency, toDependency } from './fixture';
import { type Mark, toMarks } from './mark';
import { unknownKey } from './nearest';
import { AS_DATA, isObject, isPlainObject } from './plain-data';
import type { UserFunction } from './signature';
import { Site } from './site';
import { show, UsageError } from './usage-error';

/** `param(value, { id, marks })`. */
export class NamedRow {
  readonly id: unknown;
  readonly marks: readonly Mark[] = [];
  readonly problem: UsageError | undefined;

  constructor(
    readonly value: unknown,
    options: unknown = {},
  ) {
    const problem = isPlainObject(options)
      ? unknownKey(options, ['id', 'marks'], 'param() option')
      : `param() takes one value or row, then { id, marks }, but got ${show(options)}. Put a row's values in an array.`;
    if (problem) this.problem = new UsageError(problem);
    if (!isPlainObject(options)) return;
    this.id = options.id;
    this.marks = toMarks(options.marks);
  }
}

/** `param.fixtures(pattern)`: one row for each visible fixture that matches. */
export class MatchingFixtures {
  readonly site = Site.here();

  constructor(readonly pattern: RegExp) {}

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

export function createParam(): object {
  return Object.assign((value: unknown, options?: unknown): NamedRow => new NamedRow(value, options), {
    fixture: (target: unknown): Reference => new Reference(target, undefined),
    call: (target: unknown, ...args: unknown[]): Reference => new Reference(target, args),
    fixtures(pattern: unknown): MatchingFixtures {
      if (types.isRegExp(pattern)) return new MatchingFixtures(pattern);
      throw new UsageError(`param.fixtures() takes a pattern such as /^scenario/, but got ${show(pattern)}.`);
    },
  });
}
