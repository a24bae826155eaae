// The parts of Jest's internals that are used here, as they are in 29.7 and 30.
import type { Context } from 'node:vm';
import type { Circus, Config } from '@jest/types';
import type { FileReport } from '../lifecycle/report';
import type { Send } from './case-events';

export type ProjectConfig = Config.ProjectConfig;
export type GlobalConfig = Config.GlobalConfig;

export interface Environment {
  readonly global: typeof globalThis;
  handleTestEvent?: (event: Circus.Event, state: Circus.State) => void | Promise<void>;
  getVmContext(): Context | null;
  setup(): Promise<void>;
  teardown(): Promise<void>;
}

export interface Runtime {
  requireModule(from: string, name?: string): unknown;
  requireModuleOrMock(from: string, name: string): unknown;
  requireInternalModule(from: string): unknown;
  unstable_shouldLoadAsEsm(file: string): boolean;
  unstable_importModule(file: string): Promise<unknown>;
  setMock(from: string, name: string, factory: () => unknown): void;
  setGlobalsForRuntime(globals: object): void;
  getSourceMaps(): Map<string, string>;
  /** Jest 30 refuses `require` between tests, unless told that test code is running. */
  enterTestCode?(): void;
  teardown(): void;
}

/** Jest's result for one file, with what this package adds on its way to the runner. */
export interface FileResult {
  numFailingTests: number;
  numPassingTests: number;
  failureMessage?: string | null;
  testResults: { failureMessages: string[] }[];
  testExecError?: unknown;
  fixturePreset?: FileReport;
}

export type TestRunner = (
  globalConfig: GlobalConfig,
  config: ProjectConfig,
  environment: Environment,
  runtime: Runtime,
  path: string,
  send?: Send,
) => Promise<FileResult>;
