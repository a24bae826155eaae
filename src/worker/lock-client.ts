import type { Lock } from '../definitions/lock';
import { Site } from '../definitions/site';
import { showAll, UsageError } from '../definitions/usage-error';
import { isJestWorker } from '../internals/jest-worker';
import { ChannelClosed } from '../ipc/channel';
import { LockTable } from '../ipc/lock-table';
import { type LockMethods, STOPPED } from '../ipc/protocol';
import type { RunnerLink } from './runner-link';

/** The locks that the tests of one process hold or wait for. */
export class LockClient {
  readonly #table: LockMethods | undefined;
  readonly #open = new Set<number>();
  #lastId = 0;

  /** There is no `link` under the user's own runner, where only a process that runs every file can judge. */
  constructor(link: RunnerLink | undefined) {
    if (link) {
      this.#table = {
        lock: (claim) => link.call('lock', claim),
        // A runner that is gone has no waiters.
        unlock: (id) => void link.call('unlock', id).catch(() => undefined),
      };
    } else if (!isJestWorker()) this.#table = new LockTable().openAccount();
  }

  async lock(locks: readonly Lock[]): Promise<() => void> {
    if (!this.#table) {
      throw new UsageError(
        `This test holds the lock ${showAll(new Set(locks.map(({ name }) => name)))}, which needs the preset's runner ` +
          'to keep workers apart, but the "runner" setting replaces that. Remove "runner" from the Jest ' +
          'configuration, or run with --runInBand.',
        Site.builtIn,
      );
    }
    const id = ++this.#lastId;
    this.#open.add(id);
    try {
      await this.#table.lock({ id, locks: Array.from(locks, ({ name, shared }) => ({ name, shared })) });
    } catch (error) {
      this.#open.delete(id);
      throw error instanceof ChannelClosed ? new Error(STOPPED) : error;
    }
    return () => this.#unlock(id);
  }

  /** No lock outlives its file, however that ended. */
  unlockAll(): void {
    // Newest first, or giving one up would grant the next.
    for (const id of [...this.#open].reverse()) this.#unlock(id);
  }

  #unlock(id: number): void {
    if (this.#open.delete(id)) this.#table?.unlock(id);
  }
}
