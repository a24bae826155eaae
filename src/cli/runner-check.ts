// Flags and reports act through the preset's runner. Where a project has another, they must not pass unnoticed.
import path from 'node:path';
import { UsageError } from '../definitions/usage-error';
import type * as Configs from '../internals/configs';
import { flagsOfJest } from '../internals/flags';
import { onRunEvent } from '../runner/run-events';
import type { Command } from './arguments';

export interface Projects {
  /** The ids of those that the runner had a file of. */
  readonly seen: Set<string>;
  /** How many the configuration has, once the runner has been called. */
  count: number | undefined;
}

const REMEDY = 'Set preset: "fixture-preset" in the Jest configuration, and remove any "runner" setting.';

export function followProjects(): Projects {
  const projects: Projects = { seen: new Set(), count: undefined };
  onRunEvent((event) => {
    if (event.type === 'begin') projects.count = event.globalConfig.projects.length;
    else if (event.type === 'result') projects.seen.add(event.file.context.config.id);
  });
  return projects;
}

function isOwnRunner(file: string): boolean {
  const own = require('../runner/runner') as object;
  const loaded = require.cache[file]?.exports as { default?: object } | undefined;
  const runner = loaded?.default ?? loaded;
  // One that was never loaded has run no file.
  return !runner || runner === own || Object.prototype.isPrototypeOf.call(own, runner);
}

/** Call it after the run. */
export async function checkRunner(command: Command, { seen, count }: Projects): Promise<void> {
  const { flags, reports, jestArgs } = command;
  const wantsReports = Object.keys(reports).length > 0;
  const needsRunner = wantsReports || flags.trace || flags.view || flags.rerun;
  if (!needsRunner || (count !== undefined && seen.size >= count)) return;
  const runsNothing = jestArgs.some((arg) =>
    /^(listTests|showConfig|clearCache)$/.test(flagsOfJest().get(arg.replace(/^--/, ''))?.name ?? ''),
  );
  if (runsNothing) return;

  const { configs } = await (require('../internals/configs') as typeof Configs).readConfigs(jestArgs);
  const others = configs.filter(({ runner }) => !isOwnRunner(runner));
  if (others.length === 0) return;
  if (count === undefined) {
    const effect = flags.rerun && !wantsReports ? 'Every test has run' : 'There is nothing to show';
    throw new UsageError(`${effect}, since the preset's runner did not run. ${REMEDY}`);
  }
  const names = others.map(({ displayName, rootDir }) => `"${displayName?.name ?? path.basename(rootDir)}"`);
  process.stderr.write(
    `The flags of fixture-preset did not reach ${names.join(', ')}, which the preset's runner does not run.` +
      `${wantsReports ? " To have every project in the reports, add 'fixture-preset/reporter' to the reporters." : ''}\n`,
  );
}
