// The modules that a configuration names and that `withFixtures` must look into: found and loaded as Jest does.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { loadFromJest } from '../internals/installed';
import { replaceRootDir } from './root-folder';

interface Resolver {
  findNodeModule(
    name: string,
    options: { basedir: string; extensions?: string[] | undefined },
  ): string | null;
}

const PRESET_EXTENSIONS = ['.json', '.js', '.cjs', '.mjs'];
const NEEDS_IMPORT: unknown[] = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];

export function findModule(
  name: string,
  roots: readonly string[],
  extensions?: string[],
): string | undefined {
  const { default: resolver } = loadFromJest('jest-resolve') as { default: Resolver };
  for (const basedir of roots) {
    const file = resolver.findNodeModule(replaceRootDir(basedir, name), { basedir, extensions });
    if (file) return file;
  }
  return undefined;
}

export function findPreset(name: string, roots: readonly string[]): string | undefined {
  const find = (module: string): string | undefined => findModule(module, roots, PRESET_EXTENSIONS);
  if (name.startsWith('.')) return find(name) ?? find(`${name}/jest-preset`);
  // Up to Jest 30.0 an absolute path names a folder, whose main module is not the preset. Later it names a module.
  const isAbsolute = name.startsWith('<rootDir>') || path.isAbsolute(name);
  return find(`${name}/jest-preset`) ?? (isAbsolute ? find(name) : undefined);
}

/** A module's exports; a promise of them only where Node cannot `require` it. */
export function loadModule(file: string): unknown {
  try {
    return require(file);
  } catch (error) {
    if (!NEEDS_IMPORT.includes((error as NodeJS.ErrnoException).code)) throw error;
    return import(pathToFileURL(file).href);
  }
}

export function defaultExport(exports: unknown): unknown {
  const { __esModule, default: value } = Object(exports) as { __esModule?: boolean; default?: unknown };
  return __esModule || types.isModuleNamespaceObject(exports) ? value : exports;
}
