// Jest leaves its own frames out of the stacks that it prints, and those of this package are as little help.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { dropOwnFrames, OWN_CODE, withoutOwnFrames } from '../definitions/site';
import type { FileResult } from '../internals/jest-types';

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
