import { types } from 'node:util';

/** One visit in so many is remembered, and so is every object with more parts than that. */
const SPARSENESS = 64;
/** In standard deviations of the estimate. */
const MARGIN = 6;
/** Bounds the memory of the estimate, as a multiple of the limit. */
const MOST_WAITING = 5;

/** Nothing for an object that does not cross part by part. */
function partsOf(value: object): readonly unknown[] | undefined {
  if (types.isProxy(value)) return undefined;
  if (Array.isArray(value)) return value as unknown[];
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null || Object.getPrototypeOf(prototype) === null)
    return Object.values(value) as unknown[];
  if (types.isSet(value)) return [...value];
  return types.isMap(value) ? [...value.keys(), ...value.values()] : undefined;
}

/**
 * Whether a value clearly holds more than `limit` objects. An exact count has to remember each one, which takes
 * many seconds for millions. This remembers a random sample, and learns from it how many it has counted twice.
 */
export function hasMoreObjects(root: object, limit: number): boolean {
  /** With whether it is one of the sample, and has not been met again. */
  const remembered = new Map<object, boolean>();
  const waiting = [root];
  let [visits, repeats] = [0, 0];
  // Where much is shared, the estimate is no quicker than the count.
  for (let value = waiting.pop(); value && repeats * SPARSENESS < limit; value = waiting.pop()) {
    const isSample = remembered.get(value);
    if (isSample) {
      repeats++;
      remembered.set(value, false);
    }
    if (isSample !== undefined) continue;
    if (++visits - SPARSENESS * (repeats + MARGIN * Math.sqrt(repeats)) > limit) return true;
    const parts = partsOf(value) ?? [];
    if (parts.length > SPARSENESS) remembered.set(value, false);
    else if (Math.random() * SPARSENESS < 1) remembered.set(value, true);
    if (waiting.length + parts.length > limit * MOST_WAITING) return false;
    for (const part of parts) if (typeof part === 'object' && part !== null) waiting.push(part);
  }
  return false;
}
