import path from 'node:path';
import { loadFromJest } from '../internals/installed';

/** For a run that only describes the tests. */
export const QUIET = [
  '--silent',
  '--ci',
  '--coverage=false',
  `--reporters=${path.join(__dirname, 'quiet-reporter.js')}`,
];

/** In this process, so that watch mode, signals and the exit code are Jest's own. */
export function runJest(args: readonly string[], added: readonly string[]): Promise<void> {
  process.env.NODE_ENV ??= 'test';
  // After the user's flags, since a flag that takes a list would swallow the file names.
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return (loadFromJest('jest-cli') as { run(args: string[]): Promise<void> }).run(
    args.toSpliced(end, 0, ...added),
  );
}
