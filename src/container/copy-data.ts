import { types } from 'node:util';
import { isObject, isPlainObject } from '../definitions/plain-data';

/** Copies the arrays, Maps, Sets and objects that `isCopied` picks, each in its own sandbox, with their cycles. */
export function copyData(
  root: unknown,
  isCopied: (container: object) => boolean,
  replace: (leaf: unknown) => unknown = (leaf): unknown => leaf,
): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (!isObject(value) || !isCopied(value)) return replace(value);
    if (copies.has(value)) return copies.get(value);
    const isBuiltIn = Array.isArray(value) || types.isMap(value) || types.isSet(value);
    const result = isBuiltIn
      ? new (value.constructor as new () => object)()
      : (Object.create(Object.getPrototypeOf(value) as object | null) as object);
    copies.set(value, result);
    if (types.isMap(value))
      for (const [key, part] of value) (result as Map<unknown, unknown>).set(copy(key), copy(part));
    else if (types.isSet(value)) for (const part of value) (result as Set<unknown>).add(copy(part));
    else if (Array.isArray(value)) for (const part of value) (result as unknown[]).push(copy(part));
    else {
      for (const key of Reflect.ownKeys(value)) {
        const property = Reflect.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
        Object.defineProperty(
          result,
          key,
          'value' in property ? { ...property, value: copy(property.value) } : property,
        );
      }
    }
    return result;
  };
  return copy(root);
}

/** An object with methods stands for something, and one that is frozen cannot be changed: both keep their identity. */
function isMutableData(value: object): boolean {
  if (types.isProxy(value) || Object.isFrozen(value)) return false;
  if (Array.isArray(value) || types.isMap(value) || types.isSet(value))
    return ['Array', 'Map', 'Set'].includes(value.constructor.name);
  const holdsFunction = (key: PropertyKey): boolean =>
    typeof Reflect.getOwnPropertyDescriptor(value, key)?.value === 'function';
  return isPlainObject(value) && !Reflect.ownKeys(value).some(holdsFunction);
}

/** A fixture's defaults, such that changing them reaches no other instance. */
export function copyDefaults(defaults: object | undefined): object {
  const root = { ...defaults };
  return copyData(root, (value) => value === root || isMutableData(value)) as object;
}
