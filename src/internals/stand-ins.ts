// Jest makes an environment and a runtime for each file, from the classes that the file's configuration names.
// For a file that shares a sandbox it gets these, which cost nothing and only keep what Jest hands them.
import vm from 'node:vm';
import type { ProjectConfig } from './jest-types';
import type { RuntimeArguments } from './runtime-parts';

const KEY = 'fixturePresetSharing';

export interface Sharing {
  /** Files with the same key share a sandbox. */
  readonly key: string;
  /** The settings that were replaced. */
  readonly replaced: Partial<ProjectConfig>;
}

export interface StandInFiles {
  readonly testEnvironment: string;
  readonly testRunner: string;
  readonly runtime: string;
}

/** With `needsTransform`, Jest can still load the environment that a docblock names. */
export function standInConfig(
  config: ProjectConfig,
  key: string,
  files: StandInFiles,
  needsTransform: boolean,
): ProjectConfig {
  const changes: Partial<ProjectConfig> = {
    ...files,
    setupFiles: [],
    ...(!needsTransform && { transform: [] }),
  };
  const replaced = Object.fromEntries(
    Object.keys(changes).map((name) => [name, Reflect.get(config, name) ?? null]),
  );
  return { ...config, ...changes, [KEY]: { key, replaced } } as ProjectConfig;
}

export function readStandInConfig(given: ProjectConfig): { key: string; config: ProjectConfig } {
  const { [KEY]: sharing, ...rest } = given as ProjectConfig & { [KEY]: Sharing };
  const replaced = Object.entries(sharing.replaced).map(
    ([name, value]) => [name, value ?? undefined] as const,
  );
  return { key: sharing.key, config: { ...rest, ...Object.fromEntries(replaced) } };
}

let emptyContext: vm.Context | undefined;

export class StandInEnvironment {
  /** Jest puts the file's console here, and wraps `exit` to tell who called it. */
  readonly global = { process: { exit: (code?: number): never => process.exit(code) } };

  /** Jest 30.0 runs a line of its own in it. */
  getVmContext(): vm.Context {
    return (emptyContext ??= vm.createContext());
  }

  async setup(): Promise<void> {}
  async teardown(): Promise<void> {}
}

/** The source maps of every sandbox that is in use. Jest keeps what it has parsed for as long as this is the same. */
class AllSourceMaps extends Map<string, string> {
  readonly sources = new Set<{ getSourceMaps(): Map<string, string> }>();

  override get(file: string): string | undefined {
    for (const source of this.sources) {
      const found = source.getSourceMaps().get(file);
      if (found) return found;
    }
    return undefined;
  }
}

let sourceMaps: AllSourceMaps | undefined;

/** Returns how to take them out again. */
export function addSourceMaps(runtime: { getSourceMaps(): Map<string, string> }): () => void {
  const { sources } = (sourceMaps ??= new AllSourceMaps());
  sources.add(runtime);
  return () => {
    // In watch mode, the next run's maps differ.
    if (sources.delete(runtime) && sources.size === 0) sourceMaps = undefined;
  };
}

export class StandInRuntime {
  readonly given: RuntimeArguments;
  /** Before 30.5, Jest installs a module in the sandbox that maps its stacks. */
  stackMapping: { readonly file: string; readonly options: unknown } | undefined;
  coverage: unknown;
  v8Coverage: unknown;
  readonly #sourceMaps = (sourceMaps ??= new AllSourceMaps());

  constructor(...given: RuntimeArguments) {
    this.given = given;
  }

  requireInternalModule(file: string): object {
    return { install: (options: unknown): void => void (this.stackMapping = { file, options }) };
  }

  getSourceMaps(): Map<string, string> {
    return this.#sourceMaps;
  }

  getAllCoverageInfoCopy(): unknown {
    return this.coverage;
  }

  getAllV8CoverageInfoCopy(): unknown {
    return this.v8Coverage;
  }

  async collectV8Coverage(): Promise<void> {}
  async stopCollectingV8Coverage(): Promise<void> {}
  teardown(): void {}
}
