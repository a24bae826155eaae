import { Lease, type InstanceStore } from '../container/lease';
import { Scope, type Surroundings } from '../container/scope';
import { combine, entered, type Entered } from '../definitions/context-manager';
import { extensionOf } from '../definitions/extension';
import { definitionOf } from '../definitions/fixture';
import { createMark } from '../definitions/mark';
import { didYouMean, unknownKey } from '../definitions/nearest';
import { referencesIn } from '../definitions/param';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import { perform } from '../definitions/work';
import type { Axis } from '../planning/axis';
import { Graph } from '../planning/graph';
import type { Level } from '../planning/level';
import { MarkSet } from '../planning/mark-set';
import { shapeOf } from '../planning/needs';
import type { Registry } from './registry';
import type { Suite } from './suite';
import { placeView } from './views';

export interface OpenOptions {
  readonly param?: unknown;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly values?: Readonly<Record<string, unknown>>;
}

export interface OpenContext {
  readonly registry: Registry;
  /** Where dependencies are looked up. */
  readonly level: Level;
  readonly surroundings: Surroundings;
  readonly timeout: number;
  readonly suite?: Suite;
}

/** Nothing is shared: every instance belongs to the lease, whatever its scope. */
const PRIVATE: InstanceStore = { obtain: () => undefined };

export async function openFixture(
  handle: unknown,
  given: OpenOptions,
  context: OpenContext,
): Promise<Entered> {
  const site = Site.here();
  const definition = definitionOf(handle);
  const fail = (cause: string): never => {
    throw new UsageError(cause, site);
  };
  if (!definition)
    return fail(`openFixture() takes the handle that fixture() returned, but got ${show(handle)}.`);
  const { name } = definition;
  const checkObject = (what: string, part: unknown): void => {
    if (part !== undefined && (typeof part !== 'object' || part === null || Symbol.iterator in part))
      fail(`openFixture() takes an object as ${what}, but got ${show(part)}.`);
  };
  checkObject('its second argument', given);
  checkObject('options', given.options);
  checkObject('values', given.values);
  const [reference] = referencesIn([given.param, given.values]);
  if (reference)
    fail(`openFixture() cannot work out the reference to "${reference.label}". Give the value itself.`);
  const unknown = unknownKey(given, ['param', 'options', 'values'], 'openFixture() option');
  if (unknown) fail(unknown);
  if (definition.params !== undefined && !('param' in given)) {
    fail(`Fixture "${name}" has params. Choose one: openFixture(${name}, { param }).`);
  }

  // The stand-ins are parameters, which shadow the fixtures of their names.
  const standIns = Object.entries(given.values ?? {});
  const bound = 'param' in given ? [...standIns, [name, given.param] as const] : standIns;
  const subject = `openFixture(${name})`;
  const names = bound.map(([key]) => key);
  const indirect = bound.map((_, at) => at === standIns.length);
  const axis: Axis = {
    names,
    indirect,
    form: 'array',
    ids: undefined,
    items: [],
    source: bound,
    dependencies: [],
    subject,
    site,
  };
  const choices = [
    {
      axis,
      row: { values: bound.map(([, value]) => value), id: '', index: 0, marks: [], hasReferences: false },
    },
  ];

  const home = context.registry.homes.get(definition)?.written;
  const level = (home?.kind === 'describe' ? home : context.level).extendedBy(extensionOf(definition));
  const graph = new Graph(level, [{ name, definition }], shapeOf([axis], choices), definition);
  if (graph.problem) throw graph.problem(subject, site);
  const [stray] =
    standIns.find(([key]) => !graph.names.includes(key) && level.candidates(key).length === 0) ?? [];
  if (stray !== undefined) {
    fail(
      `${subject} was given a value for "${stray}", which it does not depend on.${didYouMean(stray, graph.names) || ' Remove it.'}`,
    );
  }

  const { surroundings, suite, timeout } = context;
  const marks = MarkSet.empty.with(
    given.options ? [createMark(name, [given.options], site)] : [],
    () => undefined,
  );
  const errors: unknown[] = [];
  const node = placeView(
    { title: subject, name: subject, path: context.level.title },
    marks,
    surroundings.realm,
    undefined,
    level,
  );
  let report = (error: unknown): void => void errors.push(error);
  const scope = new Scope(surroundings, { node, report: (error) => report(error) });
  const requester = { graph, choices, marks, subject };
  const limits = { site, timeout, retry: false };
  const lease = suite
    ? suite.lease(scope, requester, limits, PRIVATE)
    : new Lease(PRIVATE, scope, requester, limits);
  const forget = suite?.guard({
    abort: (reason) => scope.abort(reason),
    tearDown() {
      // Nobody closed it, so nobody is there to catch its errors.
      report = (error): void => suite.report(error);
      return scope.close();
    },
  });
  const close = async (): Promise<void> => {
    await perform(scope.close());
    lease.end();
    forget?.();
    if (errors.length > 0) throw combine(errors);
  };

  try {
    await perform(lease.acquire(graph.steps));
  } catch (error) {
    errors.push(error);
    await close();
  }
  return entered(lease.roots.get(name)?.valueIn(surroundings.realm), close);
}
