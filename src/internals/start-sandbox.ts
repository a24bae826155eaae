// What jest-runner does for each file, done once for the files that share a sandbox.
import { createRequire } from 'node:module';
import { loadFromJest, resolveFromJest } from './installed';
import type { Environment, GlobalConfig, ProjectConfig, Runtime } from './jest-types';
import type { StandInRuntime } from './stand-ins';

type Constructor<T> = new (...args: unknown[]) => T;

export interface CountingRuntime extends Runtime {
  collectV8Coverage(): Promise<void>;
  stopCollectingV8Coverage(): Promise<void>;
  getAllV8CoverageInfoCopy(): unknown;
}

/** What Jest has prepared for one file. */
export interface Prepared {
  readonly globalConfig: GlobalConfig;
  /** The project's own, and not the one that names the stand-ins. */
  readonly config: ProjectConfig;
  readonly path: string;
  readonly console: Console;
  readonly exit: unknown;
  readonly standIn: StandInRuntime;
}

export interface SandboxParts {
  readonly environment: Environment;
  readonly runtime: CountingRuntime;
}

export async function makeSandbox(
  { globalConfig, config, path, standIn }: Prepared,
  console: Console,
): Promise<SandboxParts> {
  const { createScriptTransformer } = loadFromJest('@jest/transform') as {
    createScriptTransformer(
      ...args: unknown[]
    ): Promise<{ requireAndTranspileModule(file: string): Promise<Constructor<Environment>> }>;
  };
  const [, , resolver, , , coverage] = standIn.given;
  const sources = new Map<string, string>();
  const transformer = await createScriptTransformer(config, sources);
  const TestEnvironment = await transformer.requireAndTranspileModule(config.testEnvironment);
  const exported = (config.runtime ? require(config.runtime) : loadFromJest('jest-runtime')) as
    Constructor<CountingRuntime> | { default: Constructor<CountingRuntime> };
  const JestRuntime = 'default' in exported ? exported.default : exported;

  const environment = new TestEnvironment(
    { globalConfig, projectConfig: config },
    { console, docblockPragmas: {}, testPath: path },
  );
  const { setGlobal } = createRequire(resolveFromJest('jest-runner'))('jest-util') as {
    setGlobal: (...args: unknown[]) => void;
  };
  setGlobal(environment.global, 'console', console, 'retain');
  const runtime = new JestRuntime(
    config,
    environment,
    resolver,
    transformer,
    sources,
    coverage,
    path,
    globalConfig,
  );
  return { environment, runtime };
}

/** Those that have loaded before are only required again. */
export async function loadSetupFiles(
  runtime: Runtime,
  config: ProjectConfig,
  isFirst: boolean,
): Promise<void> {
  for (const file of config.setupFiles) {
    const exported = runtime.requireModule(file);
    if (isFirst && typeof exported === 'function') await (exported as () => unknown)();
  }
}

/** After the setup files. */
export async function setUpSandbox(
  { environment, runtime }: SandboxParts,
  { standIn, exit }: Prepared,
): Promise<void> {
  const { stackMapping } = standIn;
  if (stackMapping)
    (runtime.requireInternalModule(stackMapping.file) as { install(options: unknown): void }).install(
      stackMapping.options,
    );
  const { process } = environment.global as { process?: { exit?: unknown } };
  if (process?.exit && exit) process.exit = exit;
  await environment.setup();
}
