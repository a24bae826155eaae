// Jest's `dependencyExtractor`: a test depends on its conftests though it does not import them. That is what
// `--findRelatedTests`, `--onlyChanged` and watch mode go by.
import path from 'node:path';

const TEST_NAME = /[._-](test|spec)\.[cm]?[jt]sx?$|[\\/]__tests__[\\/]/;
const TEST_CODE = /^\s*(describe|test|it)(\.\w+)*\s*[(`]/m;

export function extract(
  code: string,
  file: string,
  defaultExtract: (code: string) => Set<string>,
): Set<string> {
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
