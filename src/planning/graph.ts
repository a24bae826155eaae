import { type Definition, isShared, type Dependency, WIDTH } from '../definitions/fixture';
import { hasHomeModule } from '../definitions/home-module';
import { didYouMean } from '../definitions/nearest';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { extendHint } from './extend-hint';
import type { Found, Level } from './level';
import { inScope } from './own-copy';
import { howToWiden } from './widening';

/** Graphs are shared between tests, so an error is worded only when it is known whom it fails. */
export type Problem = (subject: string, site: Site) => UsageError;

interface Node {
  readonly name: string;
  /** What must be ready first, in order. */
  readonly needs: Step[];
  /** The same, by the name it was asked for under. */
  readonly inputs: Map<string, Step>;
  problem: Problem | undefined;
}

export interface FixtureStep extends Node {
  readonly kind: 'fixture';
  readonly definition: Definition;
  /** For the `describe` scope, the block that holds the instance. */
  readonly block: Level | undefined;
  /** How many steps of its name come before it: overrides, and a parameter that shadows it. */
  readonly depth: number;
  /** Its `request.param`. */
  param: ParameterStep | undefined;
  /** The parameters named `fixture.key` and `fixture.*`. */
  readonly options: ParameterStep[];
  /** There if the options in its marks hold references. */
  marked: MarkedStep | undefined;
}

export interface ParameterStep extends Node {
  readonly kind: 'parameter';
  /** Whether it goes to the fixture of its name, rather than standing in for it. */
  readonly indirect: boolean;
}

/** The options that marks give the fixture of its name. */
export interface MarkedStep extends Node {
  readonly kind: 'marked';
}

interface MissingStep extends Node {
  readonly kind: 'missing';
}

export type Step = FixtureStep | ParameterStep | MarkedStep | MissingStep;

/** The parameters that a case binds, as far as they shape its graph. */
export interface Shape {
  readonly direct: readonly string[];
  readonly indirect: readonly string[];
  /** The fixtures that a parameter's value refers to, by `parameterKey`, or a mark's options, by `markedKey`. */
  readonly links: ReadonlyMap<string, readonly Dependency[]>;
}

export const NO_PARAMETERS: Shape = { direct: [], indirect: [], links: new Map() };

export const parameterKey = (name: string, indirect: boolean): string => `${indirect ? '>' : '='}${name}`;

export const markedKey = (name: string): string => `@${name}`;

const namesRequest = ({ dependencies }: Definition): boolean =>
  dependencies.some(({ name }) => name === 'request');
const describe = ({ name, definition }: FixtureStep): string => `"${name}" (${String(definition.site)})`;
const node = (name: string): Node => ({ name, needs: [], inputs: new Map(), problem: undefined });

export function definitionProblem({ definition, level }: Found): UsageError | undefined {
  if (definition.problem || !isShared(definition) || level.kind === 'conftest' || hasHomeModule(definition))
    return definition.problem;
  return new UsageError(
    `Fixture "${definition.name}" (${String(definition.site)}) has the scope "${definition.scope}", which ` +
      'outlives the test file. Move it to a conftest file, or to the top level of a module that the test file imports.',
    definition.site,
  );
}

/** Everything that some names need, as seen from one level, and the order to set it up in. */
export class Graph {
  /** Dependencies before their users; otherwise widest first, then as asked for. */
  readonly steps: readonly Step[];
  /** All that is asked for, directly or not, in pytest's closure order. */
  readonly names: readonly string[];
  readonly roots = new Map<string, Step>();
  readonly problem: Problem | undefined;

  /** For each name, its steps: the closest definition, then those it overrides. */
  readonly #resolved = new Map<string, Step[]>();
  readonly #parameters = new Map<string, ParameterStep>();
  readonly #path: Step[] = [];
  readonly #depths = new Map<string, number>();
  readonly #seen = new Set<string>();

