import { originOf } from '../definitions/mark';
import { didYouMean } from '../definitions/nearest';
import { UsageError } from '../definitions/usage-error';
import type { Case } from '../planning/case';
import type { Level } from '../planning/level';
import type { Result } from './views';

/** How the cases of a file have ended so far. A retry replaces the result before it. */
export class Results {
  readonly byCase = new Map<Case, Result>();
  cases: readonly Case[] = [];
  #byTitle: Map<string, Case[]> | undefined;

  /** The outcome of everything in a block or file. */
  of(level: Level): Result {
    const results = [...this.byCase].flatMap(([each, result]) =>
      each.test.level.isWithin(level) ? result : [],
    );
    const failed = results.filter(({ status }) => status === 'failed');
    if (failed.length > 0) return { status: 'failed', errors: failed.flatMap(({ errors }) => errors) };
    return { status: results.some(({ status }) => status === 'passed') ? 'passed' : 'skipped', errors: [] };
  }

  prerequisitesOf(dependant: Case): readonly Case[] {
    const titles = dependant.marks.named('depends').flatMap(({ args }) => args as string[]);
    return titles.flatMap((title) => this.#find(title, dependant));
  }

  /** Why a case cannot run for its `depends` marks, if it cannot. */
  unmetDependency(dependant: Case): string | undefined {
    for (const mark of dependant.marks.named('depends')) {
      for (const title of mark.args as string[]) {
        const prerequisites = this.#find(title, dependant);
        if (prerequisites.length === 0 && !this.#byTitle?.has(title)) {
          const hint =
            didYouMean(title, this.#byTitle?.keys() ?? []) || " Give another test's title or full name.";
          const site = originOf(mark)?.site ?? dependant.test.site;
          throw new UsageError(`mark.depends names "${title}", but this file has no such test.${hint}`, site);
        }
        for (const prerequisite of prerequisites) {
          const status = this.byCase.get(prerequisite)?.status;
          if (status === 'passed') continue;
          const state = status === undefined ? 'has not run' : status === 'failed' ? 'failed' : 'was skipped';
          return `depends on "${prerequisite.title}", which ${state}`;
        }
      }
    }
    return undefined;
  }

  /** A title means the tests of the closest block that has one by that title. */
  #find(title: string, { test }: Case): Case[] {
    if (!this.#byTitle) {
      this.#byTitle = new Map();
      for (const each of this.cases) {
        for (const key of new Set([each.test.title, each.title, each.baseName, each.name])) {
          if (!this.#byTitle.get(key)?.push(each)) this.#byTitle.set(key, [each]);
        }
      }
    }
    const named = (this.#byTitle.get(title) ?? []).filter((each) => each.test !== test);
    for (const level of test.level.lineage.reverse()) {
      const near = named.filter((each) => each.test.level.written === level);
      if (near.length > 0) return near;
    }
    return named;
  }
}
