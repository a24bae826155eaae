// Conftests, and files that look like one, that would have no effect.
import fs from 'node:fs';
import path from 'node:path';
import { shortPath } from '../definitions/site';
import type { Search } from '../internals/test-search';
import { conftestFolders, isConftest, isInside } from '../lifecycle/conftests';
import { isOwnFile, JEST_RUNNER } from './own-files';

const NEAR_MISS = /^[._]?conf[-_]?tests?(\.[cm]?[jt]sx?)?$/i;

function filesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

/** Whether a conftest mentions the file, as when it imports it. */
function isMentioned(file: string, conftest: string): boolean {
  const mention = `./${path.parse(file).name}`;
  try {
    return fs.readFileSync(conftest, 'utf8').includes(mention);
  } catch {
    return false;
  }
}

function foldersOfTests({ config, testFiles }: Search): string[] {
  const homes = new Set(testFiles.map((file) => path.dirname(file)));
  return [...new Set([...homes].flatMap((home) => conftestFolders(config, home)))];
}

/** For a project that does not run with this package, though the run's configuration names it. */
export function unloadedConftests(search: Search): string[] {
  const { displayName, rootDir, runner } = search.config;
  // A linter or the like, run as a project.
  if (!JEST_RUNNER.test(runner) && !isOwnFile(runner)) return [];
  const project = displayName ? `"${displayName.name}"` : `in ${shortPath(rootDir) || '.'}`;
  return foldersOfTests(search)
    .flatMap((folder) => filesIn(folder).filter(isConftest))
    .map(
      (file) =>
        `${shortPath(file)} is not loaded for the project ${project}, which runs without fixtures. Give that ` +
        'project the preset or withFixtures() itself, and no "testRunner" of its own.',
    );
}

export function misnamedConftests(search: Search): string[] {
  const { testFiles } = search;
  return foldersOfTests(search).flatMap((folder) => {
    const files = filesIn(folder).filter((file) => NEAR_MISS.test(path.basename(file)));
    const conftests = files.filter(isConftest);
    // A file system that ignores letter case finds the file under the right name.
    const isFound = (file: string): boolean => {
      const lower = path.join(folder, path.basename(file).toLowerCase());
      return isConftest(lower) && !files.includes(lower) && fs.existsSync(lower);
    };
    return files
      .filter((file) => !isConftest(file) && !isFound(file) && !testFiles.includes(file))
      .filter((file) => !conftests.some((conftest) => isMentioned(file, conftest)))
      .map(
        (file) =>
          `${shortPath(file)} is not loaded as a conftest. If it is meant to be one, make it a file named ` +
          `conftest${path.extname(file).toLowerCase() || '.ts'}; if not, give it a name further from that.`,
      );
  });
}

export function unwatchedConftests({ config, globalConfig }: Search): string[] {
  const { onlyChanged, findRelatedTests, watch, watchAll } = globalConfig;
  if (!(onlyChanged || findRelatedTests || watch || watchAll)) return [];
  const folders = new Set(config.roots.flatMap((root) => conftestFolders(config, root)));
  return [...folders]
    .filter((folder) => !config.roots.some((root) => isInside(root, folder)))
    .flatMap((folder) => filesIn(folder).filter(isConftest))
    .map(
      (file) =>
        `${shortPath(file)} lies outside "roots", so Jest does not see it change and selects no tests for it. ` +
        'Move it into one of the roots, or add its folder to them.',
    );
}
