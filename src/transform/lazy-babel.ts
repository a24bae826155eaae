// Jest's transform for JavaScript: babel-jest, which loads Babel to make a cache key. This loads it only for a
// file that is not in Jest's cache.
import { createRequire } from 'node:module';
import { loadFromJest, resolveFromJest } from '../internals/installed';
import { describeBabelConfig } from './babel-config';
import { cacheKey, type Step, type Transformer } from './transform-options';

interface BabelJest extends Transformer {
  readonly canInstrument: boolean;
  getCacheKeyAsync: Step<Promise<string>>;
  processAsync: Step<Promise<{ code: string }>>;
}

type Factory = (settings: object) => BabelJest;

let compiler: string | undefined;

function describeCompiler(): string {
  const load = createRequire(resolveFromJest('babel-jest'));
  const versions = ['babel-jest', '@babel/core', 'babel-preset-jest', 'babel-plugin-istanbul'].map(
    (name) => (load(`${name}/package.json`) as { version: string }).version,
  );
  return [process.version, ...versions].join();
}

function createTransformer(settings: object = {}): BabelJest {
  let loaded: BabelJest | undefined;
  const babelJest = (): BabelJest =>
    (loaded ??= (loadFromJest('babel-jest') as { createTransformer: Factory }).createTransformer(settings));
  const ownKey: Step<string | undefined> = (source, file, options) => {
    if (Object.keys(settings).length > 0) return undefined;
    const config = describeBabelConfig(options.config.rootDir, file, options.cacheFS);
    return config === undefined
      ? undefined
      : cacheKey((compiler ??= describeCompiler()) + config, source, file, options);
  };
  return {
    canInstrument: true,
    getCacheKey: (...args) => ownKey(...args) ?? babelJest().getCacheKey(...args),
    getCacheKeyAsync: async (...args) => ownKey(...args) ?? (await babelJest().getCacheKeyAsync(...args)),
    process: (...args) => babelJest().process(...args),
    processAsync: (...args) => babelJest().processAsync(...args),
  };
}

// babel-jest has both forms, and a transform may be built on this one as on that.
export = { createTransformer, default: { createTransformer } };
