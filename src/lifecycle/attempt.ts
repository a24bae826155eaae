import { blame } from '../container/failure';
import type { Lease } from '../container/lease';
import { Scope } from '../container/scope';
import { withinLimit } from '../container/time-limit';
import { originOf } from '../definitions/mark';
import { EarlyEnd, type Expectation, unexpectedPass } from '../definitions/outcome';
import { parseWarningFilter } from '../definitions/warning-filter';
import { isThenable, type Work } from '../definitions/work';
import type { Case } from '../planning/case';
import type { Conditional } from '../planning/mark-set';
import type { Suite } from './suite';
import { type AttemptError, judge, type Verdict } from './verdict';
import { type Progress, type Result, TestView } from './views';

export interface AttemptLimits {
  readonly timeout: number;
  readonly retry: boolean;
  readonly isConcurrent: boolean;
}

/** One try at one case, from its conditions to its teardown. It keeps every error and throws none. */
export class Attempt implements Progress {
  readonly faults: AttemptError[] = [];
  lease: Lease | undefined;
  /** An unmet `expect.assertions`, which the test runner finds only later, but which teardowns should see. */
  foreseen: Error | undefined;
  #xfail: Conditional | undefined;
  #scope: Scope | undefined;
  #view: TestView | undefined;
  #lastActions: (() => void)[] | undefined;
  #wasStrict = false;
  #stage: 'running' | 'closing' | 'over' = 'running';

  constructor(
    private readonly suite: Suite,
    readonly of: Case,
    private readonly limits: AttemptLimits,
  ) {}

  get isConcurrent(): boolean {
    return this.limits.isConcurrent;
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
    if (this.#stage === 'running') return undefined;
    const foreseen = this.#stage === 'closing' && this.foreseen;
    return this.suite.publicResult(
      foreseen
        ? judge([...this.faults, { error: foreseen, kind: 'consequent' }], this.expectation)
        : this.verdict,
    );
  }

  /** Made on first need, so that a test without fixtures pays for none of it. */
  get fixtures(): Lease {
    if (!this.lease) {
      const { timeout, retry } = this.limits;
      this.#scope = new Scope(this.suite.surroundings, this);
      this.lease = this.suite.lease(this.#scope, this.of, { site: this.of.test.site, timeout, retry });
    }
    return this.lease;
  }

  fail(error: unknown, kind: AttemptError['kind'], entry?: unknown): void {
    this.faults.push({ error, kind, entry });
  }

  /** Receives the errors of its fixtures' teardowns. One that comes after the test is over fails the file. */
  report(error: unknown): void {
    if (this.#stage === 'over' || this.suite.isInterrupted) this.suite.report(error);
    else this.fail(error, 'inexcusable');
  }

  *setUp(): Work {
    const { knownError, marks, graph } = this.of;
    if (knownError) return this.fail(knownError.error, 'inexcusable');
    if (this.faults.length > 0) {
      this.#xfail = marks.xfails.find(({ condition }) => condition === true);
      return;
    }
    try {
      if (marks.closest.length > 0) yield* this.#applyMarks();
      if (graph.steps.length > 0) yield* this.fixtures.acquire(graph.steps);
    } catch (error) {
      this.fail(error, 'excusable');
    }
  }

  *#applyMarks(): Work {
    const { marks, test } = this.of;
    const unmet = this.suite.results.unmetDependency(this.of);
    if (unmet) throw new EarlyEnd('skip', unmet);
    for (const skip of marks.skips) {
      if (yield* this.#holds(skip)) throw new EarlyEnd('skip', skip.reason);
    }
    for (const xfail of marks.xfails) {
      if (!(yield* this.#holds(xfail))) continue;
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

  *#holds({ mark, condition, dependencies }: Conditional): Work<boolean> {
    if (typeof condition === 'boolean') return condition;
    yield* this.fixtures.acquireNamed(dependencies);
    try {
      const answer = condition.call(undefined, this.fixtures.argumentsFor(dependencies));
      const remedy = "Make it finish, or raise the test's time limit.";
      return Boolean(isThenable(answer) ? yield withinLimit(answer, this.limits.timeout, remedy) : answer);
    } catch (error) {
      const site = originOf(mark)?.site ?? this.of.test.site;
      throw blame(`The condition of mark.${mark.name} at ${String(site)} failed`, error, site);
    }
  }

  abort(reason: Error): void {
    this.#scope?.abort(reason);
  }

  /** Fails a strict `xfail` whose test has no fault of its own. */
  checkStrict(): void {
    const { expectation } = this;
    if (expectation?.strict && this.faults.every(({ kind }) => kind === 'inexcusable') && !this.#wasStrict) {
      this.#wasStrict = true;
      this.fail(unexpectedPass(expectation.reason, this.of.test.site), 'inexcusable');
    }
  }

  afterTeardown(action: () => void): void {
    (this.#lastActions ??= []).push(action);
  }

  *tearDown(): Work {
    if (this.#stage === 'running') this.#stage = 'closing';
    if (!this.foreseen) this.checkStrict();
    if (this.#scope) yield* this.#scope.close();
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

  /** From here on its errors are the file's. */
  end(): void {
    this.#stage = 'over';
  }
}
