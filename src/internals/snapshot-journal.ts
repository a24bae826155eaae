/** Jest's `SnapshotState`, as it is in 29.7 and 30. */
export interface SnapshotState {
  _counters: Map<string, number>;
  _snapshotData: Record<string, string>;
  _inlineSnapshots: unknown[];
  _updateSnapshot: string;
  added: number;
  matched: number;
  unmatched: number;
  updated: number;
  getUncheckedKeys(): string[];
  markSnapshotsAsCheckedForTest(name: string): void;
}

const COUNTS = new Set<unknown>(['added', 'matched', 'unmatched', 'updated']);

export function canJournal(state: SnapshotState): boolean {
  return (
    typeof (state._counters as Partial<Map<string, number>> | undefined)?.get === 'function' &&
    typeof state._snapshotData === 'object' &&
    Array.isArray(state._inlineSnapshots) &&
    typeof state._updateSnapshot === 'string'
  );
}

/** `target`, with one of its methods replaced. */
function withMethod<T extends object>(target: T, name: string, method: (...args: never[]) => unknown): T {
  return new Proxy(target, {
    get(_, key): unknown {
      const member: unknown = key === name ? method : Reflect.get(target, key);
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
}

/**
 * A way to the file's snapshots for one attempt or step. What goes through it can be undone for another
 * attempt, which Jest before 30.5 can do only for the whole file. While a failure is expected, nothing is
 * recorded and a mismatch is not counted against the run.
 */
export class SnapshotJournal {
  readonly state: SnapshotState;
  readonly #undos: (() => void)[] = [];

  constructor(
    private readonly real: SnapshotState,
    expectsFailure: () => boolean,
  ) {
    this.state = new Proxy(real, {
      get: (_, key): unknown => {
        if (key === '_updateSnapshot' && expectsFailure()) return 'none';
        if (key === '_counters') return this.#counters();
        if (key === '_snapshotData') return this.#data();
        return key === '_inlineSnapshots' ? this.#inline() : Reflect.get(real, key);
      },
      set: (_, key, value): boolean => {
        if (key === 'unmatched' && expectsFailure()) return true;
        if (COUNTS.has(key)) {
          const count = key as 'added';
          const change = (value as number) - real[count];
          this.#undos.push(() => (real[count] = Math.max(0, real[count] - change)));
        }
        return Reflect.set(real, key, value);
      },
    });
  }

  undo(): void {
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }

  #counters(): Map<string, number> {
    const counters = this.real._counters;
    return withMethod(counters, 'set', (name: string, count: number) => {
      const before = counters.get(name);
      this.#undos.push(() => (before === undefined ? counters.delete(name) : counters.set(name, before)));
      return counters.set(name, count);
    });
  }

  #data(): Record<string, string> {
    return new Proxy(this.real._snapshotData, {
      set: (data, key: string, text: string): boolean => {
        const before = data[key];
        this.#undos.push(() => (before === undefined ? delete data[key] : (data[key] = before)));
        return Reflect.set(data, key, text);
      },
    });
  }

  #inline(): unknown[] {
    const { real } = this;
    return withMethod(real._inlineSnapshots, 'push', (snapshot: unknown) => {
      this.#undos.push(
        () => (real._inlineSnapshots = real._inlineSnapshots.filter((each) => each !== snapshot)),
      );
      return real._inlineSnapshots.push(snapshot);
    });
  }
}
