import { createRequire } from 'node:module';

/** For each of Jest's packages that is used here, the package that depends on it. */
const DEPENDANTS = {
  '@jest/core': 'jest',
  'jest-cli': 'jest',
  'jest-config': '@jest/core',
  'jest-runner': '@jest/core',
  'jest-runtime': '@jest/core',
  'jest-haste-map': '@jest/core',
  'jest-resolve': '@jest/core',
  '@jest/transform': '@jest/core',
  'babel-jest': 'jest-config',
  'jest-circus': 'jest-config',
  'jest-environment-node': 'jest-config',
  'jest-docblock': 'jest-runner',
  '@jest/expect': 'jest-circus',
  co: 'jest-circus',
} as const;

type PackageName = keyof typeof DEPENDANTS;

const manifests = new Map<string, string>();

function manifestOf(name: PackageName | 'jest'): string {
  let manifest = manifests.get(name);
  if (!manifest) {
    manifest =
      name === 'jest' ? require.resolve('jest/package.json') : resolveFromJest(name, '/package.json');
    manifests.set(name, manifest);
  }
  return manifest;
}

/**
 * Finds a package along the dependencies of the user's Jest. Its parts must be of one version, and a strict
 * layout such as pnpm's does not let this package see them directly.
 */
export function resolveFromJest(name: PackageName, subpath = ''): string {
  return createRequire(manifestOf(DEPENDANTS[name])).resolve(name + subpath);
}

const loaded = new Map<string, unknown>();

export function loadFromJest(name: PackageName, subpath = ''): unknown {
  if (!loaded.has(name + subpath)) loaded.set(name + subpath, require(resolveFromJest(name, subpath)));
  return loaded.get(name + subpath);
}

export function jestMajor(): number {
  return Number.parseInt((require(manifestOf('jest')) as { version: string }).version);
}
