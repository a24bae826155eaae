#!/usr/bin/env node
import { UsageError } from '../definitions/usage-error';
import { readSettings } from '../lifecycle/settings';
import { onRunEvent } from '../runner/run-events';
import { addFlags } from '../runner/run-flags';
import { type Command, parseArguments, unknownFlagError, yieldingFlagsIn } from './arguments';
import { discoverOptions } from './discovery';
import { helpText } from './help';
import { mayBeOptions } from './option-search';
import { paintFor } from './paint';
import type * as Reporting from './reporting';
import { QUIET, runJest } from './run-jest';
import { checkRunner, followProjects } from './runner-check';
import { Viewer } from './viewer';

const reporting = (): typeof Reporting => require('./reporting') as typeof Reporting;

function warnOfTrouble(trouble: string): void {
  if (trouble)
    process.stderr.write(
      `Some of the project's options may be missing, because Jest reported:\n${trouble}\n\n`,
    );
}

/** The project is asked for its options only if there is a flag that nobody else knows, or that it seems to declare. */
function readCommand(argv: readonly string[]): Command {
  const doubtful = mayBeOptions(yieldingFlagsIn(argv), argv);
  let command = parseArguments(argv, [], doubtful);
  const { jestArgs } = command;
  for (const quick of command.help ? [] : [true, false]) {
    if (command.unknown.length === 0) break;
    const { options, trouble } = discoverOptions(jestArgs, quick);
    command = parseArguments(argv, options, quick ? doubtful : []);
    const [stray] = command.unknown;
    if (quick || stray === undefined) continue;
    warnOfTrouble(trouble);
    throw unknownFlagError(stray, options);
  }
  return command;
}

async function main(argv: readonly string[]): Promise<void> {
  // Jest itself does not know NO_COLOR.
  if (process.env.NO_COLOR) process.env.FORCE_COLOR = '0';
  const command = readCommand(argv);
  const { flags, jestArgs } = command;
  if (command.help) {
    const { options, trouble } = discoverOptions(jestArgs, false);
    warnOfTrouble(trouble);
    process.stdout.write(`${helpText(options, paintFor(process.stdout)).join('\n')}\n`);
    return;
  }
  for (const warning of command.warnings) process.stderr.write(`${warning}\n`);
  if (command.merge) return reporting().mergeFiles(command);
  addFlags(flags);
  readSettings(undefined, process.env);
  const afterRun = Object.keys(command.reports).length > 0 ? reporting().reportRun(command) : undefined;

  const viewer = new Viewer(command);
  onRunEvent((event) => viewer.handle(event));
  const projects = followProjects();
  // A reader such as `head` may leave before the end.
  process.stdout.on('error', () => undefined);
  if (flags.view)
    await runJest(
      jestArgs.filter((arg) => !/^--json(=|$)/.test(arg)),
      QUIET,
    );
  else await runJest(jestArgs, []);
  await checkRunner(command, projects);
  afterRun?.();
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof UsageError ? error.message : error);
  process.exitCode = 1;
});
