import path from 'node:path';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';

/** Whether a change to `file` makes Jest's watch mode start a run. */
export function isWatched(
  file: string,
  run: Partial<GlobalConfig>,
  projects: Iterable<ProjectConfig>,
): boolean {
  const isIn = (folder: string): boolean => file.startsWith(folder + path.sep);
  if (!run.watch && !run.watchAll) return false;
  if (run.coverageDirectory && isIn(run.coverageDirectory)) return false;
  return [...projects].some(
    ({ roots, moduleFileExtensions, modulePathIgnorePatterns, watchPathIgnorePatterns }) =>
      roots.some(isIn) &&
      moduleFileExtensions.includes(path.extname(file).slice(1)) &&
      ![...modulePathIgnorePatterns, ...watchPathIgnorePatterns].some((pattern) =>
        new RegExp(pattern).test(file),
      ),
  );
}
