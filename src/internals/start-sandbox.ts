// What jest-runner does for each file, done once for the files that share a sandbox.
import { createRequire } from 'node:module';
import { CannotShare } from './cannot-share';
import { loadFromJest, resolveFromJest } from './installed';
import type { Environment, GlobalConfig, ProjectConfig, Runtime } from './jest-types';
import type { StandInRuntime } from './stand-ins';

type Constructor<T> = new (...args: unknown[]) => T;

export interface CountingRuntime extends Runtime {
  collectV8Coverage(): Promise<void>;
  stopCollectingV8Coverage(): Promise<void>;
  getAllV8CoverageInfoCopy(): unknown;
  getAllCoverageInfoCopy(): unknown;
}

/** What it takes to make a sandbox. */
export interface Materials {
  readonly globalConfig: GlobalConfig;
  /** The project's own, and not the one that names the stand-ins. */
  readonly config: ProjectConfig;
  /** The test file that needs it first. */
  readonly path: string;
  readonly resolver: unknown;
  readonly coverageOptions: unknown;
}

/** What Jest has prepared for one file. */
export interface Prepared extends Materials {
  readonly console: Console;
  readonly exit: unknown;
  readonly standIn: StandInRuntime;
}

export interface SandboxParts {
  readonly environment: Environment;
  readonly runtime: CountingRuntime;
}

export const loadFromRunner = (name: 'jest-util' | '@jest/console'): unknown =>
  createRequire(resolveFromJest('jest-runner'))(name);

/** From the runtime of a file that has its own sandbox. */
export function materialsIn(runtime: object): Pick<Materials, 'resolver' | 'coverageOptions'> {
  const { _resolver, _resolution, _coverageOptions } = runtime as Record<
    string,
    { resolver?: unknown } | undefined
  >;
  const resolver = _resolver ?? _resolution?.resolver;
  if (!resolver || !_coverageOptions) throw new CannotShare('the runtime keeps the resolver in another way');
  return { resolver, coverageOptions: _coverageOptions };
}

export async function makeSandbox(materials: Materials, console: Console): Promise<SandboxParts> {
  const { globalConfig, config, path, resolver, coverageOptions } = materials;
  const { createScriptTransformer } = loadFromJest('@jest/transform') as {
    createScriptTransformer: (
      ...args: unknown[]
    ) => Promise<{ requireAndTranspileModule(file: string): Promise<Constructor<Environment>> }>;
  };
  const sources = new Map<string, string>();
  const transformer = await createScriptTransformer(config, sources);
  const TestEnvironment = await transformer.requireAndTranspileModule(config.testEnvironment);
  const exported = (config.runtime ? require(config.runtime) : loadFromJest('jest-runtime')) as
    Constructor<CountingRuntime> | { default: Constructor<CountingRuntime> };
  const JestRuntime = typeof exported === 'function' ? exported : exported.default;

  const environment = new TestEnvironment(
    { globalConfig, projectConfig: config },
    { console, docblockPragmas: {}, testPath: path },
  );
  const { setGlobal } = loadFromRunner('jest-util') as { setGlobal: (...args: unknown[]) => void };
  setGlobal(environment.global, 'console', console, 'retain');
  const given = [config, environment, resolver, transformer, sources, coverageOptions, path, globalConfig];
  return { environment, runtime: new JestRuntime(...given) };
}

/** `call` gets each function that one of them exports. */
export async function loadSetupFiles(
  runtime: Runtime,
  config: ProjectConfig,
  call: (setUp: () => unknown, file: string) => unknown = (setUp) => setUp(),
): Promise<void> {
  for (const file of config.setupFiles) {
    const exported = runtime.requireModule(file);
    if (typeof exported === 'function') await call(exported as () => unknown, file);
  }
}

/** Gives the sandbox what Jest has done to the stand-ins: stacks that follow source maps, and a loud `exit`. */
export function adoptChanges({ environment, runtime }: SandboxParts, { standIn, exit }: Prepared): void {
  const { stackMapping } = standIn;
  if (stackMapping) {
    const mapper = runtime.requireInternalModule(stackMapping.file) as { install(options: unknown): void };
    mapper.install(stackMapping.options);
  }
  const { process } = environment.global as { process?: { exit?: unknown } };
  if (process?.exit && exit) process.exit = exit;
}

/** Has V8 count what `run` runs, if it is the provider of coverage. */
export async function countingV8<T>(
  runtime: CountingRuntime,
  file: Prepared,
  run: () => Promise<T>,
): Promise<T> {
  const { collectCoverage, coverageProvider } = file.globalConfig;
  if (!collectCoverage || coverageProvider !== 'v8') return run();
  await runtime.collectV8Coverage();
  try {
    return await run();
  } finally {
    await runtime.stopCollectingV8Coverage();
    file.standIn.v8Coverage = runtime.getAllV8CoverageInfoCopy();
  }
}
