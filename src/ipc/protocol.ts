// What the processes of a run say to each other:
//
//   Jest's main process (Coordinator) <-> each worker (WorkerState) -> the process for session fixtures
//                                     '--------------------------^
import { randomBytes } from 'node:crypto';
import os from 'node:os';
import path from 'node:path';
import type { Lock } from '../definitions/lock';
import type { Address } from '../lifecycle/registry';
import type { Note, TraceEvent } from '../lifecycle/report';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import type { PackedError } from './packed-error';

/** The key under which the runner puts a `Run` into Jest's global configuration. */
export const RUN_KEY = 'fixturePresetRun';
/** The message by which a worker gives the address it listens on. */
export const JOIN_EVENT = 'fixture-preset-join';
/** How long past the longest time limit a process may be silent before it counts as stuck. */
export const SILENCE_MARGIN = 2000;

export const STOPPED = 'The run was stopped.';

export interface Run {
  readonly rootDir: string;
  readonly startedAt: number;
  readonly pid: number;
  /** Holds the sockets. It is made by whoever first needs one. */
  readonly folder: string;
}

/** Socket paths may be about 100 bytes long. */
const LONGEST_TEMP_FOLDER = 55;

export function newRun(rootDir: string): Run {
  const temp =
    process.platform !== 'win32' && Buffer.byteLength(os.tmpdir()) > LONGEST_TEMP_FOLDER
      ? '/tmp'
      : os.tmpdir();
  return {
    rootDir,
    startedAt: Date.now(),
    pid: process.pid,
    folder: path.join(temp, `fixture-preset-${randomBytes(8).toString('hex')}`),
  };
}

export function socketAddress({ folder }: Run, name: string, platform = process.platform): string {
  return platform === 'win32' ? `\\\\.\\pipe\\${path.basename(folder)}-${name}` : path.join(folder, name);
}

/** What it takes to start a sandbox. */
export interface Project {
  /** Projects that load code alike have the same key, and share their fixtures. */
  readonly key: string;
  readonly config: ProjectConfig;
  readonly globalConfig: GlobalConfig;
  readonly moduleMap: unknown;
}

export interface RunFailure {
  readonly text: string;
  /** The file to report it under. */
  readonly file: string | undefined;
}

/** What is left to tell when a process has torn its fixtures down. */
export interface Closing {
  readonly failures: RunFailure[];
  readonly notes: Note[];
  readonly trace: TraceEvent[];
}

export interface LockMethods {
  /** Resolves once all of `locks` are held. The caller chooses `id`, so that it can also give up waiting. */
  lock(claim: { id: number; locks: readonly Lock[] }): Promise<void>;
  unlock(id: number): void;
}

export interface CoordinatorMethods extends LockMethods {
  project(id: string): Project;
  /** Starts the process for session fixtures if need be. */
  session(projectId: string): Promise<{ address: string; key: string }>;
  /** The longest time limit in use, which is how long a process may be silent. */
  limit(milliseconds: number): void;
  /** Whether the worker has fixtures that outlive its files. */
  holding(isHolding: boolean): void;
  closing(closing: Closing): void;
}

export interface WorkerMethods {
  shutDown(argument: undefined): Promise<void>;
}

/** A value as `encode` gives it. */
export type Encoded = Uint8Array;

export type Input =
  { readonly instance: number } | { readonly builtIn: string } | { readonly value: Encoded };

export interface SessionSpec {
  readonly key: string;
  readonly address: Address;
  readonly name: string;
  readonly inputs: readonly (readonly [string, Input])[];
  /** A value that cannot cross is given by its index in the definition's own `params`. */
  readonly param: { readonly value: Encoded } | { readonly index: number } | undefined;
  readonly id: string | undefined;
  readonly options: Encoded | undefined;
  readonly timeout: number;
  readonly retry: boolean;
}

/** A session fixture's value, as tests get it. */
export type Snapshot =
  | { readonly kind: 'function' }
  | { readonly kind: 'data'; readonly data: Encoded; readonly functions: readonly string[] }
  | { readonly kind: 'uncrossable'; readonly what: string };

export type Outcome<T> = { readonly value: T } | { readonly error: PackedError };

export interface SessionMethods {
  addProject(project: Project): void;
  load(target: { key: string; address: Address }): Promise<void>;
  obtain(
    spec: SessionSpec,
  ): Promise<Outcome<{ instance: number; snapshot: Snapshot }> & { trace: TraceEvent[] }>;
  invoke(call: { instance: number; member: string | undefined; args: Encoded }): Promise<Outcome<Encoded>>;
  finish(argument: undefined): Promise<Closing>;
}
