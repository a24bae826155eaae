import { types } from 'node:util';
import type { Realm } from '../container/instance-spec';
import { isObject, isPlainObject, put } from '../definitions/plain-data';

/** An empty container of the same kind, or the copy of an object that has no parts. */
function shellOf(value: object, realm: Realm): object | undefined {
  if (Array.isArray(value)) return new realm.Array<unknown>();
  if (isPlainObject(value)) return new realm.Object();
  if (types.isMap(value)) return new realm.Map();
  if (types.isSet(value)) return new realm.Set();
  if (types.isDate(value)) return new realm.Date(value.getTime());
  if (types.isRegExp(value)) return new realm.RegExp(value.source, value.flags);
  if (types.isArrayBufferView(value))
    return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
  return undefined;
}

/** Copies plain data into the types of another sandbox of this process. Anything else is kept as it is. */
export function copyInto(realm: Realm, root: unknown): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (!isObject(value)) return value;
    const made = copies.get(value) ?? shellOf(value, realm);
    if (made) copies.set(value, made);
    return made ?? value;
  };
  const result = copy(root);
  // The loop also visits what it adds, so depth costs no stack.
  for (const [value, made] of copies) {
    if (Array.isArray(value)) for (const part of value) (made as unknown[]).push(copy(part));
    else if (isPlainObject(value)) for (const key of Object.keys(value)) put(made, key, copy(value[key]));
    else if (types.isSet(value)) for (const part of value) (made as Set<unknown>).add(copy(part));
    else if (types.isMap(value))
      for (const [key, part] of value) (made as Map<unknown, unknown>).set(copy(key), copy(part));
  }
  return result;
}
