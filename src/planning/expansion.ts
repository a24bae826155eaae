import type { Mark } from '../definitions/mark';
import { didYouMean } from '../definitions/nearest';
import { EarlyEnd } from '../definitions/outcome';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import type { Axis } from './axis';
import { Case, type Choice, type DeclaredTest, findChoice, paramsOf } from './case';
import { type FixtureStep, type Graph, parameterKey } from './graph';
import { numberDuplicates } from './ids';
import type { Level } from './level';
import type { MarkSet } from './mark-set';
import { type Needs, shapeOf } from './needs';
import { tooManyCases } from './row-list';
import type { Row } from './rows';

/** A test before it is multiplied. */
export interface Draft {
  readonly test: DeclaredTest;
  readonly marks: MarkSet;
  readonly graph: Graph;
  readonly markAxes: readonly Axis[];
  /** Fixtures' own `params` first, as in pytest, then the marks'. */
  readonly axes: readonly Axis[];
  readonly problem?: { readonly error: unknown };
}

/** What the expansions of one file share. */
export interface ExpansionHost {
  readonly needs: Needs;
  maySelect(marks: MarkSet): boolean;
  withLateMarks(base: MarkSet, marks: readonly Mark[], test: DeclaredTest, site: Site): MarkSet;
  fixtureAxis(step: FixtureStep): Axis;
  rows(axis: Axis, level: Level): readonly Row[];
  computedRows(axis: Axis, context: Case): Work<readonly Row[]>;
  placeholder(draft: Draft, problem: Draft['problem']): Case;
}

/** An axis and its place in the id, which is not always the order in which rows are chosen. */
interface Slotted {
  readonly axis: Axis;
  readonly slot: number;
}

interface Branch {
  readonly choices: readonly (Choice & Slotted)[];
  readonly pending: readonly Slotted[];
  readonly marks: MarkSet;
  readonly graph: Graph;
  /** How many branches are sure to be as large as this one, or 0 if that is not known. */
  readonly siblings: number;
}

class OverBudget extends Error {}

const keysOf = (axis: Axis): string[] =>
  axis.names.map((name, at) => parameterKey(name, axis.indirect[at] === true));
const parametersOf = (graph: Graph): string[] =>
  graph.steps.flatMap((step) => (step.kind === 'parameter' ? parameterKey(step.name, step.indirect) : []));

/**
 * Multiplies one test into its cases, depth first. A row may change what the rest of its branch needs,
 * through its marks and the fixtures it refers to, and so add axes to that branch alone.
 */
export class Expansion {
  readonly #cases: Case[] = [];
  readonly #graphs = new Set<Graph>();
  readonly #test: DeclaredTest;
  /** An autouse expression may look at parameters, and then each row needs a look of its own. */
  readonly #replansEachRow: boolean;

