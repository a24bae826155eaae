// The entry point of the process that finds a project's options. It writes them to file descriptor 3.
import fs from 'node:fs';
import { onRunEvent } from '../runner/run-events';
import { QUIET, runJest } from './run-jest';

onRunEvent((event) => {
  if (event.type === 'file') fs.writeSync(3, `${JSON.stringify(event.report.inventory?.options ?? [])}\n`);
});
void runJest(process.argv.slice(2), [
  ...QUIET,
  '--passWithNoTests',
  '--globalSetup=',
  '--globalTeardown=',
  '--testResultsProcessor=',
  '--forceExit',
]);
