import type { Lease } from '../container/lease';
import { type Dependency, WIDTH } from '../definitions/fixture';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import type { Case } from '../planning/case';
import { type FixtureStep, inOrder, type Step } from '../planning/graph';
import type { Level } from '../planning/level';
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

function outlivesTests(step: Step, level: Level): step is FixtureStep {
  if (step.kind !== 'fixture') return false;
  const { scope } = step.definition;
  return scope === 'describe'
    ? step.block !== undefined && level.isWithin(step.block)
    : WIDTH[scope] > WIDTH.describe;
}

/** Sets up the fixtures that a `beforeAll` or `afterAll` names. The caller ends the lease. */
export function* leaseForHook(
  suite: Suite,
  { type, level, dependencies, timeout, retry, site }: BlockHook,
): Work<Lease> {
  const graph = suite.planner.needs.graph(level, dependencies);
  const subject = `the ${type} hook`;
  if (graph.problem) throw graph.problem(subject, site);
  const narrow = graph.steps.find(
    (step): step is FixtureStep => step.kind === 'fixture' && !outlivesTests(step, level),
  );
  if (narrow) {
    const { scope, site: defined } = narrow.definition;
    throw new UsageError(
      `Scope mismatch: ${type} (${String(site)}) serves several tests, so it cannot use fixture "${narrow.name}" ` +
        `(${String(defined)}), whose scope "${scope}" lasts for one test here.\n` +
        `Widen the scope of "${narrow.name}", or use ${type.replace('All', 'Each')}.`,
      site,
    );
  }
  const marks = suite.planner.marksOf(level, site);
  const lease = suite.lease(
    suite.scopeOf(level),
    { graph, choices: [], marks, subject },
    { site, timeout, retry },
  );
  try {
    yield* lease.acquire(graph.steps);
  } catch (error) {
    lease.end();
    throw error;
  }
  return lease;
}

/** Wide fixtures that the block's first test gets without naming them are up before the block's `beforeAll`. */
export function* setUpAutomatic(suite: Suite, level: Level, first: Case): Work {
  const { needs } = suite.planner;
  const forBlock = needs.automatic(level, suite.planner.marksOf(level, first.test.site));
  const forTest = new Set(needs.automatic(first.test.level, first.marks).map(({ name }) => name));
  const roots = forBlock.flatMap(({ name }) =>
    forTest.has(name) ? (first.graph.roots.get(name) ?? []) : [],
  );
  const needed = new Set(inOrder(roots.filter((step) => outlivesTests(step, level))));
  if (needed.size === 0 || first.knownError) return;
  const limits = {
    site: first.test.site,
    timeout: first.timeout ?? suite.host.defaultTimeout,
    retry: false,
  };
  const lease = suite.lease(suite.scopeOf(level), first, limits);
  try {
    yield* lease.acquire(first.graph.steps.filter((step) => needed.has(step)));
  } finally {
    lease.end();
  }
}
