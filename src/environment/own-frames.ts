// Jest leaves its own frames out of the stacks that it prints, and those of this package are as little help.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { dropOwnFrames, OWN_CODE, withoutOwnFrames } from '../definitions/site';
import type { FileResult } from '../internals/jest-types';

type Formatter = (error: Error, calls: NodeJS.CallSite[]) => unknown;

const filtering = new WeakMap<Formatter, Formatter>();

function withoutOwnCalls(calls: readonly NodeJS.CallSite[]): NodeJS.CallSite[] {
  const kept: NodeJS.CallSite[] = [];
  let isOwn = false;
  // A built-in, such as a generator's `next`, has no file and goes with its caller.
  // The array is the sandbox's, where a test may have removed or replaced its methods.
  for (let at = calls.length - 1; at >= 0; at--) {
    const call = calls[at] as NodeJS.CallSite;
    const file = call.getFileName();
    if (file || call.isEval()) isOwn = file?.startsWith(OWN_CODE) === true;
    if (!isOwn) kept.push(call);
  }
  return kept.reverse();
}

/**
 * Keeps this package out of every stack that Jest's source maps format, and so out of what reporters,
 * environments and the console show. Jest 30.5 has one formatter for the process; before, each sandbox has one too.
 */
export function hideOwnFrames(sandboxError: ErrorConstructor): void {
  for (const holder of [Error, sandboxError] as { prepareStackTrace?: Formatter }[]) {
    const format = holder.prepareStackTrace;
    if (typeof format !== 'function') continue;
    const filter =
      filtering.get(format) ?? ((error, calls): unknown => format(error, withoutOwnCalls(calls)));
    filtering.set(format, filter).set(filter, filter);
    holder.prepareStackTrace = filter;
  }
}

/** For the stacks that were formatted otherwise. */
export function dropFromResult(result: FileResult, rootDir: string): void {
  if (!result.failureMessage) return;
  // By now Jest has coloured the frames, and made their paths relative.
  const folder = `${path.relative(rootDir, OWN_CODE).replaceAll(path.sep, '/')}/`;
  const isOwn = (line: string): boolean =>
    /^\s+at (?:async )?(?:.*? \()?(.*)/.exec(stripVTControlCharacters(line))?.[1]?.startsWith(folder) ===
    true;
  result.failureMessage = result.failureMessage
    .split('\n')
    .filter((line) => !isOwn(line))
    .join('\n');
  for (const test of result.testResults) test.failureMessages = test.failureMessages.map(withoutOwnFrames);
  dropOwnFrames(result.testExecError);
}
