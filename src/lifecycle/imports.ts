import fs from 'node:fs';

const SPECIFIER = /(?:\bfrom|\bimport|\brequire(?:Actual)?)\s*\(?\s*(['"])([^'"\n]+)\1/g;
const TYPE_IMPORT = /\b(?:import|export)\s+type\b[^;'"]*?\bfrom\s*(['"])[^'"\n]+\1/g;
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

export type Resolve = (from: string, specifier: string) => string | undefined;

/**
 * Which of `modules` the file `entry` imports, directly or not. Jest keeps no record of who imported a
 * module that had been loaded before, so this reads the source. It enters only the packages that hold one
 * of `modules`.
 */
export function importedBy(entry: string, modules: ReadonlySet<string>, resolve: Resolve): Set<string> {
  const packages = new Set(Array.from(modules, (file) => PACKAGE_FOLDER.exec(file)?.[0])).add(undefined);
  const reached = new Set([entry]);
  const found = new Set<string>();
  for (const file of reached) {
    if (modules.has(file) && found.add(file).size === modules.size) break;
    if (
      !/\.[cm]?[jt]sx?$/.test(file) ||
      !packages.has(PACKAGE_FOLDER.exec(file)?.[0]) ||
      !fs.existsSync(file)
    )
      continue;
    for (const [, , specifier = ''] of fs
      .readFileSync(file, 'utf8')
      .replace(TYPE_IMPORT, '')
      .matchAll(SPECIFIER)) {
      const target = resolve(file, specifier);
      if (target) reached.add(target);
    }
  }
  return found;
}
