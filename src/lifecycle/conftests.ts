import fs from 'node:fs';
import path from 'node:path';
import { shortPath, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';

const CONFTEST_EXTENSIONS = ['ts', 'tsx', 'js', 'jsx', 'mjs', 'cjs', 'mts', 'cts'];
export const CONFTEST_PATTERN = `/conftest\\.(${CONFTEST_EXTENSIONS.join('|')})$`;
const CONFTEST = new RegExp(CONFTEST_PATTERN);

export function isConftest(file: string): boolean {
  return CONFTEST.test(file.replaceAll(path.sep, '/'));
}

function conftestIn(folder: string): string[] {
  const found = CONFTEST_EXTENSIONS.map((extension) => path.join(folder, `conftest.${extension}`)).filter(
    (file) => fs.existsSync(file),
  );
  if (found.length < 2) return found;
  throw new UsageError(
    `A folder can have one conftest, but there are ${found.map(shortPath).join(' and ')}. ` +
      'Merge them, or rename one and import it from the other.',
    Site.builtIn,
  );
}

/** The conftests that apply to a test file, outermost first. */
export function findConftests(rootDir: string, testFile: string): string[] {
  const relative = path.relative(rootDir, path.dirname(testFile));
  const parts = relative === '' ? [] : relative.split(path.sep);
  // With `roots`, a test may lie outside `rootDir`. Then its own folder counts besides.
  const isOutside = parts[0] === '..' || path.isAbsolute(relative);
  const below = isOutside
    ? [path.dirname(testFile)]
    : parts.map((_, at) => path.join(rootDir, ...parts.slice(0, at + 1)));
  return [rootDir, ...below].flatMap(conftestIn);
}
