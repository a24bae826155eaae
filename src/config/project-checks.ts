// What can be done for a project only once Jest has put its configuration together, in the main process.
import fs from 'node:fs';
import path from 'node:path';
import { afterEachSearch, type Search } from '../internals/test-search';
import { CONFTEST_PATTERN } from '../lifecycle/conftests';
import { readFlags } from '../lifecycle/settings';
import { misnamedConftests, unloadedConftests, unwatchedConftests } from './conftest-checks';
import { isOwnFile } from './own-files';
import { checkTypeScript } from './typescript-version';
import { warnOnce } from './warn';

/** A module of the project's that names this package is taken to wrap the package's own. */
function leadsHere(file: string): boolean {
  return isOwnFile(file) || (fs.existsSync(file) && fs.readFileSync(file, 'utf8').includes('fixture-preset'));
}

/** A list of the user's replaces the preset's, and Jest has no other way to leave a file out. */
function keepConftestsOutOfCoverage({ config }: Search): void {
  const pattern = CONFTEST_PATTERN.replace('/', path.sep === '/' ? '/' : '\\\\');
  const patterns = config.coveragePathIgnorePatterns;
  if (!patterns.includes(pattern)) patterns.push(pattern);
}

/** Only the preset's runner can make files share a sandbox. */
function warnOfIsolation({ config }: Search): void {
  if (leadsHere(config.runner)) return;
  const settings = config.testEnvironmentOptions.fixturePreset as { isolate?: unknown } | undefined;
  if ((readFlags(process.env).isolate ?? settings?.isolate) === false)
    warnOnce('Despite isolate: false, each file runs isolated, since the project has another "runner".');
}

let isWatching = false;

function check(search: Search): void {
  if (!leadsHere(search.config.testRunner)) return unloadedConftests(search).forEach(warnOnce);
  keepConftestsOutOfCoverage(search);
  warnOfIsolation(search);
  [...misnamedConftests(search), ...unwatchedConftests(search), ...checkTypeScript(search)].forEach(warnOnce);
}

/** Called by both the filter and the dependency extractor, since a project may have replaced either. */
export function watchProjects(): void {
  if (!isWatching) afterEachSearch(check);
  isWatching = true;
}
