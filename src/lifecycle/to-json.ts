import { Reference } from '../definitions/param';
import { isPlainObject } from '../definitions/plain-data';
import { show } from '../definitions/usage-error';

const DEEPEST = 6;

export interface JsonLimits {
  /** How many values, all levels together, may still be spelt out. */
  values: number;
  readonly characters: number;
}

/** The value itself if JSON can hold it within the limits, or else its printed form. */
export function toJson(
  value: unknown,
  limits: JsonLimits = { values: Infinity, characters: Infinity },
  depth = 0,
): unknown {
  if (typeof value === 'string')
    return value.length > limits.characters ? `${value.slice(0, limits.characters)}…` : value;
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return value;
  try {
    if (value instanceof Reference) return `<${value.label}>`;
    if (depth < DEEPEST && Array.isArray(value) && (limits.values -= value.length) >= 0)
      return Array.from(value, (part) => toJson(part, limits, depth + 1));
    if (depth < DEEPEST && isPlainObject(value) && (limits.values -= Object.keys(value).length) >= 0) {
      return Object.fromEntries(
        Object.entries(value).map(([key, part]) => [key, toJson(part, limits, depth + 1)]),
      );
    }
    return toJson(show(value), limits);
  } catch {
    // A getter or a proxy has thrown. Describing a value must not fail its test.
    return '(unreadable)';
  }
}
