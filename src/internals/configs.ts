import fs from 'node:fs';
import path from 'node:path';
import { loadFromJest, resolveFromJest } from './installed';
import type { GlobalConfig, ProjectConfig } from './jest-types';
import { unsupportedJest } from './unsupported';

interface Configs {
  readonly globalConfig: GlobalConfig;
  readonly configs: readonly ProjectConfig[];
}

interface Arguments {
  readonly projects?: string[];
}

interface Cli {
  readonly buildArgv?: (args: string[]) => Promise<Arguments>;
}

/** Jest 29 has the function, but does not export it from its package. */
function buildArgvOfJest29(): Cli['buildArgv'] {
  const file = path.join(path.dirname(resolveFromJest('jest-cli')), 'run.js');
  return fs.existsSync(file) ? (require(file) as Cli).buildArgv : undefined;
}

/** The configurations that Jest makes of its arguments. Jest does not hand them out, so they are read again. */
export async function readConfigs(args: readonly string[]): Promise<Configs> {
  const { buildArgv } = loadFromJest('jest-cli') as Cli;
  const { readConfigs: read } = loadFromJest('jest-config') as {
    readConfigs?: (argv: Arguments, projects: string[]) => Promise<Configs>;
  };
  const build = buildArgv ?? buildArgvOfJest29();
  if (!build || !read) throw unsupportedJest('its configuration cannot be read');
  const argv = await build([...args]);
  return read(argv, argv.projects?.length ? argv.projects : [process.cwd()]);
}
