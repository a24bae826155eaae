import type { Lease } from '../container/lease';
import { type Dependency, WIDTH } from '../definitions/fixture';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import type { FixtureStep, Step } from '../planning/graph';
import type { Level } from '../planning/level';
import { howToWiden } from '../planning/widening';
import { locksOf, refuseUnheld } from './locks';
import type { Suite } from './suite';

export interface BlockHook {
  readonly type: 'beforeAll' | 'afterAll';
  readonly level: Level;
  readonly dependencies: readonly Dependency[];
  readonly timeout: number;
  /** Whether its block is being run again. */
  readonly retry: boolean;
  readonly site: Site;
}

export function outlivesTests(step: Step, level: Level): step is FixtureStep {
  if (step.kind !== 'fixture') return false;
  const { scope } = step.definition;
  return scope === 'describe'
    ? step.block !== undefined && level.isWithin(step.block)
    : WIDTH[scope] > WIDTH.describe;
}

/** Sets up the fixtures that a `beforeAll` or `afterAll` names. The caller calls `end` when it has run. */
export function* leaseForHook(
  suite: Suite,
  { type, level, dependencies, timeout, retry, site }: BlockHook,
): Work<{ lease: Lease; end: () => void }> {
  const marks = suite.planner.marksOf(level, site);
  const graph = suite.planner.needs.graph(level, dependencies, undefined, marks);
  const subject = `the ${type} hook`;
  if (graph.problem) throw graph.problem(subject, site);
  const parameters = suite.planner.parametersOf(marks);
  const defaulted = [
    dependencies,
    ...graph.steps.map((step) => (step.kind === 'fixture' ? step.definition.dependencies : [])),
  ]
    .flat()
    .find(({ name }) => parameters.includes(name) && !graph.names.includes(name));
  if (defaulted) {
    throw new UsageError(
      `${type} (${String(site)}) serves all cases of its block, so it and its fixtures cannot have the parameter ` +
        `"${defaulted.name}", and its default is not what the tests get. Use ${type.replace('All', 'Each')}, or a ` +
        'fixture with the scope "describe".',
      site,
    );
  }
  const narrow = graph.steps.find(
    (step): step is FixtureStep => step.kind === 'fixture' && !outlivesTests(step, level),
  );
  if (narrow) {
    const { scope, site: defined } = narrow.definition;
    throw new UsageError(
      `Scope mismatch: ${type} (${String(site)}) serves several tests, so it cannot use fixture "${narrow.name}" ` +
        `(${String(defined)}), whose scope "${scope}" lasts for one test here.\n` +
        `${howToWiden(narrow.name, narrow.definition)}, or use ${type.replace('All', 'Each')}.`,
      site,
    );
  }
  const locks = locksOf(graph.steps, suite.rulesFor(marks, level).locks);
  const release = yield* suite.lock(locks);
  const lease = suite.lease(
    suite.scopeOf(level.written),
    { graph, choices: [], marks, subject },
    { site, timeout, retry, checkLate: (step) => refuseUnheld(step, locks, subject, site) },
  );
  const end = (): void => {
    lease.end();
    release();
  };
  try {
    yield* lease.acquire(graph.steps);
  } catch (error) {
    end();
    throw error;
  }
  return { lease, end };
}
