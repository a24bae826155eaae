import fs from 'node:fs';
import path from 'node:path';

/** Changes when the file does. Empty for a file that is not there. */
export function stampOf(file: string): string {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats ? `${file}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
}

/** A folder and all above it, closest first. */
export function foldersUp(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUp(parent)];
}

const LOCK_FILES = [
  'package-lock.json',
  'pnpm-lock.yaml',
  'yarn.lock',
  'bun.lock',
  'node_modules/.package-lock.json',
];

/** Changes when packages are installed. */
export function installStamp(rootDir: string): string {
  return foldersUp(rootDir)
    .flatMap((folder) => LOCK_FILES.map((name) => stampOf(path.join(folder, name))))
    .join('');
}
