import path from 'node:path';

export const OWN_FOLDER = path.resolve(__dirname, '..');

const own = (file: string): string => path.join(OWN_FOLDER, `${file}.js`);

/** The modules that a configuration names, by Jest's key for each. */
export const OWN_FILES = {
  testEnvironment: own('environment'),
  testRunner: own('test-runner'),
  runner: own('runner'),
  runtime: own('runtime/caching-runtime'),
  setupFile: own('environment/setup'),
  filter: own('config/conftest-filter'),
  dependencyExtractor: own('config/dependency-extractor'),
  resolver: own('config/resolver'),
  typeScriptTransform: own('transform/transformer'),
  javaScriptTransform: own('transform/lazy-babel'),
} as const;

/** Jest's default `runner`, which ours extends. */
export const JEST_RUNNER = /^jest-runner$|[\\/]jest-runner[\\/]build[\\/]index\.js$/;

export function isOwnFile(file: string): boolean {
  return path.normalize(file).startsWith(OWN_FOLDER + path.sep);
}
