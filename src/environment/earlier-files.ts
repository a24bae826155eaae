// A failure in a shared sandbox may come from what an earlier file left there, so its report names those files.
import path from 'node:path';
import { isObject } from '../definitions/plain-data';
import type { FileResult } from '../internals/jest-types';

const MOST_NAMED = 100;
const SHOWN = ['name', 'message', 'stack', 'code', 'cause', 'errors'];
const FIRST_FRAME = /\n\s+at |$/;

function describe(earlier: readonly string[], rootDir: string): string {
  const names = earlier
    .slice(-MOST_NAMED)
    .map((file) => path.relative(rootDir, file).replaceAll(path.sep, '/'));
  if (earlier.length > MOST_NAMED) names.unshift(`${earlier.length - MOST_NAMED} others`);
  return (
    `With isolate: false, these files ran before this one in its sandbox: ${names.join(', ')}.\n` +
    'If it passes alone, one of them has left something behind. @isolate in its docblock gives it a sandbox of its own.'
  );
}

export function addToResult(result: FileResult, earlier: readonly string[], rootDir: string): void {
  if (result.failureMessage && earlier.length > 0)
    result.failureMessage += `\n${describe(earlier, rootDir).replace(/^/gm, '  ')}\n`;
}

/** A module may keep the error for a later file, so it is not changed. */
function copyOf(error: object, changes: Partial<Error>): Error {
  const copy = Object.assign(new Error(), error);
  for (const key of SHOWN) {
    const value: unknown = Reflect.get(error, key);
    if (value !== undefined) Reflect.set(copy, key, value);
  }
  return Object.assign(copy, changes);
}

/** For a file that has no result. Jest shows what stands before the frames of the stack, if the message is in it. */
export function addToError(error: unknown, earlier: readonly string[], rootDir: string): unknown {
  if (earlier.length === 0) return error;
  const note = `\n\n${describe(earlier, rootDir)}`;
  const { message, stack } = (isObject(error) ? error : {}) as Partial<Error>;
  if (typeof message !== 'string' || typeof stack !== 'string')
    return typeof error === 'string' ? error + note : error;
  const at = stack.search(FIRST_FRAME);
  return stack.slice(0, at).includes(message.trim())
    ? copyOf(error as object, { stack: stack.slice(0, at) + note + stack.slice(at) })
    : copyOf(error as object, { message: message + note });
}
