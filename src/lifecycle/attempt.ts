import { blame } from '../container/failure';
import type { Realm } from '../container/instance-spec';
import type { Lease, Limits, Requester } from '../container/lease';
import { Scope, type Surroundings } from '../container/scope';
import { withinLimit } from '../container/time-limit';
import type { Lock } from '../definitions/lock';
import type { Mark } from '../definitions/mark';
import { EarlyEnd, type Expectation, unexpectedPass } from '../definitions/outcome';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { parseWarningFilter } from '../definitions/warning-filter';
import type { Work } from '../definitions/work';
import type { Case } from '../planning/case';
import type { Level } from '../planning/level';
import { BUILT_IN_MARKS } from '../planning/mark-rules';
import { type Conditional, MarkSet } from '../planning/mark-set';
import type { Planner } from '../planning/planner';
import { NO_RUNNING_RULES, type RunningRules } from '../planning/running-marks';
import { holds } from './conditions';
import { epochNow, type LockWait } from './history';
import { locksOf, refuseUnlocked } from './locks';
import type { Settings } from './settings';
import { SubtestFailure, Subtests } from './subtests';
import type { SuiteHost } from './host';
import { type AttemptError, judge, type Verdict } from './verdict';
import { type Progress, type Result, TestView } from './views';

export interface AttemptLimits {
  readonly timeout: number;
  /** Whether the attempt before it failed. */
  readonly retry: boolean;
  readonly isConcurrent: boolean;
  /** It counts from 1. */
  readonly number?: number;
}

/** What an attempt needs of its file. */
interface AttemptSuite {
  readonly host: SuiteHost;
  readonly path: string;
  readonly realm: Realm;
  readonly settings: Settings;
  readonly planner: Planner;
  readonly surroundings: Surroundings;
  readonly earlyEnds: ReadonlyMap<Case, { readonly error: unknown }>;
  readonly isInterrupted: boolean;
  lease(scope: Scope, requester: Requester, limits: Limits): Lease;
  lock(locks: readonly Lock[]): Work<() => void>;
  rulesOf(of: Case): RunningRules;
  rulesFor(marks: MarkSet, level: Level): RunningRules;
  reasonToSkip(of: Case): string | undefined;
  publicResult(result: Result): Result;
  report(error: unknown): void;
}

/** One try at one case, from its conditions to its teardown. It keeps every error and throws none. */
export class Attempt implements Progress {
  readonly faults: AttemptError[] = [];
  readonly startedAt: number;
  /** The file takes the errors that come after it. */
  readonly hasHeir = true;
  /** The case's, and those that `request.node.addMark` has added. */
  marks: MarkSet;
  lease: Lease | undefined;
  lockWait: LockWait | undefined;
  startedSubtests: Subtests | undefined;
  /** An unmet `expect.assertions`, which the test runner finds only later, but which teardowns should see. */
  foreseen: Error | undefined;
  #xfail: Conditional | undefined;
  #scope: Scope | undefined;
  #view: TestView | undefined;
  #lastActions: (() => void)[] | undefined;
  #wasStrict = false;
  /** Whether it has stopped waiting for some of its code, as at a time limit. */
  #hasGivenUp = false;
  #stage: 'running' | 'after body' | 'closing' | 'over' = 'running';

  constructor(
    private readonly suite: AttemptSuite,
    readonly of: Case,
    private readonly limits: AttemptLimits,
  ) {
    this.marks = of.marks;
    this.startedAt = suite.host.keepsHistory ? epochNow() : 0;
  }

  get number(): number {
    return this.limits.number ?? 1;
  }

  get isConcurrent(): boolean {
    return this.limits.isConcurrent;
  }

  /** Whether its set-up or body is running. */
  get isRunning(): boolean {
    return this.#stage === 'running';
  }

  get isOver(): boolean {
    return this.#stage === 'over';
  }

