import { getHeapStatistics } from 'node:v8';
import type { Site } from '../definitions/site';
import { count, UsageError } from '../definitions/usage-error';

export const MAX_CASES = 1_000_000;

/** The share of the free heap that the rows of one iterator may take. */
const MEMORY_SHARE = 0.5;
/** Buffers that were there before may exceed the heap's limit, and are no reason to refuse small rows. */
const LEAST_FREE = 0.25;
const LONGEST_STRIDE = 8;
const MEGABYTE = 2 ** 20;

export function tooManyCases(what: string, site: Site): UsageError {
  return new UsageError(
    `${what}, and a file may hold at most 1,000,000 cases. Use fewer rows, or loop inside one test.`,
    site,
  );
}

/** The rows of an iterator that may have no end. It refuses them while there is still memory to say so. */
export class RowList {
  readonly rows: unknown[] = [];
  /** Garbage that was there at the start must not count against the rows. */
  #lowest = Infinity;
  #latest = 0;
  #stride = 1;
  #nextCheck = 1;

  constructor(
    private readonly subject: string,
    private readonly site: Site,
  ) {}

  static checked(rows: readonly unknown[], subject: string, site: Site): readonly unknown[] {
    if (rows.length <= MAX_CASES) return rows;
    throw tooManyCases(`${subject} has more than 1,000,000 rows, or no end`, site);
  }

  add(row: unknown): void {
    this.rows.push(row);
    try {
      RowList.checked(this.rows, this.subject, this.site);
      if (this.rows.length === this.#nextCheck) this.#checkMemory();
    } catch (error) {
      // The error outlives the list, and its stack would keep the rows alive.
      this.rows.length = 0;
      throw error;
    }
  }

  #checkMemory(): void {
    const heap = getHeapStatistics();
    // Buffers lie outside the heap.
    const used = heap.used_heap_size + heap.external_memory;
    // Measuring costs more than a small row does, so it is frequent only while memory grows fast.
    this.#stride = used - this.#latest > MEGABYTE ? 1 : Math.min(this.#stride * 2, LONGEST_STRIDE);
    this.#nextCheck += this.#stride;
    this.#latest = used;
    this.#lowest = Math.min(this.#lowest, used);
    const allowed =
      Math.max(heap.heap_size_limit - this.#lowest, heap.heap_size_limit * LEAST_FREE) * MEMORY_SHARE;
    if (used - this.#lowest <= allowed) return;
    throw new UsageError(
      `The first ${count(this.rows.length, 'row')} of ${this.subject} took over ${Math.floor(allowed / MEGABYTE)} MB, ` +
        'half of the free memory, and there may be no end to them. Use fewer rows, or small ones that a fixture ' +
        'turns into the large values.',
      this.site,
    );
  }
}
