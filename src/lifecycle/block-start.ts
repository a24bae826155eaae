import { setTimeout as sleep } from 'node:timers/promises';
import { Failure } from '../container/failure';
import type { Lease } from '../container/lease';
import { Scope } from '../container/scope';
import { EarlyEnd } from '../definitions/outcome';
import type { Work } from '../definitions/work';
import type { Case } from '../planning/case';
import { inOrder, type Step } from '../planning/graph';
import type { Level } from '../planning/level';
import type { Conditional } from '../planning/mark-set';
import type { RetryRule } from '../planning/running-marks';
import { isRetried, messageOf } from './attempt-series';
import { outlivesTests } from './block-hook';
import { holds } from './conditions';
import { locksOf, refuseUnheld } from './locks';
import type { Suite } from './suite';
import { TestView } from './views';

type End = { readonly error: unknown } | undefined;

/** What can be known of one case before the `beforeAll` of a block around it. */
class Outlook {
  readonly #limit: number;

  constructor(
    private readonly suite: Suite,
    private readonly level: Level,
    private readonly of: Case,
  ) {
    this.#limit = of.timeout ?? suite.host.defaultTimeout;
  }

  /** A skip, if the case's marks call for one. Whatever goes wrong here is met again by its attempt. */
  *skip(): Work<End> {
    const { suite, level, of } = this;
    try {
      const isDecided = suite.results.prerequisitesOf(of).every(({ test }) => !test.level.isWithin(level));
      const unmet = isDecided ? suite.reasonToSkip(of) : undefined;
      if (unmet) return { error: new EarlyEnd('skip', unmet) };
      for (const skip of of.marks.skips)
        if (yield* this.#holds(skip)) return { error: new EarlyEnd('skip', skip.reason) };
      if (!of.marks.xfails.some(({ mark }) => mark.options.run === false)) return undefined;
      for (const xfail of of.marks.xfails) {
        const answer = yield* this.#holds(xfail);
        if (answer === false) continue;
        return answer && xfail.mark.options.run === false
          ? { error: new EarlyEnd('xfail', xfail.reason) }
          : undefined;
      }
    } catch {
      return undefined;
    }
    return undefined;
  }

  /** Nothing if the answer has to wait for the test. */
  *#holds(conditional: Conditional): Work<boolean | undefined> {
    const { suite, level, of } = this;
    const { condition, dependencies, mark } = conditional;
    if (typeof condition === 'boolean') return condition;
    // A function that names nothing reads variables, which the `beforeAll` may set if it is written beside it.
    const around = suite.planner.marksOf(level.kind === 'describe' ? level : level.parent, of.test.site);
    if (dependencies.length === 0 && !around.closest.includes(mark)) return undefined;
    const steps = inOrder(dependencies.flatMap(({ name }) => of.graph.roots.get(name) ?? []));
    if (steps.some((step) => step.kind === 'fixture' && !outlivesTests(step, level))) return undefined;
    return yield* this.#leasing(false, (lease) => holds(conditional, of, () => lease, this.#limit));
  }

  /** Sets up the wide fixtures that the case gets without naming them, and gives what stopped that. */
  *setUpAutomatic(rule: RetryRule | undefined): Work<End> {
    const { suite, level, of } = this;
    const { needs } = suite.planner;
    const forBlock = needs.automatic(
      level.extendedBy(of.test.level.extension),
      suite.planner.marksOf(level, of.test.site),
    );
    const forTest = new Set(needs.automatic(of.test.level, of.marks).map(({ name }) => name));
    const roots = forBlock.flatMap(({ name }) => (forTest.has(name) ? (of.graph.roots.get(name) ?? []) : []));
    const needed = new Set(inOrder(roots.filter((step) => outlivesTests(step, level))));
    const steps = of.graph.steps.filter((step) => needed.has(step));
    let first: End;
    // The test cannot use its retries on this, as it would then run without the `beforeAll`.
    for (let retries = 0; steps.length > 0; retries++) {
      try {
        yield* this.#leasing(retries > 0, (lease) => lease.acquire(steps));
        if (first) suite.noteFlaky(of, messageOf(Failure.unwrap(first.error)));
        break;
      } catch (error) {
        if (error instanceof EarlyEnd) return first ?? { error };
        first ??= { error };
        if (!rule || retries >= rule.times || !(yield* this.#isRetried(rule, error))) return { error };
        yield sleep(rule.delay);
      }
    }
    return undefined;
  }

  *#isRetried(rule: RetryRule, error: unknown): Work<boolean> {
    try {
      return !this.suite.isInterrupted && (yield* isRetried(rule, [Failure.unwrap(error)], this.#limit));
    } catch (thrown) {
      this.suite.report(thrown);
      return false;
    }
  }

  *#leasing<T>(retry: boolean, work: (lease: Lease) => Work<T>): Work<T> {
    const { suite, of } = this;
    // All of the test's, since a set-up may ask for another of its fixtures through `request.get`.
    const locks = locksOf(of.graph.steps, suite.rulesOf(of).locks);
    const release = yield* suite.lock(locks);
    const checkLate = (step: Step): void => refuseUnheld(step, locks, of.subject, of.test.site);
    const node = TestView.ofCase(of, suite.path, suite.realm);
    const scope = new Scope(suite.surroundings, { node, report: (error) => suite.report(error) });
    const lease = suite.lease(scope, of, { site: of.test.site, timeout: this.#limit, retry, checkLate });
    const forget = suite.guard({ tearDown: () => scope.close(), abort: (reason) => scope.abort(reason) });
    try {
      return yield* work(lease);
    } finally {
      yield* scope.close();
      lease.end();
      forget();
      release();
    }
  }
}

/**
 * Before a block's `beforeAll`: sets up the wide autouse fixtures of the first of its `cases` that will run.
 * If none will, the hook is to be left out, and this says whether they are all skipped or some have failed.
 */
export function* startBlock(
  suite: Suite,
  level: Level,
  cases: Iterable<Case>,
  retryRuleOf: (of: Case) => RetryRule | undefined,
): Work<'runs' | 'skipped' | 'failed'> {
  const ends = new Map<Case, NonNullable<End>>();
  for (const of of cases) {
    if (of.knownError) return 'runs';
    const outlook = new Outlook(suite, level, of);
    const rule = ends.size === 0 ? retryRuleOf(of) : undefined;
    const end = suite.earlyEnds.get(of) ?? (yield* outlook.skip()) ?? (yield* outlook.setUpAutomatic(rule));
    if (!end) return 'runs';
    ends.set(of, end);
  }
  if (ends.size === 0) return 'runs';
  for (const [of, end] of ends) suite.earlyEnds.set(of, end);
  return [...ends.values()].every(({ error }) => error instanceof EarlyEnd) ? 'skipped' : 'failed';
}
