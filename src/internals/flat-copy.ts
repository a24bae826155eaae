import { isObject } from '../definitions/plain-data';

type Members = Record<string, unknown>;

/** A copy that keeps no sandbox alive, or nothing if it holds more than primitives and their lists, as a failure does. */
export function copyIfFlat(given: object): Members | undefined {
  const copy: Members = { ...given };
  for (const key in copy) {
    const value = copy[key];
    if (!isObject(value)) continue;
    if (!Array.isArray(value) || value.some(isObject)) return undefined;
    copy[key] = [...(value as unknown[])];
  }
  return copy;
}
