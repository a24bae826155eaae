// What Jest hands to its runtime, and the checks that these are the parts that the caches know.
import type { Context } from 'node:vm';
import type { Environment, GlobalConfig, ProjectConfig } from './jest-types';

export interface ResolveOptions {
  readonly conditions?: readonly string[];
  readonly paths?: readonly string[];
}

export interface Resolver {
  resolveModule(from: string, name: string, options?: ResolveOptions): string;
  getMockModule(from: string, name: string, options?: ResolveOptions): string | null;
  getModuleID(
    virtualMocks: Map<string, boolean>,
    from: string,
    name?: string,
    options?: ResolveOptions,
  ): string;
}

export interface CoverageOptions {
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
}

export interface TransformOptions extends CoverageOptions {
  readonly supportsDynamicImport?: boolean;
  readonly supportsExportNamespaceFrom?: boolean;
  readonly supportsStaticESM?: boolean;
  readonly supportsTopLevelAwait?: boolean;
}

export interface Transformer {
  transform(file: string, options: TransformOptions, text?: string): unknown;
}

export type RuntimeArguments = [
  config: ProjectConfig,
  environment: Environment & { getVmContext(): Context | null },
  resolver: Resolver,
  transformer: Transformer,
  sources: Map<string, string>,
  coverage: CoverageOptions,
  testPath: string,
  globalConfig?: GlobalConfig,
];

export function hasMethod(owner: unknown, name: string, ...arities: number[]): boolean {
  const member: unknown = Reflect.get(Object(owner) as object, name);
  return typeof member === 'function' && arities.includes(member.length);
}

/** Jest shares this object between the transformers of equal configurations, so it stands for the project. */
export function projectOf(transformer: Transformer): object | undefined {
  const cache = Reflect.get(transformer, '_cache') as { transformedFiles?: unknown } | undefined;
  return cache?.transformedFiles instanceof Map ? cache : undefined;
}

export function areKnownArguments(given: readonly unknown[]): boolean {
  const [config, environment, resolver, transformer, sources, coverage, testPath] = given;
  return (
    Array.isArray((config as Partial<ProjectConfig> | undefined)?.moduleNameMapper) &&
    hasMethod(environment, 'getVmContext', 0) &&
    hasMethod(resolver, 'resolveModule', 3) &&
    hasMethod(resolver, 'getMockModule', 2, 3) &&
    hasMethod(resolver, 'getModuleID', 2) &&
    hasMethod(transformer, 'transform', 3) &&
    sources instanceof Map &&
    typeof coverage === 'object' &&
    typeof testPath === 'string'
  );
}