  constructor(
    private readonly planner: ExpansionHost,
    private readonly draft: Draft,
    private readonly budget: number,
  ) {
    this.#test = draft.test;
    this.#replansEachRow = draft.test.level.autouse.some(({ autouse }) =>
      JSON.stringify(autouse).includes('"param"'),
    );
  }

  *run(): Work<Case[]> {
    const { axes, marks, graph } = this.draft;
    try {
      yield* this.#expand({
        choices: [],
        pending: axes.map((axis, slot) => ({ axis, slot })),
        marks,
        graph,
        siblings: 1,
      });
      this.#checkAllUsed();
    } catch (error) {
      const tooMany = (): UsageError =>
        tooManyCases(`Test "${this.#test.title}" has too many cases`, this.#test.site);
      return [
        this.planner.placeholder(this.draft, { error: error instanceof OverBudget ? tooMany() : error }),
      ];
    }
    // Different rows can join into the same id: "a-b" with "c", and "a" with "b-c".
    const named = this.#cases.filter((each) => each.id !== undefined);
    if (named.some((each) => each.choices.length > 1)) {
      numberDuplicates(named.map((each) => each.id as string)).forEach(
        (id, at) => ((named[at] as Case).id = id),
      );
    }
    return this.#cases;
  }

  *#expand(branch: Branch): Work {
    let next = branch.pending[0] as Slotted;
    let rows: readonly Row[];
    try {
      const isWanted =
        !this.#test.inactive && branch.marks.skipReason === undefined && this.planner.maySelect(branch.marks);
      if (isWanted) next = this.#firstReady(next, branch, []);
      if (next.axis.items) rows = this.planner.rows(next.axis, this.#test.level);
      else if (isWanted) rows = yield* this.#computeRows(next.axis, branch);
      else {
        this.#emit(branch).isPlaceholder = true;
        return;
      }
    } catch (error) {
      const failed = this.#emit(branch);
      failed.isPlaceholder = true;
      if (error instanceof EarlyEnd) failed.skipReason = error.reason;
      else failed.problem = { error };
      return;
    }
    if (rows.length === 0) {
      const empty = this.#emit(branch);
      empty.isPlaceholder = true;
      empty.skipReason = `${next.axis.subject} has no rows`;
    }

    const { axis, slot } = next;
    const rest = branch.pending.filter((other) => other.axis !== axis);
    // Rows that depend on no parameter are the same in every branch, so too many show before they are built.
    const isUniform =
      axis.dependencies.length === 0 || parametersOf(this.#rowsGraph(axis, branch)).length === 0;
    const siblings = isUniform ? branch.siblings * rows.length : 0;
    if (
      rest.reduce((size, other) => size * (other.axis.items?.length ?? 0), siblings || rows.length) >
      this.budget
    )
      throw new OverBudget();
    const parent = { ...branch, siblings };
    for (const row of rows) {
      const child = this.#choose(parent, { axis, slot, row }, rest);
      if (child.pending.length === 0) this.#emit(child);
      else yield* this.#expand(child);
    }
  }

  #choose(branch: Branch, choice: Choice & Slotted, pending: readonly Slotted[]): Branch {
    const { row, slot } = choice;
    const choices = [...branch.choices, choice];
    if (row.marks.length === 0 && !row.hasReferences && !this.#replansEachRow) {
      return { choices, pending, marks: branch.marks, graph: branch.graph, siblings: branch.siblings };
    }
    const marks = this.planner.withLateMarks(branch.marks, row.marks, this.#test, choice.axis.site);
    const shape = shapeOf(this.draft.markAxes, choices);
    const graph = this.planner.needs.ofTest(this.#test, marks, shape, () => paramsOf(choices));
    return {
      choices,
      pending: [...this.#newAxes(graph, choices, pending, slot), ...pending],
      marks,
      graph,
      siblings: branch.siblings,
    };
  }

  #newAxes(graph: Graph, choices: readonly Choice[], pending: readonly Slotted[], slot: number): Slotted[] {
    const isKnown = (name: string): boolean =>
      findChoice(choices, name, true) !== undefined ||
      pending.some(({ axis }) => keysOf(axis).includes(parameterKey(name, true)));
    return graph.parametrized
      .filter((step) => !isKnown(step.name))
      .map((step) => ({ axis: this.planner.fixtureAxis(step), slot }));
  }

  #rowsGraph(axis: Axis, branch: Branch): Graph {
    const graph = this.planner.needs.graph(
      this.#test.level,
      axis.dependencies,
      shapeOf(this.draft.markAxes, branch.choices),
      branch.marks,
    );
    this.#graphs.add(graph);
    return graph;
  }

  /** A rows function needs the parameters it names chosen first, whatever order they were listed in. */
  #firstReady(wanted: Slotted, branch: Branch, waiting: readonly Axis[]): Slotted {
    const { axis, slot } = wanted;
    if (axis.dependencies.length === 0) return wanted;
    if (waiting.includes(axis)) {
      const loop = [...waiting.slice(waiting.indexOf(axis)), axis].map(({ subject }) => subject).join(' -> ');
      throw new UsageError(
        `Rows depend on each other in a cycle: ${loop}. Remove one of these dependencies.`,
        axis.site,
      );
    }
    const graph = this.#rowsGraph(axis, branch);
    const needed = parametersOf(graph);
    const first =
      branch.pending.find((other) => keysOf(other.axis).some((key) => needed.includes(key))) ??
      this.#newAxes(graph, branch.choices, branch.pending, slot)[0];
    return first ? this.#firstReady(first, branch, [...waiting, axis]) : wanted;
  }

  *#computeRows(axis: Axis, branch: Branch): Work<readonly Row[]> {
    const graph = this.#rowsGraph(axis, branch);
    if (graph.problem) throw graph.problem(`the rows of ${axis.subject}`, axis.site);
    return yield* this.planner.computedRows(
      axis,
      new Case(this.#test, undefined, branch.choices, branch.marks, graph),
    );
  }

  #emit({ choices, marks, graph }: Branch): Case {
    if (this.#cases.length >= this.budget) throw new OverBudget();
    const inIdOrder = choices.length > 1 ? choices.toSorted((a, b) => a.slot - b.slot) : choices;
    const id = choices.length > 1 ? inIdOrder.map(({ row }) => row.id).join('-') : choices[0]?.row.id;
    const made = new Case(this.#test, id, inIdOrder, marks, graph);
    this.#cases.push(made);
    this.#graphs.add(graph);
    return made;
  }

  #checkAllUsed(): void {
    // Rows that are not known might have used the name.
    if (this.#cases.some((each) => each.isPlaceholder)) return;
    const graphs = [...this.#graphs];
    const used = new Set(graphs.flatMap(parametersOf));
    for (const axis of this.draft.markAxes) {
      const at = keysOf(axis).findIndex((key) => !used.has(key));
      const name = axis.names[at];
      if (name === undefined) continue;
      const [fixture = name] = name.split('.');
      const asked = graphs.flatMap((graph) => graph.names).filter((other) => other !== fixture);
      const remedy =
        axis.indirect[at] || fixture !== name
          ? `It goes to a fixture "${fixture}", which the test does not use: ask for that fixture`
          : 'Name it in the test or in one of its fixtures';
      const other = this.draft.graph.problem?.(`test "${this.#test.title}"`, this.#test.site).message;
      throw new UsageError(
        `Nothing in test "${this.#test.title}" uses the parameter "${name}".${didYouMean(fixture, asked)} ` +
          `${remedy}, or remove the parameter.${other ? `\n${other}` : ''}`,
        axis.site,
      );
    }
  }
}
