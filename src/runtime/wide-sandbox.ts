import type { Instance } from '../container/instance';
import { withinLimit } from '../container/time-limit';
import type { Definition } from '../definitions/fixture';
import { shortPath, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { wait, type Work } from '../definitions/work';
import type { Environment, ProjectConfig, Runtime } from '../internals/jest-types';
import { loadFile, loadedFiles, mockedModules } from '../internals/modules';
import { exposeHandles } from '../internals/open-handles';
import { expectOf, startRuntime } from '../internals/start-runtime';
import type * as Covering from '../internals/wide-coverage';
import { LOAD_LIMIT, type Project } from '../ipc/protocol';
import { importedBy } from '../lifecycle/imports';
import type { Address } from '../lifecycle/registry';
import type { Level } from '../planning/level';
import { JEST_FUNCTIONS } from './bridge';
import { createTest, type ExtensionHost } from './extended-test';
import { installApi, type InstalledApi } from './install-api';
import { stackMapper } from './source-maps';
import { WideScope, type WideServices } from './wide-scope';

export interface SandboxServices extends WideServices {
  /** Gets the coverage of the sandbox's code, once. */
  cover(coverage: Covering.Coverage): void;
}

const SLOW_LOAD = 'Look for a conftest or setup file that awaits something which never comes.';

/** Conftests may call `beforeEach` and the like, which mean nothing here. `expect` works, and loads on first use. */
function addJestFunctions(runtime: Runtime, host: ExtensionHost, targets: readonly object[]): void {
  const inert: object = new Proxy(() => undefined, { get: (): object => inert, apply: (): object => inert });
  // `test.extend` does define its fixtures.
  const test = createTest({ ...host, jestFunction: () => inert });
  const expect = (): unknown => expectOf(runtime);
  for (const target of targets) {
    for (const name of JEST_FUNCTIONS) {
      Object.defineProperty(target, name, {
        get: name === 'expect' ? expect : (): object => (name === 'test' || name === 'it' ? test : inert),
        enumerable: true,
        configurable: true,
      });
    }
  }
}

/**
 * A sandbox that outlives test files. It loads conftests a second time, and runs its own copy of each
 * `worker` or `session` definition, since a file's copy dies with the file.
 */
export class WideSandbox {
  readonly fixtures: WideScope;
  readonly mapStack: ReturnType<typeof stackMapper>;
  readonly #installed: InstalledApi;
  readonly #levels = new Map<string, Promise<Level>>();
  #loading: Promise<unknown> = Promise.resolve();
  #endCoverage: (() => Promise<Covering.Coverage>) | undefined;

  private constructor(
    /** That of its project. */
    readonly key: string,
    readonly startedAt: number,
    private readonly environment: Environment,
    private readonly runtime: Runtime,
    private readonly config: ProjectConfig,
    private readonly services: SandboxServices,
  ) {
    const openContext = (): never => {
      throw new UsageError(`openFixture() cannot be used in a ${services.scope} fixture. Use request.get().`);
    };
    this.#installed = installApi(environment, runtime, config, `${config.rootDir}/conftest.js`, {
      ...services,
      openContext,
    });
    const { bridge } = this.#installed;
    const globals = {};
    addJestFunctions(runtime, this.#installed.extensionHost, [
      globals,
      bridge.api,
      ...(config.injectGlobals ? [environment.global] : []),
    ]);
    runtime.setGlobalsForRuntime(globals);
    bridge.exposeGlobals();
    environment.global.Error.prepareStackTrace = this.mapStack = stackMapper(runtime);
    this.fixtures = new WideScope(this.#installed, config.rootDir, services);
  }

  static async start(project: Project, services: SandboxServices): Promise<WideSandbox> {
    const config = { ...project.config, automock: false };
    const sandbox = new WideSandbox(
      project.key,
      Date.now(),
      ...(await startRuntime(project, config)),
      config,
      services,
    );
    const { collectCoverage, coverageProvider } = project.globalConfig;
    if (collectCoverage) {
      const { startCoverage } = require('../internals/wide-coverage') as typeof Covering;
      sandbox.#endCoverage = await startCoverage(
        sandbox.runtime,
        coverageProvider,
        services.scope === 'worker',
      );
    }
    await withinLimit(sandbox.#runSetupFiles(), LOAD_LIMIT, SLOW_LOAD);
    return sandbox;
  }

  async #runSetupFiles(): Promise<void> {
    const { runtime, config, services } = this;
    for (const file of config.setupFiles) {
      try {
        const loading = loadFile(runtime, file);
        const exported = 'exports' in loading ? loading.exports : await loading;
        if (typeof exported === 'function') await (exported as () => unknown)();
      } catch (error) {
        // A setup file for jsdom or the like may need globals that this Node sandbox lacks.
        const isForNode = /jest-environment-node|fixture-preset/.test(config.testEnvironment);
        if (isForNode || (error as Error).name !== 'ReferenceError') throw error;
        services.note({
          kind: 'warning',
          text:
            `The setup file ${shortPath(file)} stopped where ${services.scope} fixtures run, which is a Node environment: ` +
            `${(error as Error).message}. They go without the rest of it. Put what they need first or in a setup ` +
            "file of its own, and guard the rest with if (typeof window !== 'undefined').",
        });
      }
    }
  }

  /** Loads the conftests of a definition, and returns this sandbox's copy of it. */
  async load(address: Address): Promise<Definition> {
    await withinLimit(this.#level(address.conftests), LOAD_LIMIT, SLOW_LOAD);
    const definition = this.#installed.registry.definitionAt(address);
    if (!definition) {
      throw new UsageError(
        `Fixture "${address.identity.replace(/^.*#|\++$/g, '')}" was not defined when its conftest was loaded for the ` +
          `${this.services.scope} scope. Define it unconditionally, and not through a module that the test file mocks.`,
        Site.builtIn,
      );
    }
    if (this.config.detectOpenHandles) exposeHandles(this.#installed.registry.homes.keys());
    // Its place is read now, while it is certain that the source maps are at hand.
    const { prepareStackTrace } = Error as { prepareStackTrace?: unknown };
    Error.prepareStackTrace = this.mapStack;
    String(definition.site);
    Object.assign(Error, { prepareStackTrace });
    return definition;
  }

  #level(conftests: readonly string[]): Promise<Level> {
    const { registry, loader } = this.#installed;
    const file = conftests.at(-1);
    if (file === undefined) return Promise.resolve(registry.builtIns);
    let level = this.#levels.get(file);
    if (!level) {
      const parent = this.#level(conftests.slice(0, -1));
      // One at a time, since what is declared during a load is credited to that conftest.
      level = this.#loading.then(async () => {
        const above = await parent;
        registry.isOpen = true;
        return registry.loadConftest(file, above, loader).finally(() => (registry.isOpen = false));
      });
      this.#loading = level.catch(() => undefined);
      this.#levels.set(file, level);
    }
    return level;
  }

  get loadedFiles(): Set<string> {
    return loadedFiles(this.runtime);
  }

  /** Those of `files` that it has loaded, and does not mock. */
  unmocked(files: Iterable<string>): Set<string> {
    const [loaded, mocked] = [this.loadedFiles, mockedModules(this.runtime)];
    return new Set([...files].filter((file) => loaded.has(file) && !mocked.has(file)));
  }

  /** Which of `files` a module gets by importing `specifiers`. */
  importedThrough(from: string, specifiers: readonly string[], files: ReadonlySet<string>): Set<string> {
    const { resolve } = this.#installed.loader;
    return this.#importedBy(
      specifiers.flatMap((specifier) => resolve(from, specifier) ?? []),
      files,
    );
  }

  /** Which of `files` these modules import, directly or not, as far as their source tells. */
  #importedBy(entries: Iterable<string>, files: ReadonlySet<string>): Set<string> {
    const { resolve } = this.#installed.loader;
    return new Set([...entries].flatMap((entry) => [...importedBy(entry, files, resolve)]));
  }

  /** Whether a definition may rest on one of these loaded files. Only what other conftests import is ruled out. */
  mayRead({ conftests }: Address, files: ReadonlySet<string>): boolean {
    if (this.#importedBy([...this.config.setupFiles, ...conftests], files).size > 0) return true;
    return this.#importedBy(this.#levels.keys(), files).size < files.size;
  }

  /** Tears its instances down, but for those that are `kept`. True if none is left, and the sandbox is gone. */
  *close(kept: ReadonlySet<Instance> = new Set()): Work<boolean> {
    const isEmpty = yield* this.fixtures.close(kept);
    const endCoverage = this.#endCoverage;
    this.#endCoverage = undefined;
    if (endCoverage) this.services.cover(yield* wait(endCoverage()));
    if (!isEmpty) return false;
    this.runtime.teardown();
    yield this.environment.teardown();
    return true;
  }
}
