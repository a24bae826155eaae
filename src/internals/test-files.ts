// What Jest will make of a test file, asked before it runs.
import { createRequire } from 'node:module';
import vm from 'node:vm';
import { loadFromJest, resolveFromJest } from './installed';
import type { ProjectConfig } from './jest-types';

interface Docblock {
  extract(source: string): string;
  parse(docblock: string): Record<string, string | string[] | undefined>;
}

interface Resolving {
  default: { unstable_shouldLoadAsEsm(file: string, extensions: readonly string[]): boolean };
  resolveTestEnvironment(options: object): string;
}

export function isNativeModule(file: string, { extensionsToTreatAsEsm }: ProjectConfig): boolean {
  if (!('SyntheticModule' in vm)) return false;
  return (loadFromJest('jest-resolve') as Resolving).default.unstable_shouldLoadAsEsm(
    file,
    extensionsToTreatAsEsm,
  );
}

/** What the docblock says of the environment, if anything. Throws if it names one that is not there. */
export function chosenEnvironment(
  source: string,
  config: ProjectConfig,
): { file: string | undefined; hasOptions: boolean } | undefined {
  if (!source.includes('@jest-environment')) return undefined;
  const docblock = loadFromJest('jest-docblock') as Docblock;
  const { 'jest-environment': name, 'jest-environment-options': options } = docblock.parse(
    docblock.extract(source),
  );
  if (name === undefined && options === undefined) return undefined;
  const file =
    typeof name === 'string'
      ? (loadFromJest('jest-resolve') as Resolving).resolveTestEnvironment({
          ...config,
          requireResolveFunction: createRequire(resolveFromJest('jest-runner')).resolve,
          testEnvironment: name,
        })
      : undefined;
  return { file, hasOptions: options !== undefined };
}
