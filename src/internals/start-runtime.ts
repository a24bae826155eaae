// Makes an environment and a runtime outside any test file, the way jest-runner does for one.
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { loadFromJest, resolveFromJest } from './installed';
import type { Environment, GlobalConfig, ProjectConfig, Runtime } from './jest-types';
import { unsupportedJest } from './unsupported';

type Constructor<T> = new (...args: unknown[]) => T;
type RuntimeClass = Constructor<Runtime> & { createResolver(config: ProjectConfig, map: unknown): unknown };

export interface SandboxProject {
  readonly globalConfig: GlobalConfig;
  /** Jest's, as JSON. */
  readonly moduleMap: unknown;
  /** With `--onlyChanged` and the like, coverage is of these files alone. */
  readonly changes: Readonly<
    Partial<Record<'changedFiles' | 'sourcesRelatedToTestsInChangedFiles', string[]>>
  >;
}

/** The class that the project's test files get, and with it the caches. */
function runtimeClass({ runtime }: ProjectConfig): RuntimeClass {
  const exported = (runtime ? require(runtime) : loadFromJest('jest-runtime')) as RuntimeClass & {
    default?: RuntimeClass;
  };
  return Object.hasOwn(exported, 'default') ? (exported.default as RuntimeClass) : exported;
}

/** The options by which Jest's runtime decides what to instrument. */
function coverageOptions({ globalConfig, changes }: SandboxProject): object {
  const { collectCoverage, collectCoverageFrom, coverageProvider, rootDir } = globalConfig;
  const sets = Object.entries(changes).map(([name, files]) => [name, new Set(files)] as const);
  return {
    collectCoverage,
    collectCoverageFrom,
    coverageProvider,
    globalRootDir: rootDir,
    ...Object.fromEntries(sets),
  };
}

/** Loads what every sandbox needs, for a process that has time to spare. */
export function preload(transformers: readonly string[]): void {
  for (const name of [
    'jest-environment-node',
    'jest-runtime',
    'jest-haste-map',
    '@jest/transform',
    'jest-resolve',
  ] as const)
    loadFromJest(name);
  try {
    for (const transformer of transformers) require(transformer);
  } catch {
    // Jest has other ways to load a transformer, and reports it if they fail too.
  }
}

async function construct(project: SandboxProject, config: ProjectConfig): Promise<[Environment, Runtime]> {
  const { globalConfig, moduleMap } = project;
  const { default: NodeEnvironment } = loadFromJest('jest-environment-node') as {
    default: Constructor<Environment>;
  };
  const JestRuntime = runtimeClass(config);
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
  const transformer = await createScriptTransformer(config, files);
  const runtime = new JestRuntime(
    config,
    environment,
    resolver,
    transformer,
    files,
    coverageOptions(project),
    config.rootDir,
    globalConfig,
  );
  await environment.setup();
  return [environment, runtime];
}

export async function startRuntime(
  project: SandboxProject,
  config: ProjectConfig,
): Promise<[Environment, Runtime]> {
  try {
    return await construct(project, config);
  } catch (error) {
    // One that is raised further down may be that of the project's own transformer or resolver.
    if (!(error instanceof TypeError && error.stack?.split('\n')[1]?.includes(__filename))) throw error;
    throw unsupportedJest(`no sandbox can be made for worker and session fixtures (${error.message})`);
  }
}

export function expectOf(runtime: Runtime): unknown {
  return (runtime.requireInternalModule(resolveFromJest('@jest/expect')) as { jestExpect: unknown })
    .jestExpect;
}
