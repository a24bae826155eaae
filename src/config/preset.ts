import path from 'node:path';
import type { Config } from '@jest/types';
import escapeRegExp from 'lodash/escapeRegExp';
import { unknownKey } from '../definitions/nearest';
import { isPlainObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';
import { CONFTEST_PATTERN } from '../lifecycle/conftests';
import { OWN_FILES, OWN_FOLDER } from './own-files';

/** The options of {@link createPreset}. */
export interface PresetOptions {
  /** Fail a test file on type errors. Off by default, since it is much slower than running `tsc` once. */
  typeCheck?: boolean;
  /** The path of a tsconfig file, or compiler options to lay over the project's `tsconfig.json`. */
  tsconfig?: string | Record<string, unknown>;
  /** Run TypeScript files as native ES modules. Node needs `--experimental-vm-modules` for that. */
  esm?: boolean;
}

/** Matters when this package is linked, and so not under node_modules. */
export const OWN_PATTERN = `^${escapeRegExp(OWN_FOLDER.replaceAll(path.sep, '/'))}/`;

/** Jest's defaults for the lists that this package adds to. */
export const DEFAULT_PATTERNS = {
  testPathIgnorePatterns: ['/node_modules/'],
  coveragePathIgnorePatterns: ['/node_modules/'],
  transformIgnorePatterns: ['/node_modules/', '\\.pnp\\.[^\\/]+$'],
} as const;

function findProblem(options: unknown): string | undefined {
  if (!isPlainObject(options)) return `It takes an object, but got ${show(options)}.`;
  const { typeCheck = false, esm = false, tsconfig = '' } = options;
  if (typeof typeCheck !== 'boolean' || typeof esm !== 'boolean')
    return 'typeCheck and esm must be true or false.';
  if (typeof tsconfig !== 'string' && !isPlainObject(tsconfig))
    return 'tsconfig must be a path or an object of compiler options.';
  return unknownKey(options, ['typeCheck', 'tsconfig', 'esm'], 'option');
}

/**
 * The preset's Jest configuration, for projects that need more than `preset: 'fixture-preset'`.
 *
 * @example
 * module.exports = { ...createPreset({ typeCheck: true }), testTimeout: 10_000 };
 */
export function createPreset(options: PresetOptions = {}): Config.InitialOptions {
  const problem = findProblem(options);
  if (problem) throw new UsageError(`The options of createPreset() are not valid. ${problem}`);
  const { typeCheck = false, tsconfig, esm = false } = options;
  const { setupFile, typeScriptTransform, javaScriptTransform, ...modules } = OWN_FILES;
  return {
    ...modules,
    setupFilesAfterEnv: [setupFile],
    testPathIgnorePatterns: [...DEFAULT_PATTERNS.testPathIgnorePatterns, CONFTEST_PATTERN],
    coveragePathIgnorePatterns: [...DEFAULT_PATTERNS.coveragePathIgnorePatterns, CONFTEST_PATTERN],
    moduleFileExtensions: ['js', 'mjs', 'cjs', 'jsx', 'ts', 'mts', 'cts', 'tsx', 'json', 'node'],
    transform: {
      '\\.([cm]?ts|tsx)$': [
        typeScriptTransform,
        tsconfig === undefined ? { typeCheck } : { typeCheck, tsconfig },
      ],
      '[\\\\/]conftest\\.mjs$': [typeScriptTransform, {}],
      '\\.jsx?$': javaScriptTransform,
    },
    transformIgnorePatterns: [...DEFAULT_PATTERNS.transformIgnorePatterns, OWN_PATTERN],
    ...(esm && { extensionsToTreatAsEsm: ['.ts', '.tsx', '.mts'] }),
  };
}
