import type { Dependency } from '../definitions/fixture';
import { referencesIn } from '../definitions/param';
import { identityOf } from '../definitions/plain-data';
import type { Axis } from './axis';
import type { Choice, DeclaredTest } from './case';
import { Graph, markedKey, NO_PARAMETERS, parameterKey, type Shape } from './graph';
import { checkLent } from './hook-fixtures';
import type { Level } from './level';
import type { MarkSet } from './mark-set';
import { matchesMarks } from './selection';
import { markOptions } from './step-key';

/** Fixtures turned on or off for the whole run. */
export interface RunFixtures {
  readonly usefixtures: readonly string[];
  readonly nofixtures: readonly string[];
}

/** The parameters of `axes`, and what the values chosen so far refer to. */
export function shapeOf(axes: readonly Axis[], choices: readonly Choice[]): Shape {
  if (axes.length === 0 && choices.length === 0) return NO_PARAMETERS;
  const named = (indirect: boolean): string[] =>
    axes.flatMap((axis) => axis.names.filter((_, at) => axis.indirect[at] === indirect));
  const links = new Map<string, Dependency[]>();
  for (const { axis, row } of choices) {
    if (!row.hasReferences) continue;
    axis.names.forEach((name, at) => {
      const dependencies = referencesIn(row.values[at]).flatMap((reference) => reference.dependency ?? []);
      if (dependencies.length > 0) links.set(parameterKey(name, axis.indirect[at] === true), dependencies);
    });
  }
  return { direct: named(false), indirect: named(true), links };
}

/** Adds what the options in marks refer to. */
function withMarked(shape: Shape, marks: MarkSet): Shape {
  let links: Map<string, readonly Dependency[]> | undefined;
  for (const { name, options } of marks.closest) {
    if (referencesIn(options).length === 0) continue;
    const references = referencesIn(markOptions(marks, name));
    (links ??= new Map(shape.links)).set(
      markedKey(name),
      references.flatMap(({ dependency }) => dependency ?? []),
    );
  }
  return links ? { ...shape, links } : shape;
}

const keyOf = (dependencies: readonly Dependency[]): string =>
  dependencies
    .map(({ name, definition, optional }) =>
      definition ? `${name}#${identityOf(definition)}` : optional ? `${name}\0?` : name,
    )
    .join('\0');

/** Works out what tests need. Tests that ask for the same things share one graph. */
export class Needs {
  readonly #graphs = new Map<Level, Map<string, Graph>>();

  constructor(private readonly run: RunFixtures) {}

  /** What a test gets without naming it: autouse fixtures, then those of `usefixtures`. */
  automatic(level: Level, marks: MarkSet, params: () => Record<string, unknown> = () => ({})): Dependency[] {
    if (marks.optsOut) return [];
    const autouse = level.autouse.filter(
      ({ autouse: when }) => when === true || (when && matchesMarks(when, marks.closest, params)),
    );
    const dependencies: Dependency[] = [
      ...this.run.usefixtures.map((name) => ({ name })),
      ...autouse.map(({ name }) => ({ name })),
      ...marks.fixturesOf('usefixtures'),
    ];
    if (dependencies.length === 0) return dependencies;
    const off = [...this.run.nofixtures, ...marks.fixturesOf('nofixtures').map(({ name }) => name)];
    return dependencies.filter(({ name }) => !off.includes(name));
  }

  ofTest(test: DeclaredTest, marks: MarkSet, shape: Shape, params?: () => Record<string, unknown>): Graph {
    const dependencies = this.automatic(test.level, marks, params);
    if (!marks.optsOut) dependencies.push(...test.dependencies);
    dependencies.push(...test.hookDependencies);
    for (const conditional of marks.skips) dependencies.push(...conditional.dependencies);
    for (const conditional of marks.xfails) dependencies.push(...conditional.dependencies);
    if (test.level.extension?.lent.length)
      checkLent(test.level, dependencies, (some) => this.graph(test.level, some, shape, marks), test.site);
    return this.graph(test.level, dependencies, shape, marks);
  }

  graph(
    level: Level,
    dependencies: readonly Dependency[],
    parameters: Shape = NO_PARAMETERS,
    marks?: MarkSet,
  ): Graph {
    const shape = marks ? withMarked(parameters, marks) : parameters;
    let graphs = this.#graphs.get(level);
    if (!graphs) this.#graphs.set(level, (graphs = new Map<string, Graph>()));
    let key = keyOf(dependencies);
    if (shape !== NO_PARAMETERS) {
      const links = Array.from(shape.links, ([parameter, linked]) => [parameter, keyOf(linked)]);
      key += JSON.stringify([shape.direct, shape.indirect, links]);
    }
    let graph = graphs.get(key);
    if (!graph) {
      graph = new Graph(level, dependencies, shape);
      // Its error points at the line that asked, which is another one for the next test.
      if (!graph.problem) graphs.set(key, graph);
    }
    return graph;
  }
}