  get node(): TestView {
    return (this.#view ??= new TestView(this.of, this.suite.path, this.suite.realm, this));
  }

  get expectation(): Expectation | undefined {
    const xfail = this.#xfail;
    if (!xfail) return undefined;
    const { raises, strict = this.suite.settings.xfailStrict } = xfail.mark.options;
    return { reason: xfail.reason, raises, strict: Boolean(strict) };
  }

  get verdict(): Verdict {
    return judge(this.faults, this.expectation);
  }

  get result(): Result | undefined {
    if (this.isRunning) return undefined;
    const { foreseen, expectation } = this;
    const faults = [...this.faults];
    if (foreseen) faults.push({ error: foreseen, kind: 'consequent' });
    else if (this.#passesUnexpectedly) faults.push({ error: this.#unexpectedPass(), kind: 'inexcusable' });
    return this.suite.publicResult(judge(faults, expectation));
  }

  /** Made on first need, so that a test without fixtures pays for none of it. */
  get fixtures(): Lease {
    if (!this.lease) {
      const { suite, of } = this;
      const { timeout, retry } = this.limits;
      this.#scope = new Scope(suite.surroundings, this);
      this.lease = suite.lease(this.#scope, of, {
        site: of.test.site,
        timeout,
        retry,
        checkLate: (step) => refuseUnlocked(step, suite.rulesOf(of).locks, of),
      });
    }
    return this.lease;
  }

  get subtests(): Subtests {
    return (this.startedSubtests ??= new Subtests({
      failLater: (error): void => {
        if (this.isRunning) this.fail(error, 'excusable');
        // Like the body, a step that has run out of time has failed already, and has lost its fixtures since.
        else if (!(this.#hasGivenUp && this.isOver)) this.report(error);
      },
      noteStep: (kind, text, step) => this.suite.host.note({ kind, text, test: `${this.of.name} › ${step}` }),
    }));
  }

  fail(error: unknown, kind: AttemptError['kind'], entry?: unknown): void {
    if (this.isOver) this.suite.report(error);
    else this.faults.push({ error, kind, entry });
  }

  /** Receives the errors that nothing excuses. One that comes after the test is over fails the file. */
  report(error: unknown): void {
    if (this.suite.isInterrupted) this.suite.report(error);
    else this.fail(error, 'inexcusable');
  }

  /** Gives up the failures of subtests, for a runner that turns the body's failure into a pass. */
  takeSubtestFailures(): unknown[] {
    const taken = this.faults.filter(
      ({ error, kind }) => kind === 'excusable' && error instanceof SubtestFailure && error.isOfTheTest,
    );
    for (const fault of taken) this.faults.splice(this.faults.indexOf(fault), 1);
    return taken.map(({ error }) => error);
  }

  *setUp(): Work {
    const { knownError, marks, graph } = this.of;
    if (knownError) return this.fail(knownError.error, 'inexcusable');
    // A `beforeAll` has failed. That is not the test's own set-up, so no `xfail` applies.
    if (this.faults.length > 0) return;
    try {
      const early = this.suite.earlyEnds.get(this.of);
      if (early?.error instanceof EarlyEnd) throw early.error;
      const unmet = marks.closest.length > 0 ? this.suite.reasonToSkip(this.of) : undefined;
      if (unmet) throw new EarlyEnd('skip', unmet);
      const locks = locksOf(graph.steps, this.suite.rulesOf(this.of).locks);
      if (locks.length > 0) {
        const startedAt = epochNow();
        // The first action is the last to run, so the locks outlast the teardown.
        this.afterTeardown(yield* this.suite.lock(locks));
        this.lockWait = { names: locks.map(({ name }) => name), startedAt, duration: epochNow() - startedAt };
      }
      if (marks.closest.length > 0) yield* this.#applyMarks();
      if (early) throw early.error;
      if (graph.steps.length > 0) yield* this.fixtures.acquire(graph.steps);
    } catch (error) {
      this.fail(error, 'excusable');
    }
  }

  *#applyMarks(): Work {
    const { of, limits } = this;
    const { marks, test } = of;
    const lease = (): Lease => this.fixtures;
    for (const skip of marks.skips) {
      if (yield* holds(skip, of, lease, limits.timeout)) throw new EarlyEnd('skip', skip.reason);
    }
    for (const xfail of marks.xfails) {
      if (!(yield* holds(xfail, of, lease, limits.timeout))) continue;
      if (xfail.mark.options.run === false) throw new EarlyEnd('xfail', xfail.reason);
      this.#xfail = xfail;
      break;
    }
    if (marks.find('filterwarnings')) {
      const texts = marks.closest.flatMap(({ name, args }) =>
        name === 'filterwarnings' ? args.toReversed() : [],
      );
      const filters = texts.map((text) => parseWarningFilter(text, test.site));
      const { restore, context } = this.suite.host.filterWarnings(filters, this.isConcurrent);
      this.afterTeardown(restore);
      this.fixtures.context ??= context;
    }
  }

  /** `request.node.addMark`. The marks last for this attempt. */
  addMarks(given: readonly Mark[], site: Site): void {
    const refuse = (cause: string): never => {
      throw new UsageError(`request.node.addMark() cannot add ${cause}`, site);
    };
    const { suite, of } = this;
    if (this.isOver) refuse(`a mark to test "${of.name}", which has ended. Await the work that adds it.`);
    const added = suite.planner.withMarks(MarkSet.empty, given, of.test.level, site);
    if (added.problem) throw added.problem;
    const early = added.closest.find(({ name }) => name !== 'xfail' && BUILT_IN_MARKS.has(name));
    if (early || suite.rulesFor(added, of.test.level) !== NO_RUNNING_RULES) {
      refuse(
        `mark.${(early ?? added.closest[0])?.name}, which acts before a test starts. It takes xfail and custom marks. ` +
          "Put the mark on the test, add it in hook('collect'), or call skip().",
      );
    }
    if (added.xfails.length > 0 && !this.isRunning)
      refuse('mark.xfail once the body has ended. Add it in the set-up or the body.');
    if (added.xfails.some(({ condition }) => typeof condition === 'function'))
      refuse('an xfail whose condition is a function. Call the function, and give its result.');
    this.marks = suite.planner.withMarks(this.marks, given, of.test.level, site);
    const xfail = added.xfails.find(({ condition }) => condition);
    if (xfail?.mark.options.run === false) throw new EarlyEnd('xfail', xfail.reason);
    this.#xfail = xfail ?? this.#xfail;
  }

  abort(reason: Error): void {
    this.#hasGivenUp = true;
    this.#scope?.abort(reason);
  }

  /** From here on `request.node.result` is set, and `xfail` excuses nothing new. */
  endBody(): void {
    if (this.isRunning) this.#stage = 'after body';
  }

  get #passesUnexpectedly(): boolean {
    return (
      this.expectation?.strict === true &&
      !this.#wasStrict &&
      this.faults.every(({ kind }) => kind === 'inexcusable')
    );
  }

  #unexpectedPass(): Error {
    return unexpectedPass(this.expectation?.reason ?? '', this.of.test.site);
  }

