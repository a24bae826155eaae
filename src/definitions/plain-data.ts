import { createHash } from 'node:crypto';
import { types } from 'node:util';
import isPlain from 'lodash/isPlainObject';

/** Holds across sandboxes, each of which has its own `Object`. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isPlain(value);
}

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** Assigns a property whatever its name, `__proto__` too. */
export function put(target: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** An object with this method is compared by what it returns. */
export const AS_DATA = Symbol('asData');

const identities = new WeakMap<WeakKey, number>();
let lastIdentity = 0;

export function identityOf(value: WeakKey): number {
  let identity = identities.get(value);
  if (identity === undefined) identities.set(value, (identity = ++lastIdentity));
  return identity;
}

function keepingFirstKeys(): (value: unknown) => string {
  const keys = new WeakMap<object, string>();
  return (value) => {
    if (!isObject(value)) return primitiveKey(value);
    let key = keys.get(value);
    if (key === undefined) keys.set(value, (key = nestedKey(value, new Map(), 0)));
    return key;
  };
}

/**
 * A text that two values share if they are identical or equal as plain data, in the same order. An object
 * keeps its first key, so a fixture that changes its parameter is not set up again for that.
 */
export const dataKey = keepingFirstKeys();

/** The same for planning, which sees a value too early to speak for set-ups: a `beforeAll` may yet fill it in. */
export const plannedKey = keepingFirstKeys();

function primitiveKey(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'symbol') return `symbol:${Symbol.keyFor(value) ?? `#${identityOf(value)}`}`;
  return Object.is(value, -0) ? '-0' : `${typeof value}:${String(value)}`;
}

function nestedKey(value: unknown, seen: Map<object, string>, depth: number): string {
  if (!isObject(value)) return primitiveKey(value);
  const known = seen.get(value);
  if (known !== undefined) return known;
  seen.set(value, `cycle:${depth}`);
  const full = describe(value, (part) => nestedKey(part, seen, depth + 1));
  const key = full.length > 100 ? createHash('sha256').update(full).digest('base64') : full;
  seen.set(value, key);
  return key;
}

/** An instance of a subclass, or one with properties of its own, is more than its contents. */
function isBare(value: object, ownKeys: number): boolean {
  const base: unknown = Object.getPrototypeOf(Object.getPrototypeOf(value) ?? {});
  return base !== null && Object.getPrototypeOf(base) === null && Reflect.ownKeys(value).length === ownKeys;
}

function describe(value: object, keyOf: (part: unknown) => string): string {
  if (Array.isArray(value) && isBare(value, value.length + 1)) return `[${Array.from(value, keyOf).join()}]`;
  if (types.isDate(value) && isBare(value, 0)) return `date:${value.getTime()}`;
  if (types.isRegExp(value) && isBare(value, 1)) return `pattern:${String(value)}`;
  if (types.isMap(value) && isBare(value, 0)) return `map[${Array.from(value, keyOf).join()}]`;
  if (types.isSet(value) && isBare(value, 0)) return `set[${Array.from(value, keyOf).join()}]`;
  if (AS_DATA in value) return `data:${keyOf((value[AS_DATA] as () => unknown)())}`;
  if (!isPlainObject(value)) return `#${identityOf(value)}`;
  const entries = Reflect.ownKeys(value).map((name) => {
    const property: { value?: unknown; get?: unknown } | undefined = Reflect.getOwnPropertyDescriptor(
      value,
      name,
    );
    return `${primitiveKey(name)}:${keyOf(property?.get ?? property?.value)}`;
  });
  return `{${entries.join()}}${Object.getPrototypeOf(value) === null ? 'null' : ''}`;
}
