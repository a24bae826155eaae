import type { Work } from '../definitions/work';
import type { Suite } from '../lifecycle/suite';
import type { Case } from '../planning/case';
import type { Block, Entry, Tree } from './tree';

/** When Jest starts concurrent tests. */
export type Concurrency =
  /** Their functions with the file, and their events in turn: Jest 29. */
  | 'ahead'
  /** With the file: early versions of Jest 30, and the safe guess. */
  | 'with the file'
  /** Together, where the first of them stands in its block. */
  | 'with the block';

interface Ending {
  readonly promise: Promise<void>;
  readonly resolve: () => void;
}

export function* entriesOf(parent: Block | Entry): Generator<Entry> {
  if (parent.type === 'test') yield parent;
  else for (const child of parent.children) yield* entriesOf(child);
}

/** Sees that a test which goes by the outcomes of others starts after them, though some are concurrent. */
export class WaitingTests {
  /** The cases whose failure decides about others, and so must be final when they end. */
  readonly prerequisites = new Set<Case>();
  readonly #entries = new Map<Case, Entry>();
  readonly #places = new Map<Entry, number>();
  readonly #endings = new Map<Entry, Ending>();
  readonly #started = new Set<Entry>();
  /** Concurrent tests that Jest is to start in turn, as it does the others. */
  readonly #inTurn = new Set<Entry>();

  constructor(
    private readonly suite: Suite,
    private readonly tree: Tree,
    private readonly concurrency: Concurrency,
  ) {}

  /** As the run starts. */
  arrange(root: Block): void {
    const { suite, tree } = this;
    const goesByOthers = (of: Case): boolean =>
      of.runs &&
      of.marks.closest.length > 0 &&
      (!!of.marks.find('depends') || suite.rulesOf(of).isIncremental);
    if (![...tree.cases.values()].some(goesByOthers)) return;
    for (const entry of entriesOf(root)) {
      this.#places.set(entry, this.#places.size);
      const of = tree.caseOf(entry);
      if (of) this.#entries.set(of, entry);
    }
    for (const [of, entry] of this.#entries) {
      if (!goesByOthers(of)) continue;
      const needed = suite.results.prerequisitesOf(of);
      for (const each of needed) this.prerequisites.add(each);
      const startsTooSoon = needed.some((each) => this.#startsBefore(entry, this.#entries.get(each)));
      if (!entry.concurrent || !(startsTooSoon || suite.rulesOf(of).isIncremental)) continue;
      this.#inTurn.add(entry);
      entry.concurrent = false;
    }
    for (const of of this.prerequisites) {
      const entry = this.#entries.get(of);
      if (entry?.concurrent && of.runs && this.concurrency !== 'ahead') this.#expect(entry);
    }
  }

  /** Whether Jest would start a concurrent test at a time when it cannot wait for the other. */
  #startsBefore(entry: Entry, other: Entry | undefined): boolean {
    if (!other) return false;
    if (this.concurrency !== 'with the block') return this.concurrency === 'ahead' || !other.concurrent;
    const first = entry.parent.children.find((child) => child.type === 'test' && child.concurrent) as
      Entry | undefined;
    const isBeside = other.concurrent && other.parent === entry.parent;
    return !isBeside && this.#placeOf(other) > this.#placeOf(first ?? entry);
  }

  #placeOf(entry: Entry): number {
    return this.#places.get(entry) ?? Infinity;
  }

  #expect(entry: Entry): void {
    let resolve = (): void => undefined;
    const promise = new Promise<void>((given) => (resolve = given));
    this.#endings.set(entry, { promise, resolve });
  }

  /** At `concurrent_tests_start`, which gives the order after any shuffle. */
  noteQueue(entries: readonly Entry[]): void {
    if (this.#entries.size === 0) return;
    entries.forEach((entry, at) => {
      this.#places.set(entry, at);
      this.#started.add(entry);
      if (!this.#endings.has(entry)) this.#expect(entry);
    });
  }

  /** At `test_start`. It waits only for tests that are sure to end first, so never in vain. */
  *begin(entry: Entry, of: Case): Work {
    if (this.#entries.size === 0) return;
    const isQueued = entry.concurrent;
    if (this.#inTurn.has(entry)) entry.concurrent = true;
    for (const each of of.marks.find('depends') ? this.suite.results.prerequisitesOf(of) : []) {
      const other = this.#entries.get(each);
      const ending = other && this.#endings.get(other);
      // Early Jest 30 gives `done` to the tests that it has queued.
      if (!ending || !(this.#started.has(other) || 'done' in other)) continue;
      if (!isQueued || this.#placeOf(other) < this.#placeOf(entry)) yield ending.promise;
    }
  }

  end(entry: Entry): void {
    if (this.#entries.size === 0) return;
    if (this.#inTurn.has(entry)) entry.concurrent = false;
    this.#endings.get(entry)?.resolve();
    this.#endings.delete(entry);
  }
}
