// Jest calls no runner when it finds no tests, and gives a `filter` no configuration. Its search is the one
// step of every run that sees each project. Known from 29.7 to 30.5; elsewhere no listener is called.
import { isMainProcess, loadFromJest } from './installed';
import type { GlobalConfig, ProjectConfig } from './jest-types';

export interface Search {
  readonly config: ProjectConfig;
  readonly globalConfig: GlobalConfig;
  readonly testFiles: readonly string[];
}

interface SearchSource {
  readonly _context?: { readonly config?: ProjectConfig };
  getTestPaths?: (this: SearchSource, ...args: unknown[]) => Promise<{ tests?: { path: string }[] }>;
}

/** Has `listener` called for each project, once Jest has found the run's test files and before it runs them. */
export function afterEachSearch(listener: (search: Search) => void): void {
  if (!isMainProcess()) return;
  const core = loadFromJest('@jest/core') as { SearchSource?: { prototype: SearchSource } };
  const prototype = core.SearchSource?.prototype;
  const search = prototype?.getTestPaths;
  if (!prototype || !search) return;
  prototype.getTestPaths = async function (...args): ReturnType<typeof search> {
    const result = await search.apply(this, args);
    const config = this._context?.config;
    if (config && Array.isArray(result.tests)) {
      const testFiles = result.tests.map(({ path }) => path);
      listener({ config, globalConfig: args[0] as GlobalConfig, testFiles });
    }
    return result;
  };
}
