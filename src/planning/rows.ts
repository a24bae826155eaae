import type { Mark } from '../definitions/mark';
import { MatchingFixtures, NamedRow, Reference, referencesIn, wholeRowIn } from '../definitions/param';
import { isObject, isPlainObject } from '../definitions/plain-data';
import { count, show, UsageError } from '../definitions/usage-error';
import { isThenable } from '../definitions/work';
import type { Axis } from './axis';
import { idOf, numberDuplicates } from './ids';
import type { Level } from './level';

export interface Row {
  /** One for each name of its axis. */
  readonly values: readonly unknown[];
  id: string;
  readonly index: number;
  readonly marks: readonly Mark[];
  readonly hasReferences: boolean;
}

const NO_MARKS: readonly Mark[] = [];

function valuesOf(row: unknown, index: number, { form, names, subject, site }: Axis): readonly unknown[] {
  if (form === 'value') return [row];
  const fail = (cause: string): never => {
    throw new UsageError(`Row ${index + 1} of ${subject} ${cause}\n  row: ${show(row)}`, site);
  };
  if (form === 'array') {
    const remedy = `Give each row an array with one value for each of ${names.join(', ')}.`;
    if (!Array.isArray(row)) return fail(`is not an array. ${remedy}`);
    if (row.length !== names.length)
      fail(`has ${count(row.length, 'value')} for ${count(names.length, 'name')}. ${remedy}`);
    return row as unknown[];
  }
  if (
    !isPlainObject(row) ||
    Object.keys(row).length !== names.length ||
    !names.every((name) => Object.hasOwn(row, name))
  ) {
    return fail(`does not have the keys of the first row. Give each row exactly ${names.join(', ')}.`);
  }
  return names.map((name) => row[name]);
}

function checkedId(id: unknown, index: number, { subject, site }: Axis): string | undefined {
  if (id === undefined || id === null) return undefined;
  const text = idOf(id);
  if (text !== undefined) return text;
  throw new UsageError(`The id of row ${index + 1} of ${subject} is ${show(id)}. Give a string.`, site);
}

/** What an `ids` function makes of a value. Nothing, or the value itself, leaves the default id. */
function chosenId(value: unknown, index: number, axis: Axis, warnings: Set<string>): string | undefined {
  if (typeof axis.ids !== 'function') return undefined;
  const chosen = (axis.ids as (...args: unknown[]) => unknown)(value, index);
  if (chosen === undefined || chosen === null || (chosen === value && isObject(value))) return undefined;
  if (!isThenable(chosen)) {
    const id = idOf(chosen);
    if (id === undefined) {
      warnings.add(
        `The ids function of ${axis.subject} (${String(axis.site)}) returned an object or a nameless function, ` +
          'so the default id is used. Return a string, or nothing.',
      );
    }
    return id;
  }
  // The message below is the one error to report.
  chosen.then(undefined, () => undefined);
  throw new UsageError(
    `The ids function of ${axis.subject} returned a promise. Make it synchronous, or compute the rows in an ` +
      'async function and name each with param(value, { id }).',
    axis.site,
  );
}

function defaultId(values: readonly unknown[], index: number, axis: Axis, warnings: Set<string>): string {
  const parts = values.map(
    (value, position) =>
      chosenId(value, index, axis, warnings) ?? idOf(value) ?? `${axis.names[position]}${index}`,
  );
  return parts.length === 1 ? (parts[0] as string) : parts.join('-');
}

/** Whether the rows depend on what is visible from where they are used. */
export const dependsOnLevel = (items: readonly unknown[]): boolean =>
  items.some((item) => item instanceof MatchingFixtures);

export function buildRows(
  axis: Axis,
  given: readonly unknown[],
  level: Level,
  warnings: Set<string>,
): readonly Row[] {
  const { ids, subject, site } = axis;
  const matches = (item: MatchingFixtures): Reference[] =>
    level.names
      .filter((name) => name.search(item.pattern) >= 0 && !axis.names.includes(name))
      .map((name) => new Reference(name, undefined, item.site));
  const items = dependsOnLevel(given)
    ? given.flatMap((item) => (item instanceof MatchingFixtures ? matches(item) : [item]))
    : given;

  if (ids !== undefined && typeof ids !== 'function') {
    if (!Array.isArray(ids)) {
      throw new UsageError(
        `The ids of ${subject} must be an array or a function, but are ${show(ids)}.`,
        site,
      );
    }
    if (ids.length !== items.length) {
      throw new UsageError(
        `${subject} has ${count(ids.length, 'id')} for ${count(items.length, 'row')}. Give one id for each row.`,
        site,
      );
    }
  }

  const rows = Array.from(items, (item, index): Row => {
    const named = item instanceof NamedRow ? item : undefined;
    if (named?.problem) throw named.problem;
    const values = valuesOf(named ? named.value : item, index, axis);
    const stray = wholeRowIn(values);
    if (stray) {
      throw new UsageError(
        `Row ${index + 1} of ${subject} has ${stray instanceof NamedRow ? 'param()' : 'param.fixtures()'} inside ` +
          'it. That stands for whole rows: put it directly in the list of rows.',
        site,
      );
    }
    const chosen = named?.id ?? (Array.isArray(ids) ? (ids[index] as unknown) : undefined);
    const id = checkedId(chosen, index, axis) ?? defaultId(values, index, axis, warnings);
    return {
      values,
      id,
      index,
      marks: named?.marks ?? NO_MARKS,
      hasReferences: referencesIn(values).length > 0,
    };
  });
  numberDuplicates(rows.map((row) => row.id)).forEach((id, index) => ((rows[index] as Row).id = id));
  return rows;
}
