// These ids are part of test names, which are snapshot keys: they must never change.
import { types } from 'node:util';
import { Reference } from '../definitions/param';

const ESCAPES = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);

function escapeId(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return ESCAPES.get(character) ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`);
  });
}

/** The id of a value that speaks for itself. */
export function idOf(value: unknown): string | undefined {
  if (typeof value === 'function')
    return (typeof value.name === 'string' && escapeId(value.name)) || undefined;
  if (value instanceof Reference) return escapeId(value.label) || undefined;
  if (typeof value === 'object' && value !== null)
    return types.isRegExp(value) ? escapeId(value.source) : undefined;
  return Object.is(value, -0) ? '-0' : escapeId(String(value));
}

/** Numbers the ids that repeat, passing over numbers that would give an id already in use. */
export function numberDuplicates(ids: readonly string[]): readonly string[] {
  const taken = new Set<string>();
  const nextNumber = new Map<string, number>();
  for (const id of ids) {
    if (taken.has(id)) nextNumber.set(id, 0);
    taken.add(id);
  }
  if (nextNumber.size === 0) return ids;
  return ids.map((id) => {
    let number = nextNumber.get(id);
    if (number === undefined) return id;
    const stem = /\d$/.test(id) ? `${id}_` : id;
    while (taken.has(stem + number)) number++;
    nextNumber.set(id, number + 1);
    taken.add(stem + number);
    return stem + number;
  });
}
