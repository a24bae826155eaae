import { Console } from 'node:console';
import { Writable } from 'node:stream';
import type { Instance } from '../container/instance';
import { Lease } from '../container/lease';
import { type ReadyValue, DataValue, type InstanceSpec, type Realm } from '../container/instance-spec';
import { type Owner, Scope, LateWork, type Surroundings } from '../container/scope';
import { type Definition, isShared, type Dependency } from '../definitions/fixture';
import { NamedRow } from '../definitions/param';
import { dataKey } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import { placeView } from '../lifecycle/views';
import { readRows } from '../planning/axis';
import { type FixtureStep, Graph } from '../planning/graph';
import type { Level } from '../planning/level';
import { MarkSet } from '../planning/mark-set';
import { JEST_FUNCTIONS } from './bridge';
import { createTest, type ExtensionHost } from './extended-test';
import { installApi, type InstalledApi, type Services } from './install-api';
import { loadFromJest, resolveFromJest } from '../internals/installed';
import type { Environment, ProjectConfig, Runtime } from '../internals/jest-types';
import { stackMapper } from './source-maps';
import type { Project } from '../ipc/protocol';

type Constructor<T> = new (...args: unknown[]) => T;

export interface WideServices extends Omit<Services, 'openContext'> {
  readonly scope: 'worker' | 'session';
  readonly observer: Surroundings['observer'];
  report: Owner['report'];
  /** For a worker's sandbox: where its fixtures get session fixtures. */
  readonly session?: (spec: InstanceSpec, address: Address) => Work<Instance>;
}

async function startRuntime(
  { globalConfig, moduleMap }: Project,
  config: ProjectConfig,
): Promise<[Environment, Runtime]> {
  const { default: NodeEnvironment } = loadFromJest('jest-environment-node') as {
    default: Constructor<Environment>;
  };
  const { default: JestRuntime } = loadFromJest('jest-runtime') as {
    default: Constructor<Runtime> & { createResolver(config: ProjectConfig, map: unknown): unknown };
  };
  const { default: HasteMap } = loadFromJest('jest-haste-map') as {
    default: { getStatic(config: ProjectConfig): { getModuleMapFromJSON(json: unknown): unknown } };
  };
  const { createScriptTransformer } = loadFromJest('@jest/transform') as {
    createScriptTransformer: (...args: unknown[]) => Promise<unknown>;
  };
  const { preloadResolver } = loadFromJest('jest-resolve') as {
    preloadResolver?: (resolver: unknown) => Promise<void>;
  };
  await preloadResolver?.(config.resolver);

  // Never stdout, which `--json` needs for itself.
  const console = new Console(
    globalConfig.silent ? new Writable({ write: (_, __, done): void => done() }) : process.stderr,
  );
  const environment = new NodeEnvironment(
    { globalConfig, projectConfig: config },
    { console, docblockPragmas: {}, testPath: '' },
  );
  Object.defineProperty(environment.global, 'console', {
    value: console,
    configurable: true,
    writable: true,
  });
  const files = new Map<string, string>();
  const resolver = JestRuntime.createResolver(
    config,
    HasteMap.getStatic(config).getModuleMapFromJSON(moduleMap),
  );
  const coverage = { collectCoverage: false, collectCoverageFrom: [], coverageProvider: 'babel' };
  const transformer = await createScriptTransformer(config, files);
  const runtime = new JestRuntime(
    config,
    environment,
    resolver,
    transformer,
    files,
    coverage,
    config.rootDir,
    globalConfig,
  );
  await environment.setup();
  return [environment, runtime];
}

