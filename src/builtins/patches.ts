import { types } from 'node:util';
import { combine } from '../definitions/context-manager';
import { isObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';
import { Layers, type Patch } from './layers';
import { sandboxOf } from './sandbox';
import { afterRestoreAllMocks, isMock } from './spies';

type Property = PropertyDescriptor | undefined;
type Entry = { readonly value: unknown } | undefined;

const properties = new Layers<Property>(true);
const entries = new Layers<Entry>(true);

function findProperty(target: object | null, key: PropertyKey): Property {
  if (!target) return undefined;
  return Reflect.getOwnPropertyDescriptor(target, key) ?? findProperty(Reflect.getPrototypeOf(target), key);
}

const isKey = (key: unknown): key is PropertyKey => ['string', 'number', 'symbol'].includes(typeof key);

/** The name of a method means the method, unless there is such an entry too. */
function isEntry(target: unknown, key: unknown): target is Map<unknown, unknown> {
  if (!types.isMap(target) && !types.isWeakMap(target)) return false;
  return (target as Map<unknown, unknown>).has(key) || !isKey(key) || !(key in target);
}

function checkProperty(target: unknown, key: unknown): [object, string | symbol] {
  if (!isObject(target))
    throw new UsageError(
      `Cannot patch "${String(key)}" of ${show(target)}. Give the object first, then the key.`,
    );
  if (!isKey(key))
    throw new UsageError(
      `Cannot patch the key ${show(key)}. Give a string, a number or a symbol, after the object.`,
    );
  return [target, typeof key === 'number' ? String(key) : key];
}

function refuse(key: PropertyKey): never {
  throw new UsageError(
    `Cannot patch "${String(key)}": the property is locked, or its object is frozen. For the export of a module, use jest.mock.`,
  );
}

function restore(target: object, key: PropertyKey, property: Property): void {
  if (property ? Reflect.defineProperty(target, key, property) : Reflect.deleteProperty(target, key)) return;
  throw new Error(`Cannot restore "${String(key)}": its object was frozen or locked after it was patched.`);
}

/** Changes to objects that can be undone, last first. */
export class Patches {
  readonly #made: Patch[] = [];

  constructor(private readonly global: typeof globalThis) {}

  add(patch: Patch): void {
    this.#made.push(patch);
  }

  renew(): void {
    for (const patch of this.#made) patch.renew();
  }

  set(given: unknown, givenKey: unknown, value: unknown): void {
    if (isEntry(given, givenKey)) return this.#changeEntry(given, givenKey, { value });
    const [target, key] = checkProperty(given, givenKey);
    const own = Reflect.getOwnPropertyDescriptor(target, key);
    // An array's length and its items change each other.
    if (Array.isArray(target)) {
      if (key === 'length') {
        for (const index of Object.keys(target))
          if (Number(index) >= Number(value)) this.delete(target, index);
      } else if (!own && Object.isExtensible(target)) this.set(target, 'length', target.length);
    }
    // A setter is replaced rather than called: what it did could not be undone.
    const enumerable = findProperty(target, key)?.enumerable ?? true;
    const replacement =
      own?.configurable === false ? { value } : { value, enumerable, writable: true, configurable: true };
    this.#changeProperty(target, key, () => Reflect.defineProperty(target, key, replacement), value);
  }

  delete(given: unknown, givenKey: unknown): void {
    if (isEntry(given, givenKey)) return this.#changeEntry(given, givenKey, undefined);
    const [target, key] = checkProperty(given, givenKey);
    this.#changeProperty(target, key, () => Reflect.deleteProperty(target, key), undefined);
  }

  undo(): void {
    const errors: unknown[] = [];
    for (const patch of this.#made.splice(0).reverse()) {
      try {
        patch.undo();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw combine(errors);
  }

  #changeEntry(map: Map<unknown, unknown>, key: unknown, next: Entry): void {
    const read = (): Entry => (map.has(key) ? { value: map.get(key) } : undefined);
    const write = (entry: Entry): void => void (entry ? map.set(key, entry.value) : map.delete(key));
    this.add(entries.add(map, key, { read, write }, () => write(next)));
  }

  #changeProperty(target: object, key: PropertyKey, change: () => boolean, patch: unknown): void {
    const read = (): Property => Reflect.getOwnPropertyDescriptor(target, key);
    const current = (): unknown => findProperty(target, key)?.value;
    const write = (below: Property): void => {
      const isReplaced = patch !== undefined && current() !== patch;
      const isSpiedOn = isReplaced && isMock(current());
      // The patch lay on a spy that has been restored since. That spy must not come back.
      if (isReplaced && !isSpiedOn && isMock(below?.value)) return;
      restore(target, key, below);
      if (!isSpiedOn) return;
      // A spy on the patch takes that for the original, and Jest will put it back.
      afterRestoreAllMocks(sandboxOf(this.global), () => {
        const top = properties.top(target, key);
        if (current() === patch) restore(target, key, top ? top.state : below);
      });
    };
    this.add(properties.add(target, key, { read, write }, () => change() || refuse(key)));
  }
}
