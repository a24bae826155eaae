import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { ProjectConfig } from '../internals/jest-types';

const SETTINGS = [
  'transform',
  'transformIgnorePatterns',
  'extensionsToTreatAsEsm',
  'moduleNameMapper',
  'modulePaths',
  'moduleDirectories',
  'moduleFileExtensions',
  'resolver',
  'runtime',
  'haste',
  'globals',
  'injectGlobals',
  'setupFiles',
] as const;
const COMPILER_FILE = /^(babel\.config\.\w+|\.babelrc(\.\w+)?|\.swcrc)$/;
const RELATIVE_BASE = /(?<="extends"\s*:[\s["]*)\.[^"]*/g;

/** The nearest tsconfig. Those of sibling packages are equal if they say the same, and extend the same file. */
function typeScriptOptions(folder: string): string | undefined {
  const file = path.join(folder, 'tsconfig.json');
  if (fs.existsSync(file))
    return fs.readFileSync(file, 'utf8').replace(RELATIVE_BASE, (base) => path.resolve(folder, base));
  return path.dirname(folder) === folder ? undefined : typeScriptOptions(path.dirname(folder));
}

function compilerOptions(rootDir: string): unknown[] {
  const files = fs.readdirSync(rootDir).filter((name) => COMPILER_FILE.test(name));
  return [
    typeScriptOptions(rootDir),
    ...files.map((name) => fs.readFileSync(path.join(rootDir, name), 'utf8')),
  ];
}

/** The files in `__mocks__` folders, which stand in for packages without a call of `jest.mock`. */
function manualMocks(moduleMap: unknown): string[] {
  const { mocks = [], rootDir = '' } = moduleMap as { mocks?: Iterable<[string, string]>; rootDir?: string };
  return Array.from(mocks, ([, file]) => path.resolve(rootDir, file)).sort();
}

/** Equal for projects in which a conftest's code means the same. `moduleMap` is Jest's, as JSON. */
export function projectKey(config: ProjectConfig, moduleMap: unknown): string {
  const { fixturePreset, customExportConditions } = config.testEnvironmentOptions;
  const parts = [
    SETTINGS.map((name) => config[name]),
    (fixturePreset as { options?: unknown } | undefined)?.options,
    customExportConditions,
    compilerOptions(config.rootDir),
    manualMocks(moduleMap),
  ];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}
