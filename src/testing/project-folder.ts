import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../definitions/usage-error';

const PACKAGE_ROOT = path.resolve(__dirname, '../..');

const CONFIG_FILE = /^jest\.config\.\w+$/;

/** Looks as Node does, but not through `require`, which under Jest would be the calling test's. */
export function findPackage(name: string, from: string): string | undefined {
  const candidate = path.join(from, 'node_modules', name);
  if (fs.existsSync(candidate)) return candidate;
  return path.dirname(from) === from ? undefined : findPackage(name, path.dirname(from));
}

function link(target: string, at: string): void {
  fs.mkdirSync(path.dirname(at), { recursive: true });
  fs.symlinkSync(target, at, 'junction');
}

/** Lets the project import this package, and whatever the calling project can. */
function linkPackages(folder: string): void {
  if (findPackage('fixture-preset', folder)) return;
  const modules = path.join(folder, 'node_modules');
  link(PACKAGE_ROOT, path.join(modules, 'fixture-preset'));
  const jest = findPackage('jest', process.cwd()) ?? findPackage('jest', PACKAGE_ROOT);
  if (!jest) throw new UsageError('runProject() cannot find Jest. Install it: npm install --save-dev jest');
  const source = path.dirname(jest);
  for (const name of fs.readdirSync(source)) {
    if (!name.startsWith('.') && !fs.existsSync(path.join(modules, name)))
      link(path.join(source, name), path.join(modules, name));
  }
}

export function writeProject(folder: string, files: Readonly<Record<string, string>>): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const file = path.resolve(folder, name);
    if (!file.startsWith(folder + path.sep)) {
      throw new UsageError(
        `runProject() was given the file "${name}", which is outside the project. Use a relative path.`,
      );
    }
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }
  const present = fs.readdirSync(folder);
  if (!present.includes('package.json')) {
    const jest = present.some((name) => CONFIG_FILE.test(name)) ? undefined : { preset: 'fixture-preset' };
    fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, jest }));
  }
  linkPackages(folder);
}
