const NONE: readonly never[] = [];

/** One instance's place among those that must outlive it, and those that must go down before it. */
export class Links<T> {
  #parents: Links<T>[] | undefined;
  #dependants: Set<Links<T>> | undefined;

  constructor(private readonly owner: T) {}

  get parents(): readonly T[] {
    return this.#parents?.map(({ owner }) => owner) ?? NONE;
  }

  /** Direct or not, each before what it depends on, and otherwise the latest first. */
  get dependants(): readonly T[] {
    return this.#dependants?.size ? this.#descendants().map(({ owner }) => owner) : NONE;
  }

  /** Where two have each got the other, the first to ask goes down first. */
  dependOn(parent: Links<T>): void {
    if (parent === this || parent.#dependants?.has(this)) return;
    if (this.#dependants?.size && this.#descendants().includes(parent)) return;
    (parent.#dependants ??= new Set()).add(this);
    (this.#parents ??= []).push(parent);
  }

  leaveParents(): void {
    for (const parent of this.#parents ?? NONE) parent.#dependants?.delete(this);
  }

  /** A chain may be too long to recurse over. */
  #descendants(): Links<T>[] {
    const ordered: Links<T>[] = [];
    const seen = new Set<Links<T>>();
    const path: [Links<T>, Links<T>[]][] = [[this, [...(this.#dependants ?? NONE)]]];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top[1].pop();
      if (!next) {
        path.pop();
        if (top[0] !== this) ordered.push(top[0]);
      } else if (!seen.has(next)) {
        seen.add(next);
        path.push([next, [...(next.#dependants ?? NONE)]]);
      }
    }
    return ordered;
  }
}
