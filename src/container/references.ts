import { types } from 'node:util';
import { partsOf, Reference, referencesIn } from '../definitions/param';
import { isObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';
import { wait, type Work } from '../definitions/work';
import { copyData } from './copy-data';
import { blame } from './failure';
import { withinLimit } from './time-limit';

/** The containers in `root` that hold a reference, however deep. Only those are copied. */
function containersOfReferences(root: unknown): Set<object> {
  const holders = new Map<object, object[]>();
  const visit = (value: object): void => {
    for (const part of value instanceof Reference ? [] : partsOf(value)) {
      if (!isObject(part) || holders.get(part)?.push(value)) continue;
      holders.set(part, [value]);
      visit(part);
    }
  };
  if (isObject(root)) visit(root);
  const affected = new Set([...holders.keys()].filter((value) => value instanceof Reference) as object[]);
  for (const value of affected) for (const holder of holders.get(value) ?? []) affected.add(holder);
  return affected;
}

function substitute(root: unknown, values: ReadonlyMap<Reference, unknown>): unknown {
  const affected = containersOfReferences(root);
  return copyData(
    root,
    (container) => affected.has(container) && !(container instanceof Reference),
    (leaf) => (leaf instanceof Reference ? values.get(leaf) : leaf),
  );
}

/** Follows a reference's path, and gives the value with the object it was read from. */
function follow(reference: Reference, start: unknown): { value: unknown; holder: unknown } {
  let found = { value: start, holder: undefined as unknown };
  for (const key of reference.path) {
    const { value } = found;
    if (value === undefined || value === null || !(key in Object(value))) {
      throw new UsageError(
        `"${reference.label}" cannot be read: ${show(value)} has no property "${key}". Correct the path.`,
        reference.site,
      );
    }
    found = { value: (value as Record<string, unknown>)[key], holder: value };
  }
  return found;
}

/** A value with what its references stand for in their place, and what its calls gave. */
export function* resolveReferences(
  root: unknown,
  valueOf: (name: string) => unknown,
  limit: number,
): Work<{ value: unknown; results: unknown[] }> {
  const values = new Map<Reference, unknown>();
  for (const reference of referencesIn(root)) {
    const { dependency, fn, args, label, site } = reference;
    const { value, holder } = follow(reference, dependency ? valueOf(dependency.name) : fn);
    if (!args) {
      values.set(reference, value);
      continue;
    }
    if (typeof value !== 'function') {
      throw new UsageError(
        `param.call("${label}") needs a function, but that is ${show(value)}. Use param.fixture for a value.`,
        site,
      );
    }
    try {
      const result: unknown = Reflect.apply(value, holder, substitute(args, values) as unknown[]);
      const remedy = "Make it finish, or raise the test's time limit.";
      values.set(
        reference,
        types.isPromise(result) ? yield* wait(withinLimit(result, limit, remedy)) : result,
      );
    } catch (error) {
      throw blame(`param.call(${label}) at ${String(site)} failed`, error, site);
    }
  }
  const results = [...values].filter(([{ args }]) => args).map(([, result]) => result);
  return { value: substitute(root, values), results };
}