  constructor(
    readonly level: Level,
    dependencies: readonly Dependency[],
    readonly shape: Shape = NO_PARAMETERS,
    /**
     * The definition that `openFixture` opens, whatever overrides it. Everything is then made in place,
     * so any scope may be defined anywhere.
     */
    private readonly opened?: Definition,
  ) {
    const asked = dependencies.filter((dependency) => this.#isToResolve(dependency, undefined));
    for (const dependency of asked) this.#seen.add(dependency.name);
    for (const dependency of asked) {
      const step = this.#resolve(dependency, undefined);
      this.roots.set(dependency.name, step);
      this.problem ??= step.problem;
    }
    const width = (name: string): number => {
      const step = this.#resolved.get(name)?.[0];
      return step?.kind === 'fixture' ? WIDTH[step.definition.scope] : 0;
    };
    this.names = [...this.#seen].sort((a, b) => width(b) - width(a));
    this.steps = inOrder(this.names.flatMap((name) => this.#resolved.get(name)?.[0] ?? []));
  }

  /** The closest definition with `params` of each fixture in the graph, in closure order. */
  get parametrized(): FixtureStep[] {
    const varies = (step: Step): step is FixtureStep =>
      step.kind === 'fixture' && step.definition.params !== undefined;
    return this.names.flatMap((name) => this.chainOf(name).filter(varies)[0] ?? []);
  }

  /** What is valid, but does not do what it seems to. */
  get warnings(): string[] {
    const fixtures = this.steps.filter((step) => step.kind === 'fixture');
    const readsParam = ({ definition }: FixtureStep): boolean => !definition.fn || namesRequest(definition);
    const unread = this.shape.indirect.flatMap((name) => {
      const chain = fixtures.filter((step) => step.name === name);
      const closest = chain.at(-1);
      return closest && !chain.some(readsParam)
        ? `Fixture ${describe(closest)} does not ask for request, so it cannot read its indirect parameter. ` +
            'Read request.param in it, or remove indirect to replace its value.'
        : [];
    });
    return [...unread, ...fixtures.flatMap(({ definition }) => definition.warning ?? [])];
  }

  /** The steps of a name, closest first. */
  chainOf(name: string): readonly Step[] {
    return this.#resolved.get(name) ?? [];
  }

  /** A graph without roots that starts from what this one has resolved, for `lookUp` to add to. */
  fork(): Graph {
    const fork = new Graph(this.level, [], this.shape, this.opened);
    for (const [name, chain] of this.#resolved) fork.#resolved.set(name, chain.slice());
    for (const [key, step] of this.#parameters) fork.#parameters.set(key, step);
    return fork;
  }

  /**
   * Resolves a name at run time. `askers` are the fixtures that are waiting for it, outermost first. A late asker
   * is set up already, so it may ask for what depends on it.
   */
  lookUp(dependency: Dependency, askers: readonly FixtureStep[], isLate: boolean): Step {
    const asker = askers.at(-1);
    const waiting = isLate && asker?.name !== dependency.name ? [] : askers;
    for (const each of waiting) {
      this.#path.push(each);
      this.#depths.set(each.name, each.depth + 1);
    }
    const step = this.#ownCopy(dependency, asker) ?? this.#resolve(dependency, asker);
    const reached = inOrder([step]);
    const repeated = reached.find((needed) => waiting.includes(needed as FixtureStep));
    const problem = repeated
      ? this.#cycle(repeated, pathBetween(step, repeated))
      : asker && mismatch(asker, step, dependency);
    this.#path.length = 0;
    this.#depths.clear();
    // What is a cycle for these askers need not be one for the next.
    for (const each of reached) if (each.problem) this.#forget(each);
    return problem ? { ...node(dependency.name), kind: 'missing', problem } : step;
  }

  #forget(step: Step): void {
    const chain = this.#resolved.get(step.name) ?? [];
    if (chain.includes(step)) Reflect.deleteProperty(chain, chain.indexOf(step));
    if (step.kind === 'parameter') this.#parameters.delete(parameterKey(step.name, step.indirect));
  }

  #enter(step: Step): void {
    this.#path.push(step);
    if (step.kind !== 'parameter' || !step.indirect) this.#depths.set(step.name, this.#depth(step.name) + 1);
  }

  #leave(step: Step): void {
    this.#path.pop();
    if (step.kind !== 'parameter' || !step.indirect) this.#depths.set(step.name, this.#depth(step.name) - 1);
  }

  /** How many steps of this name are on the path: each one moves the name on to what it overrides. */
  #depth(name: string): number {
    return this.#depths.get(name) ?? 0;
  }

  /** Not `request`, nor a name with a default that nothing answers to. */
  #isToResolve(dependency: Dependency, asker: FixtureStep | undefined): boolean {
    const { name, optional } = dependency;
    if (name === 'request') return false;
    if (!optional) return true;
    const isShadowed = this.shape.direct.includes(name);
    // A fixture that names itself means the one it overrides. For any other, a missing one is a cycle.
    if (asker?.name !== name) return isShadowed || this.#find(dependency, 0) !== undefined;
    const depth = this.#depth(name);
    const place = this.#parameterPlace(name);
    if (isShadowed && depth === place) return true;
    return this.#find(dependency, isShadowed && depth > place ? depth - 1 : depth) !== undefined;
  }

  /** A parameter comes before the definitions of its name, but after one that is being opened. */
  #parameterPlace(name: string): number {
    return name === this.opened?.name ? 1 : 0;
  }

