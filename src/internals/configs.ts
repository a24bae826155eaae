import { loadFromJest } from './installed';
import { loadCliModule } from './jest-29';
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

/** The configurations that Jest makes of its arguments. Jest does not hand them out, so they are read again. */
export async function readConfigs(args: readonly string[]): Promise<Configs> {
  const { buildArgv } = loadFromJest('jest-cli') as Cli;
  const { readConfigs: read } = loadFromJest('jest-config') as {
    readConfigs?: (argv: Arguments, projects: string[]) => Promise<Configs>;
  };
  const build = buildArgv ?? (loadCliModule() as Cli | undefined)?.buildArgv;
  if (!build || !read) throw unsupportedJest('its configuration cannot be read');
  const argv = await build([...args]);
  return read(argv, argv.projects?.length ? argv.projects : [process.cwd()]);
}
