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
import type { ProjectConfig } from '../internals/jest-types';
import type { SandboxProject } from '../internals/start-runtime';
import type { Coverage } from '../internals/wide-coverage';
import type { PackedError } from './packed-error';

/** The key under which the runner puts a `Run` into Jest's global configuration. */
export const RUN_KEY = 'fixturePresetRun';
/** The message that carries an `Announcement`, and the id of its file's project. */
export const JOIN_EVENT = 'fixture-preset-join';
/** How long past the longest time limit a process may be silent before it counts as stuck. */
export const SILENCE_MARGIN = 2000;
/** How long the teardowns may still take after a signal. */
export const STOP_LIMIT = 20_000;
/** The same in a process that Jest has left behind. */
export const ORPHAN_LIMIT = 300_000;
/** For starting a process or a sandbox, and for loading a conftest there. */
export const LOAD_LIMIT = 120_000;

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
export interface Project extends SandboxProject {
  /** Projects that load code alike have the same key, and share their fixtures. */
  readonly key: string;
  readonly config: ProjectConfig;
}

export interface FixtureName {
  readonly name: string;
  readonly identity: string;
  /** The identity, with the parameter, options and inputs that the file asked for. */
  readonly variant: string;
}

/** What a running file tells the runner. It goes through Jest, and so arrives before the file's result. */
export interface Announcement {
  readonly file: string;
  /** Before the file's first set-up in a worker: where that listens. */
  readonly worker?: { readonly address: string; readonly pid: number };
  /** A `worker` or `session` fixture that the file uses. */
  readonly fixture?: FixtureName & { readonly scope: string };
}

export interface RunFailure {
  readonly text: string;
  /** The file to report it under. */
  readonly file: string | undefined;
  /** The id of the project that its fixture was loaded for, where that is known. */
  readonly project?: string | undefined;
  /** That of the instance that failed, if a file asked for it. */
  readonly variant?: string | undefined;
}

/** What is left to tell when a process has torn its fixtures down. */
export interface Closing {
  readonly failures: RunFailure[];
  readonly notes: Note[];
  readonly trace: TraceEvent[];
  readonly coverage: Coverage[];
}

export interface FailureMethods {
  /** Sent at once, since the process may not live to close. */
  fail(failure: RunFailure): void;
}

export interface LockMethods {
  /** Resolves once all of `locks` are held. The caller chooses `id`, so that it can also give up waiting. */
  lock(claim: { id: number; locks: readonly Lock[] }): Promise<void>;
  unlock(id: number): void;
}

export interface CoordinatorMethods extends LockMethods, FailureMethods {
  project(id: string): Project;
  /** Starts the process for session fixtures if need be. */
  session(projectId: string): Promise<{ address: string; key: string }>;
  /** The longest time limit in use, which is how long a process may be silent. */
  limit(milliseconds: number): void;
  /** The worker has fixtures that outlive its files, from now until `closing`. */
  holding(argument: undefined): void;
  closing(closing: Closing): void;
}

export interface WorkerMethods {
  shutDown(argument: undefined): Promise<void>;
  /** Jest has had a signal. */
  hurry(argument: undefined): void;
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
  readonly variant: string | undefined;
  readonly timeout: number;
  readonly retry: boolean;
}

/** A session fixture's value, as tests get it. */
export type Snapshot =
  | { readonly kind: 'function' }
  | { readonly kind: 'data'; readonly data: Encoded; readonly functions: readonly string[] }
  | { readonly kind: 'uncrossable'; readonly what: string };

export type Outcome<T> = { readonly value: T } | { readonly error: PackedError };

/** The argument of the process for session fixtures. */
export interface SessionStart {
  readonly run: Run;
  readonly traces: boolean;
  readonly isWatching: boolean;
  /** Given if it starts before it is needed: the transformers to load meanwhile. */
  readonly preload: readonly string[] | undefined;
}

export interface SessionMethods extends Pick<WorkerMethods, 'hurry'> {
  /** A later run of watch mode begins. */
  begin(argument: undefined): void;
  addProject(project: Project): void;
  load(target: { key: string; address: Address }): Promise<void>;
  obtain(
    spec: SessionSpec,
  ): Promise<Outcome<{ instance: number; snapshot: Snapshot }> & { trace: TraceEvent[] }>;
  invoke(call: { instance: number; member: string | undefined; args: Encoded }): Promise<Outcome<Encoded>>;
  /** Ends a run. `isKept`: whether `keepAlive` fixtures are still up. */
  finish(wish: { mayKeep: boolean }): Promise<{ closing: Closing; isKept: boolean }>;
}
