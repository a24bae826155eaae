import fs from 'node:fs';
import path from 'node:path';
import { toKebab } from '../internals/flags';

const SOURCE = /\.[cm]?[jt]sx?$/;
const LEFT_OUT = /^(\..*|node_modules|coverage)$/;
const DECLARATION = /\boption\)?\s*(?:<[^(]*>)?\(\s*['"`]([\w-]+)['"`]/g;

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
    return orNothing(() =>
      Array.from(fs.readFileSync(file, 'latin1').matchAll(DECLARATION), ([, name = '']) => toKebab(name)),
    );
  });
}

/**
 * Which of `flags` the project's sources seem to declare as options. Asking the project takes a run of Jest that
 * loads its files, which would cost `--last-failed` more than it saves. `option()` refuses a flag that this misses.
 */
export function mayBeOptions(flags: readonly string[], argv: readonly string[]): string[] {
  if (flags.length === 0) return [];
  const named = orNothing(() => rootsOf(argv));
  const declared = new Set((named.length > 0 ? named : namedRoots(argv)).flatMap(declaredIn));
  return flags.filter((flag) => declared.has(flag) || declared.has(flag.replace(/^no-/, '')));
}
