// How jest-circus holds the errors of a test: alone, or paired with the place to blame.
import { isObject } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { show } from '../definitions/usage-error';

export const errorIn = (held: unknown): unknown => (Array.isArray(held) ? held[0] : held);

/** An error that points to where a test or hook was declared. */
export function errorAt(asyncError: unknown, message: string): Error {
  const { frames } = new Site(asyncError as Error);
  return Object.assign(new Error(message), { stack: [`Error: ${message}`, ...frames].join('\n') });
}

/**
 * Always a pair, since an array as an error would be taken for one. Jest writes what is no Error into the place,
 * so that must be a copy, or one such error would overwrite another.
 */
export function toHeld(error: unknown, asyncError: unknown): unknown {
  const hasStack = isObject(error) && typeof (error as Error).stack === 'string';
  return [error, hasStack ? asyncError : errorAt(asyncError, `thrown: ${show(error)}`)];
}