  /** Fails a strict `xfail` whose test has no error of its own. */
  checkStrict(): void {
    if (!this.#xfail || !this.#passesUnexpectedly) return;
    this.#wasStrict = true;
    this.fail(this.#unexpectedPass(), 'inexcusable');
  }

  afterTeardown(action: () => void): void {
    (this.#lastActions ??= []).push(action);
  }

  *tearDown(): Work {
    if (!this.isOver) this.#stage = 'closing';
    if (this.startedSubtests) yield* this.awaitSubtests();
    if (!this.foreseen) this.checkStrict();
    if (this.#scope) yield* this.#scope.close();
    if (this.startedSubtests) yield* this.awaitSubtests();
    for (let action = this.#lastActions?.pop(); action; action = this.#lastActions?.pop()) {
      try {
        action();
      } catch (error) {
        this.report(error);
      }
    }
    this.lease?.end();
    this.foreseen = undefined;
  }

  /** Waits for the steps that were not awaited. */
  *awaitSubtests(): Work {
    if (!this.subtests.isRunning || this.#hasGivenUp) return;
    try {
      yield withinLimit(this.subtests.settle(), this.limits.timeout, 'Await each subtests.test().');
    } catch (error) {
      this.#hasGivenUp = true;
      this.report(blame('A subtest was still running when its test ended', error, this.of.test.site));
    }
  }

  /** From here on its errors are the file's. */
  end(): void {
    this.#stage = 'over';
  }
}
