import { createHash } from 'node:crypto';
import type { ProjectConfig } from '../internals/jest-types';

/** What Jest gives a transformer, as far as it is used here. */
export interface TransformOptions {
  readonly config: ProjectConfig;
  readonly configString: string;
  /** A new one for each test file. */
  readonly cacheFS: Map<string, string>;
  readonly instrument: boolean;
  readonly supportsDynamicImport: boolean;
  readonly supportsExportNamespaceFrom: boolean;
  readonly supportsStaticESM: boolean;
  readonly supportsTopLevelAwait: boolean;
}

export type Step<Result> = (source: string, file: string, options: TransformOptions) => Result;

export interface Transformer {
  getCacheKey: Step<string>;
  process: Step<{ code: string }>;
}

/** `compiler` stands for all that shapes the output besides the file and Jest's own options. */
export function cacheKey(compiler: string, source: string, file: string, options: TransformOptions): string {
  const parts = [
    compiler,
    options.configString,
    options.instrument,
    options.supportsDynamicImport,
    options.supportsExportNamespaceFrom,
    options.supportsStaticESM,
    options.supportsTopLevelAwait,
    file,
    source,
  ];
  return createHash('sha1').update(parts.join('\0')).digest('hex');
}