/** Conftests may call `beforeEach` and the like, which mean nothing here. `expect` works, and loads on first use. */
function addJestFunctions(runtime: Runtime, host: ExtensionHost, targets: readonly object[]): void {
  const inert: object = new Proxy(() => undefined, { get: (): object => inert, apply: (): object => inert });
  // `test.extend` does define its fixtures.
  const test = createTest({ ...host, jestFunction: () => inert });
  const expect = (): unknown =>
    (runtime.requireInternalModule(resolveFromJest('@jest/expect')) as { jestExpect: unknown }).jestExpect;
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
  readonly scope: Scope;
  readonly realm: Realm;
  readonly mapStack: ReturnType<typeof stackMapper>;
  readonly #installed: InstalledApi;
  readonly #levels = new Map<string, Promise<Level>>();
  #loading: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly environment: Environment,
    private readonly runtime: Runtime,
    config: ProjectConfig,
    private readonly services: WideServices,
  ) {
    const openContext = (): never => {
      throw new UsageError(`openFixture() cannot be used in a ${services.scope} fixture. Use request.get().`);
    };
    this.#installed = installApi(environment, runtime, config, `${config.rootDir}/conftest.js`, {
      ...services,
      openContext,
    });
    const { realm, bridge } = this.#installed;
    const globals = {};
    addJestFunctions(runtime, this.#installed.extensionHost, [
      globals,
      bridge.api,
      ...(config.injectGlobals ? [environment.global] : []),
    ]);
    runtime.setGlobalsForRuntime(globals);
    bridge.exposeGlobals();
    environment.global.Error.prepareStackTrace = this.mapStack = stackMapper(runtime);

    const node = placeView(
      { title: services.scope, name: services.scope, path: config.rootDir },
      MarkSet.empty,
      realm,
    );
    const surroundings = {
      realm,
      lateWork: new LateWork((text) => services.note({ kind: 'warning', text })),
      observer: services.observer,
    };
    this.realm = realm;
    this.scope = new Scope(surroundings, { node, report: services.report }, services.scope === 'session');
  }

  static async start(project: Project, services: WideServices): Promise<WideSandbox> {
    const config = { ...project.config, automock: false };
    const sandbox = new WideSandbox(...(await startRuntime(project, config)), config, services);
    for (const file of config.setupFiles) {
      try {
        const { runtime } = sandbox;
        const exported = runtime.unstable_shouldLoadAsEsm(file)
          ? await runtime.unstable_importModule(file)
          : runtime.requireModule(file);
        if (typeof exported === 'function') await (exported as () => unknown)();
      } catch (error) {
        // A setup file for jsdom or the like may need globals that this Node sandbox lacks.
        const isForNode = /jest-environment-node|fixture-preset/.test(config.testEnvironment);
        if (isForNode || (error as Error).name !== 'ReferenceError') throw error;
      }
    }
    return sandbox;
  }

  /** Loads the conftests of a definition, and returns this sandbox's copy of it. */
  async load(address: Address): Promise<Definition> {
    await this.#level(address.conftests);
    const definition = this.find(address);
    if (!definition) {
      throw new UsageError(
        `Fixture "${address.identity.replace(/^.*#|\++$/g, '')}" was not defined when its conftest was loaded for the ` +
          `${this.services.scope} scope. Define it unconditionally, and not through a module that the test file mocks.`,
        Site.builtIn,
      );
    }
    // Its place is read now, while it is certain that the source maps are at hand.
    const { prepareStackTrace } = Error as { prepareStackTrace?: unknown };
    Error.prepareStackTrace = this.mapStack;
    String(definition.site);
    Object.assign(Error, { prepareStackTrace });
    return definition;
  }

  find(address: Address): Definition | undefined {
    return this.#installed.registry.definitionAt(address);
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

  /** A definition's own parameter, by its place in `params`. */
  ownParam({ params, name, site }: Definition, index: number): ReadyValue {
    const item = readRows(params, `fixture "${name}"`, site)[index];
    return dataValue(item instanceof NamedRow ? item.value : item);
  }

  *builtIn(name: string): Work<ReadyValue> {
    return yield* this.#get(this.#installed.registry.builtIns, { name }, undefined, Infinity);
  }

  /** Completes an order whose definition and inputs are this sandbox's, and fills it. */
  obtain(spec: Omit<InstanceSpec, 'get'>): Work<Instance> {
    const { registry } = this.#installed;
    const home = registry.homes.get(spec.definition) ?? registry.builtIns;
    return this.scope.obtain({
      ...spec,
      get: (dependency) => this.#get(home, dependency, spec, spec.timeout),
    });
  }

  /** `request.get` sees what the asker's conftest sees: no one test file has a say in a shared instance. */
  *#get(
    level: Level,
    dependency: Dependency,
    asker: Omit<InstanceSpec, 'get'> | undefined,
    timeout: number,
  ): Work<ReadyValue> {
    const { registry } = this.#installed;
    const graph = new Graph(level, asker ? [{ name: asker.name }] : []);
    const store = {
      obtain: ({ definition }: FixtureStep, spec: InstanceSpec): Work<Instance> =>
        isShared(definition) && definition.scope !== this.services.scope && this.services.session
          ? this.services.session(spec, registry.addressOf(definition))
          : this.scope.obtain(spec),
    };
    const requester = {
      graph,
      choices: [],
      marks: MarkSet.empty,
      subject: `the ${this.services.scope} scope`,
    };
    const lease = new Lease(store, this.scope, requester, {
      site: asker?.definition.site ?? Site.builtIn,
      timeout,
      retry: false,
    });
    const self = graph.steps.filter(
      (step): step is FixtureStep => step.kind === 'fixture' && step.definition === asker?.definition,
    );
    try {
      return yield* lease.get(dependency, self);
    } finally {
      lease.end();
    }
  }

  *close(): Work {
    yield* this.scope.lateWork.settle();
    yield* this.scope.close();
    yield* this.scope.lateWork.settle();
    this.runtime.teardown();
    yield this.environment.teardown();
  }
}

export function dataValue(value: unknown): ReadyValue {
  return new DataValue(value, () => dataKey(value));
}
