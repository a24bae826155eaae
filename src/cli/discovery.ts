import { spawnSync } from 'node:child_process';
import path from 'node:path';
import type { OptionDeclaration } from '../definitions/option';
import { FLAGS_VARIABLE, type Flags } from '../lifecycle/settings';
import { flagsOfJest } from '../internals/flags';

/** Jest's flags that decide which files there are and how they load. */
const CONFIGURING = new Set([
  'config',
  'rootDir',
  'roots',
  'projects',
  'selectProjects',
  'ignoreProjects',
  'preset',
  'testMatch',
  'testRegex',
  'transform',
  'moduleNameMapper',
  'env',
  'testEnvironment',
  'testEnvironmentOptions',
  'cache',
  'cacheDirectory',
  'maxWorkers',
  'runInBand',
  'watchman',
]);

function configuring(jestArgs: readonly string[]): string[] {
  let takes = 0;
  return jestArgs.filter((token) => {
    if (!token.startsWith('-')) return takes-- > 0;
    const flag = flagsOfJest().get(token.replace(/^--?(no-)?|=[^]*/g, ''));
    const isKept = flag !== undefined && CONFIGURING.has(flag.name);
    takes =
      !isKept || token.includes('=') || flag.type === 'boolean' ? 0 : flag.type === 'array' ? Infinity : 1;
    return isKept;
  });
}

export interface Discovered {
  readonly options: OptionDeclaration[];
  /** What Jest said of files that it could not load, whose options are therefore missing. */
  readonly trouble: string;
}

/** Options are declared by code, so finding them takes a run of Jest that loads files and runs no test. */
export function discoverOptions(jestArgs: readonly string[], quick: boolean): Discovered {
  const flags: Flags = { view: 'options', quick, marks: '' };
  const { output, status, stderr } = spawnSync(
    process.execPath,
    [
      ...process.execArgv.filter((flag) => !flag.startsWith('--inspect')),
      path.join(__dirname, 'discovery-main.js'),
      ...configuring(jestArgs),
    ],
    {
      env: { ...process.env, [FLAGS_VARIABLE]: JSON.stringify(flags) },
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  const found = (output[3] ?? '')
    .split('\n')
    .flatMap((line) => (line ? (JSON.parse(line) as OptionDeclaration[]) : []));
  const byName = new Map(found.map((option) => [option.name, option]));
  return {
    options: [...byName.values()].sort((a, b) => a.name.localeCompare(b.name)),
    trouble: status === 0 ? '' : stderr.trim(),
  };
}
