// Jest's `runtime`: its own, with what no test can observe kept from one sandbox to the next.
import { CircusStorages } from '../internals/circus-storage';
import { frameworkLibrary } from '../internals/framework-libraries';
import { loadFromJest } from '../internals/installed';
import type { ProjectConfig, Runtime } from '../internals/jest-types';
import { trimLoader } from '../internals/loader-overheads';
import { findCompiler } from '../internals/module-compiler';
import { withQuickResults } from '../internals/result-copy';
import { areKnownArguments, projectOf, type RuntimeArguments } from '../internals/runtime-parts';
import { isInspected, wantsCaches } from './cache-switch';
import { codeCache, packageOf } from './code-cache';
import { withResolutionCache } from './resolution-cache';
import { keepScripts } from './script-cache';
import { SourceCache } from './source-cache';

interface JestRuntime extends Runtime {
  requireInternalModule(from: string, name?: string): unknown;
}

interface RuntimeClass<T = JestRuntime> {
  new (...args: RuntimeArguments): T;
  createResolver(config: ProjectConfig, moduleMap: unknown): RuntimeArguments[2];
}

interface CachingClass extends RuntimeClass<JestRuntime & { readonly circusStorages: CircusStorages }> {
  /** The same additions, on a project's own `runtime`. */
  around(Base: RuntimeClass): CachingClass;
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
  // Another project may report a file that this one ignores, and gets the counts of every sandbox that is up.
  const isIgnored = (file: string): boolean =>
    packageOf(file) !== undefined && patterns.some((pattern) => pattern.test(file));
  keepScripts({
    compiler,
    context: () => environment.getVmContext(),
    canShare: (file) => file !== testPath && (!isCounted || isIgnored(file)),
  });
}

function around(Base: RuntimeClass): CachingClass {
  return class CachingRuntime extends Base {
    static readonly around = around;

    readonly circusStorages = new CircusStorages();
    readonly #isCaching: boolean;

    constructor(...given: RuntimeArguments) {
      const isCaching = areKnownArguments(given) && wantsCaches(given[0]);
      const args = isCaching ? withCaches(given) : given;
      super(...args);
      this.#isCaching = isCaching;
      if (!isCaching) return;
      cacheCode(this, args);
      trimLoader(this, args[2]);
    }

    override requireInternalModule(from: string, name?: string): unknown {
      const standIn = this.circusStorages.moduleFor(from, name);
      if (standIn || !this.#isCaching) return standIn ?? super.requireInternalModule(from, name);
      if (name === undefined) return withQuickResults(from, super.requireInternalModule(from));
      return frameworkLibrary(from, name) ?? super.requireInternalModule(from, name);
    }

    override teardown(): void {
      super.teardown();
      this.circusStorages.disable();
      codeCache()?.save();
    }
  };
}

export = around((loadFromJest('jest-runtime') as { default: RuntimeClass }).default);
