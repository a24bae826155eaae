import { type Mark, originOf } from '../definitions/mark';
import { didYouMean } from '../definitions/nearest';
import { UsageError } from '../definitions/usage-error';
import type { Case } from '../planning/case';
import type { Level } from '../planning/level';
import { Prerequisites, shareParameters, withPrerequisitesFirst } from '../planning/prerequisites';
import type { Result } from './views';

/** How the cases of a file have ended so far. A retry replaces the result before it. */
export class Results {
  readonly byCase = new Map<Case, Result>();
  /** The cases that have met the outcome of another, by `depends` or `incremental`, as a reason to skip. */
  readonly blocked = new Set<Case>();
  cases: readonly Case[] = [];
  #prerequisites: Prerequisites | undefined;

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
    return titles.flatMap((title) => this.#titles.find(title, dependant));
  }

  /** Why a case cannot run for its `depends` marks, if it cannot. */
  unmetDependency(dependant: Case): string | undefined {
    for (const mark of dependant.marks.named('depends')) {
      for (const title of mark.args as string[]) {
        const prerequisites = this.#titles.find(title, dependant);
        if (!this.#titles.has(title)) {
          const hint = didYouMean(title, this.#titles.titles) || " Give another test's title or full name.";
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

  /** Takes an order made from `written`, and puts back before each case those whose outcomes it goes by. */
  mendOrder(written: readonly Case[], moved: readonly Case[]): readonly Case[] {
    const steps = moved === written ? [] : written.filter(({ marks }) => marks.find('incremental'));
    return withPrerequisitesFirst(written, moved, (each) => {
      const mark = each.marks.find('incremental');
      const isStep = (other: Case): boolean =>
        other.test !== each.test &&
        other.marks.closest.includes(mark as Mark) &&
        shareParameters(each, other);
      return [...this.prerequisitesOf(each), ...(mark ? steps.filter(isStep) : [])];
    });
  }

  get #titles(): Prerequisites {
    return (this.#prerequisites ??= new Prerequisites(this.cases));
  }
}
