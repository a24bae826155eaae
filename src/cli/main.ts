#!/usr/bin/env node
import { UsageError } from '../definitions/usage-error';
import { FLAGS_VARIABLE, readSettings } from '../lifecycle/settings';
import { type Command, parseArguments, unknownFlagError } from './arguments';
import { discoverOptions } from './discovery';
import { helpText } from './help';
import { paintFor } from './paint';
import { onRunEvent, QUIET, runJest } from './run-jest';
import { Viewer } from './viewer';

function warnOfTrouble(trouble: string): void {
  if (trouble)
    process.stderr.write(
      `Some of the project's options may be missing, because Jest reported:\n${trouble}\n\n`,
    );
}

/** The project is asked for its options only if there is a flag that nobody else knows. */
function readCommand(argv: readonly string[]): Command {
  let command = parseArguments(argv);
  const { jestArgs } = command;
  for (const quick of command.help ? [] : [true, false]) {
    if (command.unknown.length === 0) break;
    const { options, trouble } = discoverOptions(jestArgs, quick);
    command = parseArguments(argv, options);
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
  Object.assign(process.env, command.env, { [FLAGS_VARIABLE]: JSON.stringify(flags) });
  readSettings(undefined, process.env);

  const viewer = new Viewer(command);
  onRunEvent((event) => viewer.handle(event));
  // A reader such as `head` may leave before the end.
  process.stdout.on('error', () => undefined);
  if (flags.view)
    await runJest(
      jestArgs.filter((arg) => !/^--json(=|$)/.test(arg)),
      QUIET,
    );
  else await runJest(jestArgs, []);
  if ((flags.view ?? flags.trace) && !viewer.hasSeenRun && !jestArgs.includes('--passWithNoTests')) {
    throw new UsageError(
      'There is nothing to show, since the preset\'s runner did not run. Set preset: "fixture-preset" in the Jest configuration, and remove any "runner" setting.',
    );
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof UsageError ? error.message : error);
  process.exitCode = 1;
});
