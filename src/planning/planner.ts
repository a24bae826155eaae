import type { Definition } from '../definitions/fixture';
import type { Mark } from '../definitions/mark';
import { didYouMean } from '../definitions/nearest';
import { identityOf, plannedKey } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { count, UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { type Axis, fixtureAxis, markAxis } from './axis';
import { Case, type DeclaredTest, paramsOf } from './case';
import { type Draft, Expansion, type ExpansionHost } from './expansion';
import type { FixtureStep, Graph } from './graph';
import type { Level } from './level';
import type { MarkRules } from './mark-rules';
import { MarkSet } from './mark-set';
import { Needs, type RunFixtures, shapeOf } from './needs';
import { MAX_CASES, tooManyCases } from './row-list';
import { buildRows, dependsOnLevel, type Row } from './rows';
import { stepsKey } from './step-key';

export type { Draft };

/** What one call of a rows function came to. */
export interface ComputedRows {
  readonly outcome: { readonly items: readonly unknown[] } | { readonly error: unknown };
  /** Whether another case, for which the function names the same, would also read the same at run time. */
  holdsFor(context: Case): boolean;
}

/** What planning cannot do itself, being pure. */
export interface PlannerHost extends RunFixtures {
  readonly rules: MarkRules;
  /** Whether any level of the file defines the name. */
  isDefined(name: string): boolean;
  /** False if a test with these marks is not selected, whatever its rows add. */
  maySelect(marks: MarkSet): boolean;
  /** Calls a rows function with the fixtures of `context`, and reads what it gives. */
  callRows(axis: Axis, context: Case): Work<ComputedRows>;
}

const NONE: readonly never[] = [];
const sizeOf = ({ axes }: Draft): number => axes.reduce((size, axis) => size * (axis.items?.length ?? 1), 1);

/** Turns the tests of one file into cases. */
export class Planner implements ExpansionHost {
  readonly needs: Needs;
  readonly #levelMarks = new Map<Level, MarkSet>();
  readonly #markAxes = new Map<Mark, Axis>();
  readonly #fixtureAxes = new Map<Definition, Map<string, Axis>>();
  readonly #graphAxes = new Map<Graph, readonly Axis[]>();
  readonly #rows = new Map<Axis, readonly Row[]>();
  readonly #computed = new Map<string, ComputedRows[]>();

  constructor(private readonly host: PlannerHost) {
    this.needs = new Needs(host);
  }

  marksOf(level: Level | undefined, site: Site): MarkSet {
    if (!level) return MarkSet.empty;
    let marks = this.#levelMarks.get(level);
    if (!marks && level.extension) {
      // The marks of the blocks around an extended test may name its fixtures.
      marks = level.lineage.reduce(
        (outer, each) => this.withMarks(outer, each.marks, level, site),
        MarkSet.empty,
      );
      this.#levelMarks.set(level, marks);
    }
    if (!marks)
      this.#levelMarks.set(
        level,
        (marks = this.withMarks(this.marksOf(level.parent, site), level.marks, level, site)),
      );
    return marks;
  }

  withMarks(base: MarkSet, marks: readonly Mark[], level: Level, site: Site): MarkSet {
    if (marks.length === 0) return base;
    const { rules } = this.host;
    return base.with(rules.withImplied(marks), (mark) => {
      rules.check(mark, level, site);
      const unknown =
        mark.name === 'nofixtures' &&
        mark.args.find((arg) => typeof arg === 'string' && !this.host.isDefined(arg));
      if (typeof unknown !== 'string') return;
      const hint = didYouMean(unknown, level.names) || ' Remove the name.';
      throw new UsageError(`nofixtures names the fixture "${unknown}", which is not defined.${hint}`, site);
    });
  }

  /** Adds marks to something that has been multiplied already. */
  withLateMarks(base: MarkSet, marks: readonly Mark[], { level }: DeclaredTest, site: Site): MarkSet {
    const late = marks.find((mark) => mark.name === 'parametrize');
    if (!late) return this.withMarks(base, marks, level, site);
    return base.with([late], () => {
      throw new UsageError(
        "A row or a finished case cannot be parametrized. Put the mark on the test, or add it in hook('generate').",
        site,
      );
    });
  }

  /** `marks` are the test's own, with those that `generate` hooks have added so far. */
  draft(test: DeclaredTest, own: readonly Mark[] = test.marks): Draft {
    const marks = this.withMarks(this.marksOf(test.level, test.site), own, test.level, test.site);
    const bare = (): Draft => ({
      test,
      marks,
      graph: this.needs.graph(test.level, NONE),
      markAxes: NONE,
      axes: NONE,
    });
    if (test.isTodo) return bare();
    try {
      if (test.unreadable && !marks.optsOut)
        throw new UsageError(`Test "${test.title}" ${test.unreadable}`, test.site);
      const markAxes = this.#axesOfMarks(marks, test);
      const graph = this.needs.ofTest(test, marks, shapeOf(markAxes, NONE));
      const fixtureAxes = this.#axesOfGraph(graph);
      return {
        test,
        marks,
        graph,
        markAxes,
        axes: markAxes.length === 0 ? fixtureAxes : [...fixtureAxes, ...markAxes],
      };
    } catch (error) {
      return { ...bare(), problem: { error } };
    }
  }

  /** The cases of each draft. Too many are refused by their count, before any is built. */
  *expand(drafts: readonly Draft[]): Work<Case[][]> {
    const total = drafts.map(sizeOf).reduce((sum, size) => (size > MAX_CASES ? sum : sum + size), 0);
    let budget = MAX_CASES;
    const expanded: Case[][] = [];
    for (const draft of drafts) {
      const cases = this.#withoutExpanding(draft, total) ?? (yield* new Expansion(this, draft, budget).run());
      budget -= cases.length;
      expanded.push(cases);
    }
    return expanded;
  }

  #withoutExpanding(draft: Draft, total: number): Case[] | undefined {
    const { test, marks, graph, axes, problem } = draft;
    if (problem) return [this.placeholder(draft, problem)];
    if (axes.length === 0) return [new Case(test, undefined, NONE, marks, graph)];
    const empty = axes.find((axis) => axis.items?.length === 0);
    if (empty)
      return [Object.assign(this.placeholder(draft), { skipReason: `${empty.subject} has no rows` })];

    const size = sizeOf(draft);
    try {
      if (size > MAX_CASES) throw tooManyCases(`Test "${test.title}" has ${count(size, 'case')}`, test.site);
      if (total > MAX_CASES)
        throw tooManyCases(`The tests of this file have ${count(total, 'case')}`, test.site);
      for (const axis of axes) if (axis.items) this.rows(axis, test.level);
    } catch (error) {
      return [this.placeholder(draft, { error })];
    }
    return undefined;
  }

  /** One case under the test's plain title, in place of those it would have had. */
  placeholder({ test, marks, graph }: Draft, problem?: { readonly error: unknown }): Case {
    return Object.assign(new Case(test, undefined, NONE, marks, graph), { problem, isPlaceholder: true });
  }

  /** Adds marks to a finished case, which may change what it needs. */
  addMarks(target: Case, marks: readonly Mark[], site: Site): void {
    const { test, choices } = target;
    target.marks = this.withLateMarks(target.marks, marks, test, site);
    if (!target.isPlaceholder)
      target.graph = this.needs.ofTest(test, target.marks, target.graph.shape, () => paramsOf(choices));
  }

  /** The names that the marks of a block give values to, once its tests have been planned. */
  parametersOf(marks: MarkSet): string[] {
    return marks.named('parametrize').flatMap((mark) => {
      const axis = this.#markAxes.get(mark);
      return axis?.names.filter((_, at) => !axis.indirect[at]) ?? [];
    });
  }

  maySelect(marks: MarkSet): boolean {
    return this.host.maySelect(marks);
  }

  fixtureAxis(step: FixtureStep): Axis {
    const byName = this.#fixtureAxes.get(step.definition) ?? new Map<string, Axis>();
    const axis = byName.get(step.name) ?? fixtureAxis(step);
    this.#fixtureAxes.set(step.definition, byName.set(step.name, axis));
    return axis;
  }

  rows(axis: Axis, level: Level): readonly Row[] {
    let rows = this.#rows.get(axis);
    if (!rows) {
      const items = axis.items ?? NONE;
      rows = buildRows(axis, items, level, this.host.rules.warnings);
      if (!dependsOnLevel(items)) this.#rows.set(axis, rows);
    }
    return rows;
  }

  /** Calls a rows function once for each case of what it reads, however many tests use it. */
  *computedRows(axis: Axis, context: Case): Work<readonly Row[]> {
    const { graph, test, choices, marks } = context;
    const asksForTest = axis.dependencies.some(({ name }) => name === 'request');
    const named = stepsKey(graph.steps, choices, marks, plannedKey);
    const key = [identityOf(axis.source as object), asksForTest && identityOf(test), named].join('\0');
    const earlier = this.#computed.get(key) ?? [];
    let computed = earlier.find((each) => each.holdsFor(context));
    if (!computed) {
      computed = yield* this.host.callRows(axis, context);
      if (computed.holdsFor(context)) this.#computed.set(key, [...earlier, computed]);
    }
    const { outcome } = computed;
    if ('error' in outcome) throw outcome.error;
    return buildRows(axis, outcome.items, test.level, this.host.rules.warnings);
  }

  #axesOfMarks(marks: MarkSet, test: DeclaredTest): readonly Axis[] {
    const given = marks.named('parametrize');
    if (given.length === 0) return NONE;
    const names = new Set<string>();
    return given.map((mark) => {
      const axis = this.#markAxes.get(mark) ?? markAxis(mark, test.site);
      this.#markAxes.set(mark, axis);
      for (const name of axis.names) {
        if (names.has(name)) {
          throw new UsageError(
            `The parameter "${name}" is given twice for test "${test.title}". Remove or rename one.`,
            axis.site,
          );
        }
        names.add(name);
      }
      return axis;
    });
  }

  #axesOfGraph(graph: Graph): readonly Axis[] {
    let axes = this.#graphAxes.get(graph);
    if (!axes) {
      for (const text of graph.warnings) this.host.rules.warnings.add(text);
      const own = graph.parametrized.filter(
        ({ name, definition }) => !graph.shape.indirect.includes(name) && !definition.problem,
      );
      this.#graphAxes.set(graph, (axes = own.map((step) => this.fixtureAxis(step))));
    }
    return axes;
  }
}
