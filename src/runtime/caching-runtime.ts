// Jest's `runtime`: its own, with what no test can observe kept from one sandbox to the next.
import path from 'node:path';
import { CircusStorages } from '../internals/circus-storage';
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

interface RuntimeClass<T> {
  new (...args: RuntimeArguments): T;
  createResolver(config: ProjectConfig, moduleMap: unknown): RuntimeArguments[2];
}

interface CachingClass extends RuntimeClass<JestRuntime & { readonly circusStorages: CircusStorages }> {
  /** The same additions, on a project's own `runtime`. */
  around(Base: RuntimeClass<JestRuntime>): CachingClass;
}

const NODE_MODULES = `${path.sep}node_modules${path.sep}`;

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
  const isReported = (file: string): boolean =>
    config.forceCoverageMatch.length > 0 || !file.includes(NODE_MODULES);
  keepScripts({
    compiler,
    context: () => environment.getVmContext(),
    canShare: (file) => file !== testPath && !(isCounted && isReported(file)),
  });
}

function around(Base: RuntimeClass<JestRuntime>): CachingClass {
  return class CachingRuntime extends Base {
    static readonly around = around;

    readonly circusStorages = new CircusStorages();

    constructor(...args: RuntimeArguments) {
      const isCaching = areKnownArguments(args) && isWanted(args[0]);
      super(...(isCaching ? withCaches(args) : args));
      if (isCaching) cacheCode(this, args);
    }

    override requireInternalModule(from: string, name?: string): unknown {
      return this.circusStorages.moduleFor(from, name) ?? super.requireInternalModule(from, name);
    }

    override teardown(): void {
      super.teardown();
      this.circusStorages.disable();
    }
  };
}

export = around((loadFromJest('jest-runtime') as { default: RuntimeClass<JestRuntime> }).default);