  /** A wide fixture's own copy of a built-in, which has its scope and is nobody else's step. */
  #ownCopy(dependency: Dependency, asker: FixtureStep | undefined): Step | undefined {
    const { name } = dependency;
    const scope = asker?.definition.scope ?? 'test';
    if (scope === 'test' || scope === 'session' || this.shape.direct.includes(name)) return undefined;
    const found = this.#find(dependency, this.#depth(name))?.definition;
    if (!found?.makeFor) return undefined;
    const definition = inScope(found, scope);
    return {
      ...node(name),
      kind: 'fixture',
      definition,
      depth: this.#depth(name),
      block: asker?.block,
      marked: undefined,
      param: undefined,
      options: [],
    };
  }

  #resolve(dependency: Dependency, asker: FixtureStep | undefined): Step {
    const { name } = dependency;
    this.#seen.add(name);
    const depth = this.#depth(name);
    const chain = this.#resolved.get(name) ?? [];
    const known = chain[depth];
    if (known) return known;

    const place = this.#parameterPlace(name);
    const shadowed = this.shape.direct.includes(name);
    if (shadowed && depth === place) {
      this.#resolved.set(name, chain);
      return (chain[depth] = this.#parameter(name, false, asker));
    }
    const found = this.#find(dependency, shadowed && depth > place ? depth - 1 : depth);
    if (!found) {
      const first = this.#path.find((step) => step.name === name);
      const isCycle = first && (first.kind === 'fixture' || first !== this.#path.at(-1));
      const problem = isCycle ? this.#cycle(first, [first]) : this.#unknown(dependency, asker);
      return { ...node(name), kind: 'missing', problem };
    }

    const { definition, level } = found;
    const block =
      level.kind === 'describe'
        ? level
        : ((level.extension && level.blockOf(definition)) ?? this.level.topBlock);
    const step: FixtureStep = {
      ...node(name),
      kind: 'fixture',
      definition,
      block,
      depth,
      param: undefined,
      options: [],
      marked: undefined,
    };
    chain[depth] = step;
    this.#resolved.set(name, chain);
    const problem = this.opened ? definition.problem : definitionProblem(found);
    if (problem) step.problem = () => problem;

    this.#enter(step);
    for (const wanted of definition.dependencies) {
      if (this.#isToResolve(wanted, step))
        step.inputs.set(
          wanted.name,
          link(step, this.#ownCopy(wanted, step) ?? this.#resolve(wanted, step), wanted),
        );
    }
    if (definition.params !== undefined || this.shape.indirect.includes(name) || sharesParam(step, chain)) {
      step.param = link(step, this.#parameter(name, true, step));
    }
    for (const option of this.shape.direct) {
      if (option.startsWith(`${name}.`)) step.options.push(link(step, this.#parameter(option, false, step)));
    }
    const referenced = this.shape.links.get(markedKey(name));
    if (referenced) {
      const marked: MarkedStep = { ...node(name), kind: 'marked' };
      for (const wanted of referenced)
        marked.inputs.set(wanted.name, link(marked, this.#resolve(wanted, step)));
      step.marked = link(step, marked);
    }
    this.#leave(step);
    return step;
  }

  #find(dependency: Dependency, index: number): Found | undefined {
    const candidates = this.level.candidates(dependency.name);
    const { definition } = dependency;
    const { opened, level } = this;
    if (opened?.name === dependency.name) {
      const at = candidates.findIndex((found) => found.definition === opened);
      return index === 0 ? { definition: opened, level } : candidates[at + index];
    }
    const closest = candidates[index];
    if (!definition || (closest && !closest.definition.pattern)) return closest;
    const isOnPath = this.#path.some((step) => step.kind === 'fixture' && step.definition === definition);
    return isOnPath ? undefined : { definition, level };
  }

  #parameter(name: string, indirect: boolean, asker: FixtureStep | undefined): ParameterStep {
    const key = parameterKey(name, indirect);
    let step = this.#parameters.get(key);
    if (step) return step;
    this.#parameters.set(key, (step = { ...node(name), kind: 'parameter', indirect }));
    this.#enter(step);
    for (const dependency of this.shape.links.get(key) ?? []) {
      const depth = this.#depth(dependency.name);
      // Parameters that refer to each other, as in a swap, mean the fixtures that they shadow.
      if (!indirect && this.#refersTo(dependency.name, name))
        this.#depths.set(dependency.name, Math.max(depth, this.#parameterPlace(dependency.name) + 1));
      step.inputs.set(dependency.name, link(step, this.#resolve(dependency, asker)));
      this.#depths.set(dependency.name, depth);
    }
    this.#leave(step);
    return step;
  }

  /** Whether one parameter leads to another by references alone. */
  #refersTo(from: string, to: string): boolean {
    const reached = new Set([from]);
    for (const name of reached) {
      for (const next of this.shape.links.get(parameterKey(name, false)) ?? []) reached.add(next.name);
    }
    return reached.has(to);
  }

  #unknown({ name, site }: Dependency, asker: FixtureStep | undefined): Problem {
    return (subject, subjectSite) => {
      const hint =
        extendHint(name, this.level) ||
        didYouMean(
          name,
          [...this.shape.direct, ...this.level.names, 'request'].filter((known) => known !== name),
        ) ||
        ` Define it with fixture('${name}', ...) in the test file or a conftest above it, or with test.extend.`;
      const by = asker ? `fixture ${describe(asker)}, for ${subject}` : `${subject} (${String(subjectSite)})`;
      const place = site ?? asker?.definition.site ?? subjectSite;
      return new UsageError(`Fixture "${name}" is not defined.${hint}\n  needed by ${by}`, place);
    };
  }

  /** The loop runs from `start` along the present path, then through `rest` back to `start`. */
  #cycle(start: Step, rest: readonly Step[]): Problem {
    const loop = [...this.#path.slice(this.#path.indexOf(start)), ...rest].filter(
      (step) => step.kind !== 'marked' && (step.kind !== 'parameter' || !step.indirect),
    );
    return cycleProblem(loop);
  }
}

/** `loop` ends with the step that it starts with. */
export function cycleProblem(loop: readonly Step[]): Problem {
  const fixtures = [...new Set(loop)].filter((step) => step.kind === 'fixture');
  const remedy =
    fixtures.length === 1 && loop.length === 2
      ? 'A fixture that names itself gets the one it overrides, and there is none. Remove or rename that name.'
      : 'Remove one of these dependencies, or move what they share into a fixture of its own.';
  return (subject, site) =>
    new UsageError(
      [
        `Fixtures depend on each other in a cycle: ${loop.map((step) => step.name).join(' -> ')}`,
        ...fixtures.map((step) => `  fixture ${describe(step)}`),
        `  needed by ${subject}`,
        remedy,
      ].join('\n'),
      fixtures.at(-1)?.definition.site ?? site,
    );
}

/** Every fixture of an override chain sees the parameter. One that has no `request` to see it with does not vary. */
function sharesParam({ definition }: FixtureStep, chain: readonly Step[]): boolean {
  return (
    chain.some((step) => step.kind === 'fixture' && step.definition.params !== undefined) &&
    namesRequest(definition)
  );
}

function link<T extends Step>(user: Step, needed: T, dependency?: Dependency): T {
  user.needs.push(needed);
  user.problem ??=
    needed.problem ?? (user.kind === 'fixture' ? mismatch(user, needed, dependency) : undefined);
  return needed;
}

/** The narrowest fixture that a step's value comes from. A plain parameter suits every scope. */
function narrowestSource(step: Step): FixtureStep | undefined {
  if (step.kind === 'fixture') return step.definition.constant ? undefined : step;
  const sources = step.needs.flatMap((needed) => narrowestSource(needed) ?? []);
  return sources.sort((a, b) => WIDTH[a.definition.scope] - WIDTH[b.definition.scope])[0];
}

function mismatch(user: FixtureStep, needed: Step, dependency: Dependency | undefined): Problem | undefined {
  const source = narrowestSource(needed);
  const { scope, site } = user.definition;
  if (!source || WIDTH[source.definition.scope] >= WIDTH[scope]) return undefined;
  return (subject) =>
    new UsageError(
      `Scope mismatch: fixture ${describe(user)} has the scope "${scope}", so it cannot depend on ` +
        `fixture ${describe(source)}, whose scope "${source.definition.scope}" ends sooner.\n` +
        `  needed by ${subject}\n` +
        (source.definition.makeFor && scope === 'session'
          ? 'A session fixture runs in another process, where no test would see a patch. Patch in a module fixture that asks for it.'
          : `${howToWiden(source.name, source.definition)}, or narrow the scope of "${user.name}".`),
      dependency?.site ?? site,
    );
}

function pathBetween(from: Step, to: Step): Step[] {
  const next = from === to ? undefined : from.needs.find((needed) => inOrder([needed]).includes(to));
  return next ? [from, ...pathBetween(next, to)] : [from];
}

/** The given steps and all they need, each after its own needs. */
export function inOrder(targets: Iterable<Step>): Step[] {
  const visited = new Set<Step>();
  const ordered: Step[] = [];
  const visit = (step: Step): void => {
    if (visited.has(step)) return;
    visited.add(step);
    for (const needed of step.needs) visit(needed);
    ordered.push(step);
  };
  for (const target of targets) visit(target);
  return ordered;
}
