// Finds the Jest that is running. A workspace may hold several, and the one beside this package may be another.
import { createRequire } from 'node:module';
import path from 'node:path';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';

/** For each of Jest's packages that is used here, the package that depends on it. */
const DEPENDANTS = {
  'jest-config': '@jest/core',
  'jest-runner': '@jest/core',
  'jest-runtime': '@jest/core',
  'jest-haste-map': '@jest/core',
  'jest-resolve': '@jest/core',
  '@jest/reporters': '@jest/core',
  '@jest/transform': '@jest/core',
  'babel-jest': 'jest-config',
  'jest-circus': 'jest-config',
  'jest-environment-node': 'jest-config',
  'jest-docblock': 'jest-runner',
  '@jest/expect': 'jest-circus',
  co: 'jest-circus',
} as const;

type PackageName = keyof typeof DEPENDANTS | '@jest/core' | 'jest-cli';

const CORE_VARIABLE = 'FIXTURE_PRESET_JEST_CORE';
const MAIN_PROCESS = /^(.*[\\/]@jest[\\/]core)[\\/]build[\\/]/;
const WORKER = /^(.*[\\/](jest-runner|@jest[\\/]reporters))[\\/]build[\\/](testWorker|CoverageWorker)\.js$/;

// Taken at once, so that neither fixtures nor the processes that they start see it.
const inheritedCore = process.env[CORE_VARIABLE];
delete process.env[CORE_VARIABLE];
const startingFolder = process.cwd();

const manifestIn = (folder: string): string => path.join(folder, 'package.json');
const follow = (from: string, name: string): string => createRequire(from).resolve(`${name}/package.json`);
const versionAt = (manifest: string): string => (require(manifest) as { version: string }).version;

/** The manifests of the `jest-cli` packages that these folders can see. */
function commandsSeenFrom(folders: readonly string[]): string[] {
  return folders.flatMap((folder) =>
    [['jest', 'jest-cli'], ['jest-cli']].flatMap((route) => {
      try {
        return route.reduce(follow, manifestIn(folder));
      } catch {
        return [];
      }
    }),
  );
}

function findLoaded(pattern: RegExp): RegExpExecArray | undefined {
  for (const file in require.cache) {
    const match = pattern.exec(file);
    if (match) return match;
  }
  return undefined;
}

function refuse(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

/** The project's own Jest, for a process in which none runs yet. */
function findCommand(): string {
  return (
    commandsSeenFrom([startingFolder, __dirname])[0] ??
    refuse('fixture-preset cannot find Jest. Install it: npm install --save-dev jest')
  );
}

/** A worker has not loaded `@jest/core`, so this looks for the one that leads to what it has loaded. */
function coreOfWorker(folder: string, name: string): string {
  const loaded = manifestIn(folder);
  return (
    commandsSeenFrom([startingFolder, __dirname, folder])
      .map((command) => follow(command, '@jest/core'))
      .find((core) => follow(core, name) === loaded) ??
    refuse(
      `fixture-preset cannot find the rest of the running Jest, whose ${name} ${versionAt(loaded)} is in ${folder}. ` +
        'Start Jest from the folder of the package that depends on it.',
    )
  );
}

function findCore(): string {
  if (inheritedCore) return inheritedCore;
  const [, core] = findLoaded(MAIN_PROCESS) ?? [];
  if (core) return manifestIn(core);
  const [, folder, name] = findLoaded(WORKER) ?? [];
  return folder && name ? coreOfWorker(folder, name.replace('\\', '/')) : follow(findCommand(), '@jest/core');
}

const manifests = new Map<PackageName, string>();

function manifestOf(name: PackageName): string {
  let manifest = manifests.get(name);
  if (!manifest) {
    if (name === '@jest/core') manifest = findCore();
    else manifest = name === 'jest-cli' ? findCommand() : follow(manifestOf(DEPENDANTS[name]), name);
    manifests.set(name, manifest);
  }
  return manifest;
}

/**
 * Finds a package along the dependencies of the running Jest. Its parts must be of one version, and a strict
 * layout such as pnpm's does not let this package see them directly.
 */
export function resolveFromJest(name: PackageName, subpath = ''): string {
  // The two at the top have `exports`, and so can resolve their own names.
  const from = name === '@jest/core' || name === 'jest-cli' ? name : DEPENDANTS[name];
  return createRequire(manifestOf(from)).resolve(name + subpath);
}

const loaded = new Map<string, unknown>();

export function loadFromJest(name: PackageName, subpath = ''): unknown {
  if (!loaded.has(name + subpath)) loaded.set(name + subpath, require(resolveFromJest(name, subpath)));
  return loaded.get(name + subpath);
}

export function isMainProcess(): boolean {
  return findLoaded(MAIN_PROCESS) !== undefined;
}

/** The variables by which a child process of this package's finds the same Jest. */
export function jestLocation(): Record<string, string> {
  return { [CORE_VARIABLE]: manifestOf('@jest/core') };
}

export function jestVersion(): string {
  return versionAt(manifestOf('@jest/core'));
}
