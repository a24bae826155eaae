import type { Dependency } from '../definitions/fixture';
import { type Mark, originOf } from '../definitions/mark';
import { unknownKey } from '../definitions/nearest';
import { NamedRow } from '../definitions/param';
import { isObject, isPlainObject } from '../definitions/plain-data';
import { readNames, type UserFunction } from '../definitions/signature';
import type { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { isThenable } from '../definitions/work';
import type { FixtureStep } from './graph';
import { RowList } from './row-list';

/** One thing that multiplies a test: a `parametrize` mark, or a fixture's `params`. */
export interface Axis {
  readonly names: readonly string[];
  /** For each name, whether it goes to the fixture of that name. */
  readonly indirect: readonly boolean[];
  /** Whether a row is the one value, an array of values, or an object keyed by the names. */
  readonly form: 'value' | 'array' | 'object';
  readonly ids: unknown;
  /** The rows as given, unless they have to be computed. */
  readonly items: readonly unknown[] | undefined;
  readonly source: unknown;
  /** What a rows function names. */
  readonly dependencies: readonly Dependency[];
  /** For messages. */
  readonly subject: string;
  readonly site: Site;
  readonly timeout?: number | undefined;
}

/** An iterator can be read only once, and several tests may use it. */
const drained = new WeakMap<object, () => readonly unknown[]>();

/** Reads an iterable of rows, giving up on one that may be endless. */
export function readRows(source: unknown, subject: string, site: Site): readonly unknown[] {
  if (!isObject(source) || !(Symbol.iterator in source)) {
    throw new UsageError(
      `The rows of ${subject} must be an array, another iterable or a function that returns one, but are ${show(source)}.`,
      site,
    );
  }
  if (Array.isArray(source)) return RowList.checked(source, subject, site);
  const again = drained.get(source);
  if (again) return again();
  const iterator = (source as Iterable<unknown>)[Symbol.iterator]();
  const isOneShot = (iterator as unknown) === source;
  try {
    const list = new RowList(subject, site);
    for (const row of { [Symbol.iterator]: (): Iterator<unknown> => iterator }) list.add(row);
    if (isOneShot) drained.set(source, () => list.rows);
    return list.rows;
  } catch (error) {
    if (isOneShot) drained.set(source, rethrow(error));
    throw error;
  }
}

const rethrow = (error: unknown) => (): never => {
  throw error;
};

function readSource(
  source: unknown,
  subject: string,
  site: Site,
): Pick<Axis, 'items' | 'source' | 'dependencies'> {
  if (typeof source === 'function') {
    const { dependencies, problem } = readNames(source as UserFunction);
    if (problem) throw new UsageError(`The rows function of ${subject} ${problem}`, site);
    return { items: undefined, source, dependencies: dependencies.map((asked) => ({ ...asked, site })) };
  }
  const isLater = isThenable(source) || (isObject(source) && Symbol.asyncIterator in source);
  return { items: isLater ? undefined : readRows(source, subject, site), source, dependencies: [] };
}

export function fixtureAxis({ name, definition }: FixtureStep): Axis {
  const { params, ids, site, timeout } = definition;
  const subject = `fixture "${name}"`;
  return {
    names: [name],
    indirect: [true],
    form: 'value',
    ids,
    subject,
    site,
    timeout,
    ...readSource(params, subject, site),
  };
}

export function markAxis(mark: Mark, fallback: Site): Axis {
  const site = originOf(mark)?.site ?? fallback;
  const fail = (cause: string): never => {
    throw new UsageError(`mark.parametrize is not valid. ${cause}`, site);
  };
  const { args, options } = mark;
  const [first] = args;
  if (args.length === 0 || args.length > 2 || (args.length === 1 && typeof first === 'string')) {
    fail(
      "Give it names and an array of rows, as in ('a, b', [[1, 2]]), or objects, as in ([{ a: 1, b: 2 }]).",
    );
  }
  const unknown = unknownKey(options, ['ids', 'indirect'], 'option');
  if (unknown) fail(unknown);

  let names: unknown[];
  let form: Axis['form'] = 'array';
  if (args.length === 1) {
    form = 'object';
    const { items } = readSource(first, 'mark.parametrize', site);
    if (!items) return fail("Rows that are computed need their names first, as in ('a, b', fn).");
    const sample = items[0] instanceof NamedRow ? items[0].value : items[0];
    if (items.length > 0 && !isPlainObject(sample))
      fail(`Without names, each row must be an object, not ${show(sample)}.`);
    names = Object.keys(sample ?? {});
  } else if (typeof first === 'string') {
    names = first.split(',').flatMap((name) => name.trim() || []);
    if (names.length === 1) form = 'value';
  } else names = Array.isArray(first) ? first : [first];

  if (
    !names.every((name): name is string => typeof name === 'string') ||
    (names.length === 0 && form !== 'object')
  ) {
    return fail(`The names must be a string such as 'a, b' or an array of strings, but are ${show(first)}.`);
  }
  if (names.includes('request')) fail('The name "request" is taken by the request object. Choose another.');

  const { indirect = false, ids } = options;
  const indirectNames: unknown = typeof indirect === 'boolean' ? (indirect ? names : []) : indirect;
  if (!Array.isArray(indirectNames) || indirectNames.some((name) => !names.includes(name as string))) {
    return fail(
      `indirect must be true or a list of its names (${names.join(', ')}), but is ${show(indirect)}.`,
    );
  }
  const subject = `mark.parametrize("${names.join(', ')}")`;
  const isIndirect = names.map((name) => indirectNames.includes(name) && !name.includes('.'));
  return { names, indirect: isIndirect, form, ids, subject, site, ...readSource(args.at(-1), subject, site) };
}
