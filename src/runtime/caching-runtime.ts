// Jest's `runtime`: its own, with what no test can observe kept from one sandbox to the next.
import { CircusStorages } from '../internals/circus-storage';
import { frameworkLibrary } from '../internals/framework-libraries';
import { loadFromJest } from '../internals/installed';
import type { ProjectConfig, Runtime } from '../internals/jest-types';
import { findCompiler } from '../internals/module-compiler';
import { areKnownArguments, projectOf, type RuntimeArguments } from '../internals/runtime-parts';
import { withResolutionCache } from './resolution-cache';
import { keepScripts } from './script-cache';
import { SourceCache } from './source-cache';

interface JestRuntime extends Runtime {
  requireInternalModule(from: string, name?: string): unknown;
}

interface RuntimeClass {
  new (...args: RuntimeArguments): JestRuntime;
  createResolver(config: ProjectConfig, moduleMap: unknown): RuntimeArguments[2];
}

function isWanted(config: ProjectConfig): boolean {
  const settings = config.testEnvironmentOptions.fixturePreset as { moduleCache?: unknown } | undefined;
  return settings?.moduleCache !== false;
}

/** A debugger and Node's own coverage see scripts as they are, wrapper and all. */
function isInspected(): boolean {
  if (process.env.NODE_V8_COVERAGE) return true;
  return process.features.inspector && (require('node:inspector') as { url(): unknown }).url() !== undefined;
}

function withCaches(args: RuntimeArguments): RuntimeArguments {
  const [config, environment, resolver, transformer, original, ...rest] = args;
  const sources = new SourceCache(original);
  const project = projectOf(transformer);
  if (project) sources.keepTransforms(transformer, project);
  return [config, environment, withResolutionCache(resolver, config), transformer, sources, ...rest];
}

function cacheCode(runtime: JestRuntime, args: RuntimeArguments): void {
  const [config, environment, , , , coverage, testPath, globalConfig] = args;
  const compiler = isInspected() ? undefined : findCompiler(runtime);
  if (!compiler) return;
  // V8 counts by script and by offset, so what it reports on must be compiled as Jest does.
  const isCounted = [coverage, globalConfig].some(
    (it) => it?.collectCoverage && it.coverageProvider === 'v8',
  );
  const ignored =
    isCounted && config.forceCoverageMatch.length === 0 ? config.coveragePathIgnorePatterns : [];
  const patterns = ignored.map((pattern) => new RegExp(pattern));
  const isReported = (file: string): boolean => isCounted && !patterns.some((pattern) => pattern.test(file));
  keepScripts({
    compiler,
    context: () => environment.getVmContext(),
    canShare: (file) => file !== testPath && !isReported(file),
  });
}

const Base = (loadFromJest('jest-runtime') as { default: RuntimeClass }).default;

class CachingRuntime extends Base {
  readonly circusStorages = new CircusStorages();
  readonly #isCaching: boolean;

  constructor(...args: RuntimeArguments) {
    const isCaching = areKnownArguments(args) && isWanted(args[0]);
    super(...(isCaching ? withCaches(args) : args));
    this.#isCaching = isCaching;
    if (isCaching) cacheCode(this, args);
  }

  override requireInternalModule(from: string, name?: string): unknown {
    return (
      this.circusStorages.moduleFor(from, name) ??
      (this.#isCaching ? frameworkLibrary(from, name) : undefined) ??
      super.requireInternalModule(from, name)
    );
  }

  override teardown(): void {
    super.teardown();
    this.circusStorages.disable();
  }
}

export = CachingRuntime;
