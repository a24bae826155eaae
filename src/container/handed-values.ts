import { types } from 'node:util';
import { isObject } from '../definitions/plain-data';

const DEEPEST = 3;
/** How many properties and entries are looked at below one value. This is paid for each set-up. */
const BUDGET = 200;

/** Listing the keys of these once is enough to know that they are data, not an owner of resources. */
const tooLarge = new WeakSet<object>();

const NONE: readonly never[] = [];

/** Runs none of the user's code, so it passes over getters and proxies. */
function membersOf(value: object): Iterable<unknown> {
  if (types.isProxy(value) || ArrayBuffer.isView(value) || tooLarge.has(value)) return NONE;
  const keys = Object.keys(value);
  if (keys.length === 0) {
    if (types.isMap(value)) return Map.prototype.values.call(value);
    return types.isSet(value) ? Set.prototype.values.call(value) : NONE;
  }
  if (keys.length > BUDGET) {
    tooLarge.add(value);
    keys.length = BUDGET;
  }
  return keys.map((key): unknown => Reflect.getOwnPropertyDescriptor(value, key)?.value);
}

/**
 * The objects that a fixture was given, and so must not dispose if it returns one. They are noted beforehand:
 * a connection that a pool makes for the fixture is the fixture's, though the pool may then refer to it.
 */
export class HandedValues {
  readonly #values: unknown[] = [];

  has(value: unknown): boolean {
    return this.#values.includes(value);
  }

  /** Notes a value and what it holds, nearest first. */
  add(value: unknown): void {
    if (!isObject(value)) return;
    this.#values.push(value);
    let budget = BUDGET;
    let layer = [value];
    for (let depth = 0; depth < DEEPEST && layer.length > 0; depth++) {
      const next: object[] = [];
      for (const holder of layer) {
        for (const member of membersOf(holder)) {
          if (budget-- === 0) return;
          if (!isObject(member)) continue;
          this.#values.push(member);
          next.push(member);
        }
      }
      layer = next;
    }
  }
}
