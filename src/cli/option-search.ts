import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { toKebab } from '../internals/flags';

const SOURCE = /\.[cm]?[jt]sx?$/;
const LEFT_OUT = /^(\..*|node_modules|coverage)$/;
const DECLARATION = /\boption\)?\s*(?:<[^(]*>)?\(\s*['"`]([\w-]+)['"`]/g;
const IMPORT = /\boption\b[^;{}]*\}[^;{}]*['"]fixture-preset['"]/;
const QUOTED_NAME = /['"`]([\w-]+)['"`]/g;

/** The folder that Jest starts from, and any that the arguments point it to. */
function rootsOf(argv: readonly string[]): string[] {
  let root = process.cwd();
  const isRoot = (folder: string): boolean =>
    fs.readdirSync(folder).some((name) => name === 'package.json' || name.startsWith('jest.config.'));
  while (!isRoot(root)) {
    if (root === path.dirname(root)) return [];
    root = path.dirname(root);
  }
  return [root, ...namedRoots(argv).filter((named) => path.relative(root, named).startsWith('..'))];
}

function namedRoots(argv: readonly string[]): string[] {
  return argv.flatMap((token, at) => {
    const [, flag, attached] = /^(-c|--config|--root-?dir|--projects)(?:=(.*))?$/i.exec(token) ?? [];
    const named = flag && (attached ?? argv[at + 1]);
    if (!named || !fs.existsSync(named)) return [];
    return path.resolve(fs.statSync(named).isFile() ? path.dirname(named) : named);
  });
}

function orNothing<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    // What cannot be read here cannot be loaded by Jest either.
    return [];
  }
}

function declaredIn(folder: string): string[] {
  return orNothing(() => fs.readdirSync(folder, { withFileTypes: true })).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return LEFT_OUT.test(entry.name) ? [] : declaredIn(file);
    if (!entry.isFile() || !SOURCE.test(entry.name)) return [];
    return orNothing(() => {
      const source = fs.readFileSync(file, 'latin1');
      // Where `option` is imported, it may have another name, or be given a constant.
      const names = source.matchAll(IMPORT.test(source) ? QUOTED_NAME : DECLARATION);
      return Array.from(names, ([, name = '']) => toKebab(name));
    });
  });
}

function dependenciesOf(folder: string): string[] {
  return orNothing(() => {
    const manifest = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as Partial<
      Record<string, object>
    >;
    return Object.keys({
      ...manifest.dependencies,
      ...manifest.devDependencies,
      ...manifest.peerDependencies,
    });
  });
}

/** The folders of the project's dependencies that build on this package, as one of shared fixtures does. */
function pluginsOf(root: string): string[] {
  const places = createRequire(path.join(root, 'package.json')).resolve.paths('any') ?? [];
  return dependenciesOf(root).flatMap((name) => {
    const folder = places.map((place) => path.join(place, name)).find((each) => fs.existsSync(each));
    return folder && dependenciesOf(folder).includes('fixture-preset') ? folder : [];
  });
}

/**
 * Which of `flags` the project's sources seem to declare as options. Asking the project takes a run of Jest that
 * loads its files, which would cost `--last-failed` more than it saves. `option()` refuses a flag that this misses.
 */
export function mayBeOptions(flags: readonly string[], argv: readonly string[]): string[] {
  if (flags.length === 0) return [];
  const named = orNothing(() => rootsOf(argv));
  const roots = named.length > 0 ? named : namedRoots(argv);
  const declared = new Set([...roots, ...roots.flatMap(pluginsOf)].flatMap(declaredIn));
  return flags.filter((flag) => declared.has(flag) || declared.has(flag.replace(/^no-/, '')));
}
