// Jest's `dependencyExtractor`: a test depends on its conftests though it does not import them. That is what
// `--findRelatedTests`, `--onlyChanged` and watch mode go by.
import path from 'node:path';
import type * as NamedModules from './named-modules';
import { watchProjects } from './project-checks';

type Extract = (code: string) => Set<string>;

interface Extractor {
  extract(code: string, file: string, defaultExtract: Extract): Iterable<string>;
  getCacheKey?(): string;
}

const TEST_NAME = /[._-](test|spec)\.[cm]?[jt]sx?$|[\\/]__tests__[\\/]/;
const TEST_CODE = /^\s*(describe|test|it)(\.\w+)*\s*[(`]/m;

watchProjects();

export function extract(code: string, file: string, defaultExtract: Extract): Set<string> {
  const dependencies = defaultExtract(code);
  if (!TEST_NAME.test(file) && !TEST_CODE.test(code)) return dependencies;
  // Every place where one could be: Jest caches this list, and passes over what it cannot resolve.
  const depth = path.dirname(file).split(path.sep).length;
  for (let up = 0; up < depth; up++) dependencies.add(`${up === 0 ? './' : '../'.repeat(up)}conftest`);
  return dependencies;
}

export function getCacheKey(): string {
  return 'conftests-1';
}

/** Adds conftests to what a project's own extractor finds. Jest awaits the module, so a promise will do. */
export async function around(theirFile: string): Promise<Extractor> {
  const { loadModule } = require('./named-modules') as typeof NamedModules;
  const theirs = (await loadModule(theirFile)) as Extractor;
  return {
    extract: (code, file, defaultExtract) =>
      extract(code, file, () => new Set(theirs.extract(code, file, defaultExtract))),
    getCacheKey: () => [getCacheKey(), theirFile, theirs.getCacheKey?.()].join('\0'),
  };
}
