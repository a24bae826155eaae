import { unknownKey } from '../definitions/nearest';
import { isPlainObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';

function findProblem(files: unknown, args: unknown, options: unknown): string | undefined {
  if (!isPlainObject(files)) return `It takes the texts of files by their paths, but got ${show(files)}.`;
  const [name, text] =
    Object.entries(files).find(([, each]) => typeof each !== 'string' && !ArrayBuffer.isView(each)) ?? [];
  if (name !== undefined)
    return `The file "${name}" must be a string, but is ${show(text)}. For JSON, use JSON.stringify.`;
  if (!Array.isArray(args) || args.some((arg) => typeof arg !== 'string'))
    return `Jest's arguments come second, as an array of strings, but are ${show(args)}.`;
  if (!isPlainObject(options)) return `The options must be an object, but are ${show(options)}.`;
  const { timeout = 1 } = options;
  if (typeof timeout !== 'number' || !(timeout > 0))
    return `timeout must be a positive number of milliseconds, but is ${show(timeout)}.`;
  return undefined;
}

export function checkArguments(files: unknown, args: unknown, options: object): void {
  const problem = findProblem(files, args, options);
  if (problem) throw new UsageError(`The arguments of runProject() are not valid. ${problem}`);
  const unknown = unknownKey(options, ['env', 'cli', 'folder', 'timeout'], 'option');
  if (unknown) console.warn(`runProject() was given an option that it does not know. ${unknown}`);
}
