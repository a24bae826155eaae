import { Lease, type InstanceStore } from '../container/lease';
import { Scope } from '../container/scope';
import { type Definition, isShared } from '../definitions/fixture';
import type { Mark } from '../definitions/mark';
import { show } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { type Case, paramsOf } from '../planning/case';
import type { Level } from '../planning/level';
import { RUNNING_MARKS } from '../planning/running-marks';
import { markLabel } from '../planning/selection';
import type { CaseEntry, FixtureEntry, Inventory, TraceEvent } from './report';
import type { Suite } from './suite';
import { toJson } from './to-json';

function describeFixture(definition: Definition, level: Level, file: Level): FixtureEntry {
  const { name, scope, description, site, dependencies } = definition;
  const chain = level.candidates(name);
  const overridden = chain[chain.findIndex((found) => found.definition === definition) + 1]?.definition;
  const viewpoint = level.written.kind === 'describe' ? level : file.extendedBy(level.extension);
  const placeOf = (asked: string): string | undefined =>
    (asked === name ? overridden : viewpoint.candidates(asked)[0]?.definition)?.site.toString();
  return {
    name,
    scope,
    description,
    place: String(site),
    autouse: definition.autouse !== false,
    parametrized: definition.params !== undefined,
    overrides: definition.pattern || overridden?.pattern ? undefined : overridden?.site.toString(),
    uses: dependencies
      .filter(
        ({ name: asked, optional }) => asked !== 'request' && !(optional && placeOf(asked) === undefined),
      )
      .map((dependency) => ({ name: dependency.name, place: placeOf(dependency.name) })),
  };
}

function describeCase(each: Case): CaseEntry {
  const marks = each.marks.closest.filter(({ name }) => name !== 'parametrize');
  const error = each.runs ? each.knownError?.error : undefined;
  return {
    name: each.name,
    title: each.test.title,
    id: each.id,
    marks: marks.map(({ name, args, options }) => ({
      name,
      args: args.map((arg) => toJson(arg)),
      options: toJson(options) as Record<string, unknown>,
    })),
    labels: marks.toReversed().map(markLabel),
    params: toJson(paramsOf(each.choices)) as Record<string, unknown>,
    fixtures: [...new Set(each.graph.steps.flatMap((step) => (step.kind === 'fixture' ? step.name : [])))],
    skipped: each.runs ? undefined : (each.skipped ?? ''),
    error: error === undefined ? undefined : ((error as Error).stack ?? show(error)),
  };
}

export function takeInventory(
  { registry, file }: Suite,
  cases: readonly Case[],
  setUpForRows: readonly string[],
): Inventory {
  const homes = [
    ...registry.builtIns.definitions.map((each) => [each, registry.builtIns] as const),
    ...registry.homes,
  ];
  const isBuiltIn = (mark: Mark): boolean => RUNNING_MARKS.get(mark.name)?.fits(mark) === true;
  const used = new Set(
    cases.flatMap(({ marks }) => marks.closest.flatMap((mark) => (isBuiltIn(mark) ? [] : mark.name))),
  );
  const declared = Array.from(registry.rules.declared.values(), ({ name, description, implies, site }) => ({
    name,
    description,
    implies: implies.map((mark) => mark.name),
    place: site?.toString() ?? 'settings',
  }));
  return {
    options: [...registry.options.values()],
    fixtures: homes.map(([definition, level]) => describeFixture(definition, level, file)),
    marks: [
      ...declared,
      ...[...used]
        .filter((name) => !registry.rules.declared.has(name) && !registry.isDefined(name))
        .map((name) => ({ name, implies: [] })),
    ],
    cases: cases.filter(({ selected }) => selected).map(describeCase),
    setUpForRows,
  };
}

/** The set-ups and teardowns that the cases would cause, found by running the container without their functions. */
export function* planSetUps(suite: Suite, cases: readonly Case[]): Work<TraceEvent[]> {
  const events: TraceEvent[] = [];
  const surroundings = {
    ...suite.surroundings,
    observer: (event: TraceEvent): void => void events.push(event),
    times: undefined,
  };
  const newScope = (keepsVariants = false): Scope =>
    new Scope(surroundings, { node: {}, report: () => undefined }, keepsVariants);
  const [worker, session] = [newScope(), newScope(true)];
  const scopes = new Map<Level, Scope>();
  const store: InstanceStore = {
    isDry: true,
    obtain({ definition, block }, spec) {
      if (isShared(definition)) return (definition.scope === 'worker' ? worker : session).obtain(spec);
      const level = definition.scope === 'describe' ? block : suite.file;
      if (level && !scopes.has(level)) scopes.set(level, newScope());
      return level && scopes.get(level)?.obtain(spec);
    },
  };
  function* leaveAllBut(level: Level | undefined): Work {
    for (const [holder, scope] of [...scopes].sort(([a], [b]) => b.lineage.length - a.lineage.length)) {
      if (!level?.isWithin(holder)) yield* scope.close();
    }
  }

  for (const each of cases.filter(({ runs, knownError }) => runs && !knownError)) {
    yield* leaveAllBut(each.test.level);
    const own = newScope();
    const lease = new Lease(store, own, each, { site: each.test.site, timeout: Infinity, retry: false });
    try {
      yield* lease.acquire(each.graph.steps);
      events.push({ phase: 'test', name: each.name, uses: each.graph.names });
    } catch (error) {
      suite.report(error);
    }
    yield* own.close();
    lease.end();
  }
  yield* leaveAllBut(undefined);
  return events;
}
