// Gives the processes of a run the code cache and V8's flags, before they load anything.
import fs from 'node:fs';
import path from 'node:path';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { enableNodeCache, replaceNodeCompiler } from '../internals/node-loader';
import type * as WorkerForks from '../internals/worker-forks';
import { isInspected, wantsCaches } from '../runtime/cache-switch';
import { codeCache, packageOf, useCodeCache } from '../runtime/code-cache';

const FOLDER_VARIABLE = 'FIXTURE_PRESET_CODE_CACHE';
const PRELOAD = `--require=${path.join(__dirname, 'preload.js')}`;
/** Node serves no `import()` in a script from the cache, nor in the code that such a script evaluates. */
const MAY_IMPORT = /\b(?:import\s*(?:\(|\/[/*])|(?:eval|Function|AsyncFunction)\s*\()/;

function open(folder: string): void {
  useCodeCache(folder);
  if (enableNodeCache(folder)) return;
  replaceNodeCompiler((file, source, options) => {
    if (packageOf(file) === undefined || MAY_IMPORT.test(source)) return undefined;
    try {
      return codeCache()?.compile(file, 'node', source, options);
    } catch {
      // It may be an ES module. If not, Node words the error.
      return undefined;
    }
  });
}

const saveLateCode = (): void => codeCache()?.save();

/** The flags that follow the preload are this package's too. */
function forgetPreload(): void {
  delete process.env[FOLDER_VARIABLE];
  const at = process.execArgv.indexOf(PRELOAD);
  if (at >= 0) process.execArgv = process.execArgv.slice(0, at);
}

/** The first run only makes the folder: a machine that starts each run without a cache would fill it in vain. */
function findFolder(globalConfig: GlobalConfig, projects: readonly ProjectConfig[]): string | undefined {
  const isCounted = globalConfig.collectCoverage && globalConfig.coverageProvider === 'v8';
  const [first] = projects;
  if (!first || isCounted || isInspected() || !projects.every((it) => it.cache && wantsCaches(it)))
    return undefined;
  const folder = path.join(first.cacheDirectory, 'fixture-preset-code');
  try {
    return fs.mkdirSync(folder, { recursive: true }) === undefined ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** In Jest's main process, as a run begins. Call the result at its end. */
export function startQuickly(
  globalConfig: GlobalConfig,
  projects: readonly ProjectConfig[],
  isInBand: boolean,
  workerFlags: readonly string[],
): () => void {
  const folder = findFolder(globalConfig, projects);
  useCodeCache(undefined);
  if (isInBand) {
    if (folder !== undefined) open(folder);
    // Reporters load some code only after the last file.
    if (!process.listeners('exit').includes(saveLateCode)) process.on('exit', saveLateCode);
  } else if (!globalConfig.workerThreads && (folder !== undefined || workerFlags.length > 0)) {
    const { addToWorkers } = require('../internals/worker-forks') as typeof WorkerForks;
    return addToWorkers([PRELOAD, ...workerFlags], { [FOLDER_VARIABLE]: folder });
  }
  return () => undefined;
}

/** In a process that the run has started. Its tests, and the processes that they start, see no trace of it. */
export function joinCodeCache(): void {
  const folder = process.env[FOLDER_VARIABLE];
  forgetPreload();
  if (folder) open(folder);
}
