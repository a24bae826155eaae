import type { AsyncResource } from 'node:async_hooks';
import type { Instance } from '../container/instance';
import type { InstanceSpec, Realm } from '../container/instance-spec';
import type { Owner, Surroundings } from '../container/scope';
import type { Lock } from '../definitions/lock';
import type { WarningFilter } from '../definitions/warning-filter';
import type { Work } from '../definitions/work';
import type { Note } from './report';

/** What a suite needs from the test runner and the process around it. */
export interface SuiteHost {
  readonly realm: Realm;
  readonly observer: Surroundings['observer'];
  /** The time limit of a test that sets none. */
  readonly defaultTimeout: number;
  /** Whether `Suite.history` is to be filled. */
  readonly keepsHistory?: boolean;
  /** An error that belongs to no single test. */
  report(error: unknown): void;
  note(note: Note): void;
  /** Called before a fixture is set up, so that the process knows it has something to tear down. */
  willSetUp(timeout: number): void;
  /** The instance of a `worker` or `session` fixture. */
  share(spec: InstanceSpec): Work<Instance>;
  /** Starts the set-up of a `describe` or `module` fixture, outside the test that asked. */
  enter?: Owner['enter'];
  /** Waits for all of the locks, and gives the function that releases them. */
  lock(locks: readonly Lock[]): Promise<() => void>;
  filterWarnings(
    filters: readonly WarningFilter[],
    isConcurrent: boolean,
  ): { restore: () => void; context?: AsyncResource };
}
