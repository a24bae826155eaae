import { inspect } from 'node:util';
import { Site } from './site';

/** A mistake in how the package is used. Its stack holds the user's frames alone. `xfail` never hides one. */
export class UsageError extends Error {
  override readonly name = 'UsageError';

  constructor(message: string, site: Site = Site.here()) {
    super(message);
    this.stack = [`${this.name}: ${message}`, ...site.frames].join('\n');
  }
}

/** A value, short enough for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return inspect(value, { depth: 2, breakLength: Infinity, maxArrayLength: 8, maxStringLength: 80 });
}

export function showAll(values: Iterable<unknown>): string {
  return Array.from(values, show).join(', ');
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}
