import { plannedKey } from '../definitions/plain-data';
import type { Case, Choice } from './case';

/** Equal rows of one axis are different cases. Between axes, only the values can be compared. */
function agree(one: Choice, other: Choice): boolean {
  const isSameRow = one.axis !== other.axis || one.row.id === other.row.id || !one.axis.items;
  return (
    isSameRow &&
    one.axis.names.every((name, at) => {
      const theirs = other.axis.names.indexOf(name);
      return theirs < 0 || plannedKey(one.row.values[at]) === plannedKey(other.row.values[theirs]);
    })
  );
}

/** Whether two cases have the same value for each parameter that both have. */
export function shareParameters(one: Case, other: Case): boolean {
  return one.choices.every((mine) => other.choices.every((theirs) => agree(mine, theirs)));
}

function valueKey({ choices }: Case, name: string): string | undefined {
  const choice = choices.find(({ axis }) => axis.names.includes(name));
  return choice && plannedKey(choice.row.values[choice.axis.names.indexOf(name)]);
}

function groupBy<Key>(cases: readonly Case[], keysOf: (each: Case) => Iterable<Key>): Map<Key, Case[]> {
  const groups = new Map<Key, Case[]>();
  for (const each of cases) {
    for (const key of keysOf(each)) if (!groups.get(key)?.push(each)) groups.set(key, [each]);
  }
  return groups;
}

/** The cases that one title means to one test. */
class Named {
  readonly #byValue = new Map<string, Map<string | undefined, Case[]>>();

  constructor(private readonly cases: readonly Case[]) {}

  /** Those that share the dependant's parameters, or else all: a dependency must not vanish. */
  matching(dependant: Case): readonly Case[] {
    let fewest = this.cases;
    // Narrowed by index first, or two tests with a thousand rows would take a million comparisons.
    for (const name of dependant.choices.flatMap(({ axis }) => axis.names)) {
      const index = this.#byValue.get(name) ?? groupBy(this.cases, (each) => [valueKey(each, name)]);
      this.#byValue.set(name, index);
      const [same = [], lacking = []] = [index.get(valueKey(dependant, name)), index.get(undefined)];
      if (same.length + lacking.length < fewest.length) fewest = [...same, ...lacking];
    }
    const matching = fewest.filter((each) => shareParameters(each, dependant));
    return matching.length > 0 ? matching : this.cases;
  }
}

/** What the `depends` marks of a file's cases mean. */
export class Prerequisites {
  readonly #byTitle: Map<string, Case[]>;
  readonly #named = new Map<Case['test'], Map<string, Named>>();

  constructor(cases: readonly Case[]) {
    this.#byTitle = groupBy(
      cases,
      (each) => new Set([each.test.title, each.title, each.baseName, each.name]),
    );
  }

  get titles(): Iterable<string> {
    return this.#byTitle.keys();
  }

  has(title: string): boolean {
    return this.#byTitle.has(title);
  }

  find(title: string, dependant: Case): readonly Case[] {
    const byTitle = this.#named.get(dependant.test) ?? new Map<string, Named>();
    const named = byTitle.get(title) ?? new Named(this.#closest(title, dependant));
    this.#named.set(dependant.test, byTitle.set(title, named));
    return named.matching(dependant);
  }

  /** A title means the tests of the closest block that has one by that title. */
  #closest(title: string, { test }: Case): Case[] {
    const named = (this.#byTitle.get(title) ?? []).filter((each) => each.test !== test);
    for (const level of test.level.lineage.reverse()) {
      const near = named.filter((each) => each.test.level.written === level);
      if (near.length > 0) return near;
    }
    return named;
  }
}

/**
 * Mends an order that was made from `written` by moving cases: whatever a case came after, and must, is brought
 * forward to just before it. Returns `moved` itself if it needs no mending.
 */
export function withPrerequisitesFirst(
  written: readonly Case[],
  moved: readonly Case[],
  prerequisitesOf: (each: Case) => readonly Case[],
): readonly Case[] {
  if (moved === written) return moved;
  const places = new Map(written.map((each, at) => [each, at]));
  const placeOf = (each: Case): number => places.get(each) ?? Infinity;
  const seen = new Set<Case>();
  const mended: Case[] = [];
  for (const each of moved) {
    if (seen.has(each)) continue;
    seen.add(each);
    const due = [each];
    for (const dependant of due) {
      for (const needed of prerequisitesOf(dependant)) {
        if (seen.has(needed) || placeOf(needed) > placeOf(dependant)) continue;
        seen.add(needed);
        due.push(needed);
      }
    }
    for (const next of due.sort((a, b) => placeOf(a) - placeOf(b))) mended.push(next);
  }
  return mended.every((each, at) => each === moved[at]) ? moved : mended;
}
