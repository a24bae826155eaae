import { isPlainObject } from './plain-data';

/** A claim on a name. Tests that hold one name never overlap, unless all hold it `shared`. */
export interface Lock {
  readonly name: string;
  readonly shared: boolean;
}

function readLock(given: unknown): Lock | undefined {
  const { name, shared = false, ...others } = isPlainObject(given) ? given : { name: given };
  const isValid =
    typeof name === 'string' &&
    name !== '' &&
    typeof shared === 'boolean' &&
    Object.keys(others).length === 0;
  return isValid ? { name, shared } : undefined;
}

/** Reads a fixture's `lock` option: a name, `{ name, shared }` or an array of those. Nothing if it is not valid. */
export function readLocks(given: unknown): readonly Lock[] | undefined {
  if (given === undefined) return [];
  const locks = Array.from(Array.isArray(given) ? (given as unknown[]) : [given], readLock);
  return locks.every((lock): lock is Lock => lock !== undefined) ? locks : undefined;
}
