import fs from 'node:fs';
import path from 'node:path';
import { shortPath, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';

const CONFTEST_EXTENSIONS = ['ts', 'tsx', 'js', 'jsx', 'mjs', 'cjs', 'mts', 'cts'];
export const CONFTEST_PATTERN = `/conftest\\.(${CONFTEST_EXTENSIONS.join('|')})$`;
const CONFTEST = new RegExp(CONFTEST_PATTERN);

/** Where a project's files are. */
export interface ProjectFolders {
  readonly rootDir: string;
  readonly roots: readonly string[];
}

export function isConftest(file: string): boolean {
  return CONFTEST.test(file.replaceAll(path.sep, '/'));
}

function refuse(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

function isThere(file: string): boolean {
  if (!fs.lstatSync(file, { throwIfNoEntry: false })) return false;
  if (!fs.existsSync(file)) {
    refuse(
      `The conftest ${shortPath(file)} is a link to ${fs.readlinkSync(file)}, which leads to no file. ` +
        'Mend the link, or remove it.',
    );
  }
  return fs.statSync(file).isFile() || refuse(`The conftest ${shortPath(file)} is not a file. Rename it.`);
}

export function conftestIn(folder: string): string | undefined {
  const found = CONFTEST_EXTENSIONS.map((extension) => path.join(folder, `conftest.${extension}`)).filter(
    isThere,
  );
  if (found.length < 2) return found[0];
  return refuse(
    `A folder can have one conftest, but there are ${found.map(shortPath).join(' and ')}. ` +
      'Merge them, or rename one and import it from the other.',
  );
}

export function isInside(outer: string, folder: string): boolean {
  const relative = path.relative(outer, folder);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

/** From `top` down to `folder`, which is inside it. */
function foldersDown(top: string, folder: string): string[] {
  const parts = path.relative(top, folder).split(path.sep).filter(Boolean);
  return [top, ...parts.map((_, at) => path.join(top, ...parts.slice(0, at + 1)))];
}

/** The folders whose conftests apply to the tests in `folder`, outermost first. */
export function conftestFolders({ rootDir, roots }: ProjectFolders, folder: string): string[] {
  if (isInside(rootDir, folder)) return foldersDown(rootDir, folder);
  // With `roots`, a test may lie outside `rootDir`. Then the outermost root that holds it counts besides.
  const [root = folder] = roots.filter((each) => isInside(each, folder)).sort((a, b) => a.length - b.length);
  return [rootDir, ...foldersDown(root, folder)];
}

/** The conftests that apply to a test file, outermost first. */
export function findConftests(project: ProjectFolders, testFile: string): string[] {
  return conftestFolders(project, path.dirname(testFile)).flatMap((folder) => conftestIn(folder) ?? []);
}
