import { types } from 'node:util';
import type { Realm } from '../container/instance-spec';
import { isObject, isPlainObject, put } from '../definitions/plain-data';

function kindOf(value: unknown): string {
  if (!isObject(value) || typeof value === 'function') return `a ${typeof value}`;
  return `an instance of ${(value.constructor as { name?: string } | undefined)?.name ?? 'a class'}`;
}

const isLeaf = (value: object): boolean =>
  types.isDate(value) ||
  types.isRegExp(value) ||
  types.isArrayBufferView(value) ||
  types.isArrayBuffer(value) ||
  types.isNativeError(value);

/** Describes the first part of a value that would not survive a trip to another process, as in `x.db is a function`. */
export function findUncrossable(value: unknown, path: string, seen = new Set<object>()): string | undefined {
  if (!isObject(value)) return typeof value === 'symbol' ? `${path} is a symbol` : undefined;
  if (seen.has(value) || isLeaf(value)) return undefined;
  seen.add(value);
  let parts: (readonly [string, unknown])[];
  if (types.isProxy(value)) return `${path} is a Proxy`;
  if (isPlainObject(value)) parts = Object.entries(value).map(([key, part]) => [`${path}.${key}`, part]);
  else if (
    (Array.isArray(value) || types.isMap(value) || types.isSet(value)) &&
    /^(Array|Map|Set)$/.test(value.constructor.name)
  ) {
    parts = Array.from(value as Iterable<unknown>, (part, at) => [`${path}[${at}]`, part]);
  } else return `${path} is ${kindOf(value)}`;
  for (const [place, part] of parts) {
    const found = findUncrossable(part, place, seen);
    if (found) return found;
  }
  return undefined;
}

/** `Object.freeze` does not stop the methods of a Map, Set or Date. */
function lock(value: object, realm: Realm): void {
  const refuse = (): never => {
    throw new realm.globalThis.TypeError(
      "A session fixture's data is frozen. Copy it, or change it through one of the fixture's functions.",
    );
  };
  if (types.isMap(value) || types.isSet(value) || types.isDate(value)) {
    const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(value)).filter((name) =>
      /^(set|add$|delete$|clear$)/.test(name),
    );
    for (const name of methods) Object.defineProperty(value, name, { value: refuse });
  }
  // A frozen pattern could not match, since matching writes `lastIndex`.
  if (!types.isRegExp(value)) Object.freeze(value);
}

/** Copies plain data into a sandbox's own types. Anything else is kept as it is. */
export function copyInto(realm: Realm, root: unknown, frozen = false): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (!isObject(value)) return value;
    if (copies.has(value)) return copies.get(value);
    const keep = <T extends object>(made: T): T => (copies.set(value, made), made);
    if (Array.isArray(value)) {
      const array = keep(new realm.Array<unknown>());
      for (const part of value) array.push(copy(part));
    } else if (types.isMap(value)) {
      const map = keep(new realm.Map<unknown, unknown>());
      for (const [key, part] of value) map.set(copy(key), copy(part));
    } else if (types.isSet(value)) {
      const set = keep(new realm.Set<unknown>());
      for (const part of value) set.add(copy(part));
    } else if (isPlainObject(value)) {
      const object = keep(new realm.Object());
      for (const [key, part] of Object.entries(value)) put(object, key, copy(part));
    } else if (types.isDate(value)) keep(new realm.Date(value.getTime()));
    else if (types.isRegExp(value)) keep(new realm.RegExp(value.source, value.flags));
    // Bytes cannot be frozen, so each sandbox gets its own.
    else if (types.isArrayBufferView(value))
      return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
    else return value;
    return copies.get(value);
  };
  const result = copy(root);
  if (frozen) for (const made of copies.values()) lock(made, realm);
  return result;
}
