type Members = Record<string, unknown>;

const isPrimitive = (value: unknown): boolean =>
  value === null || (typeof value !== 'object' && typeof value !== 'function');

/** A copy that keeps no sandbox alive, or nothing if it holds more than primitives and their lists, as a failure does. */
export function copyIfFlat(given: object): Members | undefined {
  const copy: Members = { ...given };
  for (const key in copy) {
    const value = copy[key];
    if (isPrimitive(value)) continue;
    if (!Array.isArray(value) || !value.every(isPrimitive)) return undefined;
    copy[key] = [...(value as unknown[])];
  }
  return copy;
}
