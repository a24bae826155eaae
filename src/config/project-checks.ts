// What can be done for a project only once Jest has put its configuration together, in the main process.
import fs from 'node:fs';
import path from 'node:path';
import { shortPath } from '../definitions/site';
import { afterEachSearch, type Search } from '../internals/test-search';
import { CONFTEST_PATTERN, conftestFolders, isConftest, isInside } from '../lifecycle/conftests';
import { isOwnFile } from './own-files';
import { checkTypeScript } from './typescript-version';

const NEAR_MISS = /^[._]?conf[-_]?tests?(\.[cm]?[jt]sx?)?$/i;

/** A list of the user's replaces the preset's, and Jest has no other way to leave a file out. */
function keepConftestsOutOfCoverage({ config }: Search): void {
  const pattern = CONFTEST_PATTERN.replace('/', path.sep === '/' ? '/' : '\\\\');
  const patterns = config.coveragePathIgnorePatterns;
  if (!patterns.includes(pattern)) patterns.push(pattern);
}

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

function misnamedConftests({ config, testFiles }: Search): string[] {
  const homes = new Set(testFiles.map((file) => path.dirname(file)));
  const folders = new Set([...homes].flatMap((home) => conftestFolders(config, home)));
  return [...folders].flatMap((folder) => {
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

function unwatchedConftests({ config, globalConfig }: Search): string[] {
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

const said = new Set<string>();
let isWatching = false;

function check(search: Search): void {
  if (!isOwnFile(search.config.testRunner)) return;
  keepConftestsOutOfCoverage(search);
  for (const text of [
    ...misnamedConftests(search),
    ...unwatchedConftests(search),
    ...checkTypeScript(search),
  ]) {
    if (!said.has(text)) process.stderr.write(`fixture-preset: ${text}\n`);
    said.add(text);
  }
}

/** Called by both the filter and the dependency extractor, since a project may have replaced either. */
export function watchProjects(): void {
  if (!isWatching) afterEachSearch(check);
  isWatching = true;
}
