/** What a store keeps. `weight` counts characters, since compiled code grows with its source. */
export interface Stored {
  readonly weight: number;
}

/**
 * A map of bounded weight. Test files load the same modules in the same order, and dropping the least recently
 * used would then drop each one just before its next use. So what the last files used stays, and the rest is refused.
 */
export class BoundedStore<T extends Stored> {
  readonly #entries = new Map<string, { readonly value: T; round: number }>();
  #weight = 0;
  #round = 0;
  #isSwept = false;

  constructor(private readonly limit: number) {}

  /** Call it as each test file begins. */
  nextRound(): void {
    this.#round++;
    this.#isSwept = false;
  }

  get(key: string): T | undefined {
    const entry = this.#entries.get(key);
    if (entry) entry.round = this.#round;
    return entry?.value;
  }

  /** Keeps the value if there is room. Either way, the key's earlier value is gone. */
  offer(key: string, value: T): void {
    this.delete(key);
    if (this.#weight + value.weight > this.limit && !this.#isSwept) this.#sweep();
    if (this.#weight + value.weight > this.limit) return;
    this.#entries.set(key, { value, round: this.#round });
    this.#weight += value.weight;
  }

  delete(key: string): void {
    this.#weight -= this.#entries.get(key)?.value.weight ?? 0;
    this.#entries.delete(key);
  }

  #sweep(): void {
    this.#isSwept = true;
    for (const [key, { round }] of this.#entries) if (round < this.#round - 1) this.delete(key);
  }
}

/** In characters, for each store: a 64th of the heap's limit, which is 64 million under Node's usual 4 GB. */
export function storeLimit(): number {
  const { getHeapStatistics } = require('node:v8') as {
    getHeapStatistics: () => { heap_size_limit: number };
  };
  return Math.min(getHeapStatistics().heap_size_limit / 64, 2 ** 26);
}
