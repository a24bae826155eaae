import type { Environment, GlobalConfig, ProjectConfig, Runtime } from '../internals/jest-types';
import type { FindHome } from '../worker/shared-fixtures';
import type { WorkerState } from '../worker/worker-state';

/** What Jest and the worker give one test file. */
export interface FileSetting {
  readonly globalConfig: GlobalConfig;
  readonly config: ProjectConfig;
  readonly environment: Environment;
  readonly runtime: Runtime;
  readonly path: string;
  readonly worker: WorkerState;
  /** For a project with `isolate: false`. */
  readonly findHome: FindHome;
}
