import type { Lock } from '../definitions/lock';
import { type LockMethods, STOPPED } from './protocol';

interface Claim {
  readonly locks: readonly Lock[];
  /** Until it is granted. */
  waiter: { resolve(): void; reject(error: Error): void } | undefined;
}

/** One process's access to the table. */
export interface LockAccount extends LockMethods {
  /** Gives up whatever the process holds or waits for. */
  unlockAll(): void;
}

/**
 * The locks of a run. A claim is granted whole, once it conflicts with no earlier one, held or waiting. So
 * nobody holds one lock while waiting for another, and shared holders cannot overtake an exclusive waiter.
 */
export class LockTable {
  /** Oldest first. */
  readonly #claims = new Set<Claim>();
  #isClosed = false;

  openAccount(): LockAccount {
    const own = new Map<number, Claim>();
    const drop = (ids: readonly number[]): void => {
      for (const id of ids) {
        const claim = own.get(id);
        if (!claim) continue;
        own.delete(id);
        this.#claims.delete(claim);
        claim.waiter?.reject(new Error(STOPPED));
      }
      this.#grant();
    };
    return {
      lock: ({ id, locks }) =>
        new Promise((resolve, reject) => {
          if (this.#isClosed) throw new Error(STOPPED);
          const claim = { locks, waiter: { resolve, reject } };
          own.set(id, claim);
          this.#claims.add(claim);
          this.#grant();
        }),
      unlock: (id) => drop([id]),
      unlockAll: () => drop([...own.keys()]),
    };
  }

  /** Ends every wait, and grants nothing more: the holders may still be tearing down. */
  close(): void {
    this.#isClosed = true;
    for (const { waiter } of this.#claims) waiter?.reject(new Error(STOPPED));
    this.#claims.clear();
  }

  #grant(): void {
    /** For each name that an earlier claim has, whether all of them share it. */
    const earlier = new Map<string, boolean>();
    const isFree = ({ name, shared }: Lock): boolean =>
      !earlier.has(name) || (shared && earlier.get(name) === true);
    for (const claim of this.#claims) {
      if (claim.waiter && claim.locks.every(isFree)) {
        claim.waiter.resolve();
        claim.waiter = undefined;
      }
      for (const { name, shared } of claim.locks) earlier.set(name, shared && (earlier.get(name) ?? true));
    }
  }
}
