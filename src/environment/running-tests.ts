import { setTimeout as sleep } from 'node:timers/promises';
import type { Circus } from '@jest/types';
import { LONGEST_TIMER } from '../container/time-limit';
import { EarlyEnd } from '../definitions/outcome';
import type { Work } from '../definitions/work';
import { noAssertions } from '../internals/expect-state';
import { isTimeout } from '../internals/invoke';
import { AheadTests } from '../internals/jest-29';
import { jestRetryRule, logsErrorsBeforeRetry } from '../internals/retry-times';
import type { SnapshotJournal } from '../internals/snapshot-journal';
import { AttemptSeries } from '../lifecycle/attempt-series';
import { judge, type Verdict } from '../lifecycle/verdict';
import type { Case } from '../planning/case';
import type { RetryRule } from '../planning/running-marks';
import { ErrorRoutes } from './error-routes';
import { isManaged, JestAttempt, type RunContext } from './jest-attempt';
import { replay } from './replay';
import { isWatched } from './test-body';
import type { Block, Entry, Tree } from './tree';
import { entriesOf, type WaitingTests } from './waiting-tests';

export interface TestsContext extends RunContext {
  readonly global: object;
  /** What `resetMocks` and its kin do before each test. It must come before the fixtures' set-up. */
  readonly resetMocks: (() => void) | undefined;
  /** Gives an event to this package and to the user's environment, as Jest would. */
  readonly send: (event: Circus.Event) => void | Promise<void>;
}

const timeoutAsError = (thrown: unknown): unknown => (isTimeout(thrown) ? new Error(thrown) : thrown);

function mayAddMark(of: Case): boolean {
  const { test, graph } = of;
  const ofFixtures = graph.steps.flatMap((step) =>
    step.kind === 'fixture' ? step.definition.dependencies : [],
  );
  const asked = [...test.dependencies, ...test.hookDependencies, ...ofFixtures];
  return asked.some(({ name }) => name === 'request') || isWatched(of);
}

/** The attempts of a file's tests: which are running, and whether another follows. */
export class RunningTests {
  readonly errors: ErrorRoutes;
  /** The test that each-hooks run for. */
  serial: JestAttempt | undefined;
  /** The events that tell the user's environment of attempts which Jest does not know of. */
  readonly ownEvents = new WeakSet<Circus.Event>();
  readonly #runs = new Map<Entry, JestAttempt>();
  readonly #ahead: AheadTests<JestAttempt>;
  /** Tests that were skipped at run time, with the mode to give back for a retry of their block. */
  readonly #skipped = new Map<Entry, Entry['mode']>();
  readonly #series = new Map<Entry, AttemptSeries>();
  /** Tests whose next attempt this package is starting, and whether it follows a failure. */
  readonly #replaying = new Map<Entry, { readonly isRetry: boolean; isSettled: boolean }>();
  /** How each series has ended. `jest.retryTimes` adds no attempt to it. */
  readonly #ended = new Map<Entry, { errors: Entry['errors']; journal: SnapshotJournal | undefined }>();
  #mayDropErrors: boolean | undefined;

  constructor(
    private readonly context: TestsContext,
    private readonly state: Circus.State,
    private readonly tree: Tree,
    private readonly waiting: WaitingTests,
  ) {
    this.#ahead = new AheadTests(context);
    this.errors = new ErrorRoutes(context.suite, state, context.expectState, (entry) =>
      this.attemptOf(entry),
    );
  }

  attemptOf(entry: Entry): JestAttempt | undefined {
    return this.#runs.get(entry) ?? this.#ahead.attemptOf(entry);
  }

  isAhead(entry: Entry): boolean {
    return this.#ahead.attemptOf(entry) !== undefined;
  }

  #limitOf(entry: Entry): number {
    return entry.timeout || this.state.testTimeout;
  }

  /** The mark's, or else that of `jest.retryTimes`. */
  retryRuleOf(of: Case): RetryRule | undefined {
    return this.context.suite.rulesOf(of).retry ?? jestRetryRule(this.context.global);
  }

  #seriesFor(entry: Entry, of: Case): AttemptSeries | undefined {
    const { suite } = this.context;
    const rules = suite.rulesOf(of);
    const repeat = rules.repeat ?? suite.settings.repeat ?? 1;
    // Jest retries at the end of the block, too late for the tests that go by this one's outcome.
    const decidesOthers = rules.isIncremental || this.waiting.prerequisites.has(of);
    if (!rules.retry && repeat === 1 && !decidesOthers) return undefined;
    const retry = this.retryRuleOf(of);
    return retry || repeat > 1
      ? new AttemptSeries(suite, of, retry, repeat, this.#limitOf(entry), timeoutAsError)
      : undefined;
  }

  /**
   * Concurrent tests share the state of Jest's `expect`, so the mismatch of one can fall on another. They are kept
   * apart in a file where that other might excuse it or retry it away.
   */
  #isKeptApart({ concurrent }: Entry): boolean {
    if (!concurrent) return false;
    return (this.#mayDropErrors ??= [...this.tree.cases].some(
      ([entry, of]) =>
        of.runs && (of.marks.xfails.length > 0 || mayAddMark(of) || !!this.#seriesFor(entry, of)),
    ));
  }

  #begin(entry: Entry, of: Case): JestAttempt {
    const replaying = this.#replaying.get(entry);
    const series = replaying ? undefined : this.#seriesFor(entry, of);
    if (series) this.#series.set(entry, series);
    const run = new JestAttempt(this.context, entry, of, {
      timeout: this.#limitOf(entry),
      number: Math.max(1, entry.invocations),
      retry: replaying?.isRetry ?? entry.invocations > 1,
      isInSeries: (replaying ?? series) !== undefined,
      isKeptApart: this.#isKeptApart(entry),
      flushRejections: this.#flush,
    });
    if (run.isManaged) this.errors.engage();
    return run;
  }

  readonly #flush = (run: JestAttempt): void => this.errors.flush(run);

  /** On Jest 29, as the run starts. */
  prepareAhead(): void {
    for (const [entry, of] of this.tree.cases) {
      if (entry.concurrent && of.runs && (isManaged(of) || this.#isKeptApart(entry)))
        this.#ahead.add(this.#begin(entry, of), this.#limitOf(entry));
    }
  }

  /** At `test_start`. */
  *start(entry: Entry): Work {
    const of = this.tree.caseOf(entry);
    if (!of || !(of.runs || this.#isRevived(entry, of))) return;
    const ahead = this.#ahead.attemptOf(entry);
    if (ahead) return void this.#runs.set(entry, ahead);
    const replaying = this.#replaying.get(entry);
    if (!replaying) {
      if (this.#isSkippedByEnvironment(entry, of)) return;
      const ended = this.#ended.size > 0 ? this.#ended.get(entry) : undefined;
      if (ended) {
        entry.errors = ended.errors.slice();
        entry.invocations--;
        return this.#skipNow(entry);
      }
      yield* this.waiting.begin(entry, of);
      if (this.context.suite.isInterrupted) return this.#skipNow(entry);
    }

    const run = this.#begin(entry, of);
    this.#runs.set(entry, run);
    if (!entry.concurrent) this.serial = run;
    if (!entry.concurrent && entry.errors.length === 0) this.context.resetMocks?.();
    if (yield* run.start()) return run.bind();
    if (replaying) return void (replaying.isSettled = true);
    // Skipping here, before Jest looks at the mode, keeps it from running `afterEach` without `beforeEach`.
    yield* this.#concludeUnrun(run);
    this.#skipNow(entry);
  }

  #isSkippedByEnvironment({ mode, parent }: Entry, { name }: Case): boolean {
    const { hasFocusedTests, testNamePattern } = this.state;
    if (mode === 'skip' || mode === 'todo' || parent.mode === 'skip') return true;
    return (hasFocusedTests && mode === undefined) || testNamePattern?.test(name) === false;
  }

  /** An environment may take back a `test.skip`, but not what a mark or the selection has decided. */
  #isRevived(entry: Entry, of: Case): boolean {
    if (of.test.isTodo || this.#isSkippedByEnvironment(entry, of)) return false;
    if (of.selected && of.skipped === undefined) return true;
    entry.mode = 'skip';
    return false;
  }

  #skipNow(entry: Entry): void {
    this.#skipped.set(entry, entry.mode);
    entry.mode = 'skip';
  }

  /** For a test that gets no `test_done`. Jest would count the assertions of its set-up for the next. */
  *#concludeUnrun(run: JestAttempt): Work {
    this.#series.delete(run.entry);
    yield* this.#concludeAlone(run);
    if (!run.entry.concurrent) Object.assign(this.context.expectState.main, noAssertions());
  }

  *#end(run: JestAttempt): Work<Verdict> {
    const verdict = yield* run.conclude();
    this.#runs.delete(run.entry);
    if (run === this.serial) this.serial = undefined;
    return verdict;
  }

  /** When Jest retries a test and that attempt is skipped, the failure before it stands. */
  *#concludeAlone(run: JestAttempt): Work<Verdict> {
    const { suite } = this.context;
    const { of, number } = run.attempt;
    const before = number > 1 ? (suite.results.byCase.get(of) as Verdict | undefined) : undefined;
    const verdict = yield* this.#end(run);
    if (verdict.status !== 'skipped' || before?.status !== 'failed') return verdict;
    suite.settle(of, before);
    run.publish(before.faults);
    return before;
  }

  /** At `test_done`. */
  *finish(entry: Entry): Work {
    const run = this.#runs.get(entry);
    if (run) {
      yield* this.#ahead.finish(entry);
      const series = this.#series.size > 0 ? this.#series.get(entry) : undefined;
      const { status } = yield* series ? this.#runSeries(run, series) : this.#concludeAlone(run);
      if (status === 'skipped') {
        entry.status = 'skip';
        this.errors.engage();
      }
    }
    this.waiting.end(entry);
  }

  *#runSeries(first: JestAttempt, series: AttemptSeries): Work<Verdict> {
    const { entry } = first;
    const { suite } = this.context;
    for (let run = first; ;) {
      const verdict = yield* this.#end(run);
      let next = yield* series.after(verdict, run.isDoomed);
      if (!('final' in next)) {
        if (next.delay > 0) yield sleep(Math.min(next.delay, LONGEST_TIMER));
        if (!suite.isInterrupted) {
          run = yield* this.#runAgain(run, next.isRetry);
          continue;
        }
        next = { final: judge(verdict.faults, undefined) };
      }
      run.publish(next.final.faults);
      this.#series.delete(entry);
      this.#ended.set(entry, { errors: entry.errors.slice(), journal: run.journal });
      return next.final;
    }
  }

  *#runAgain(last: JestAttempt, isRetry: boolean): Work<JestAttempt> {
    const { entry: test } = last;
    const { context, state } = this;
    const startedAt = Date.now();
    yield* this.#tellEnvironment({ name: 'test_done', test });
    if (isRetry && logsErrorsBeforeRetry(context.global))
      test.retryReasons.push(...(test.errors as unknown[]));
    test.errors = [];
    last.journal?.undo();
    yield* this.#tellEnvironment({ name: 'test_retry', test });

    const replaying = { isRetry, isSettled: false };
    this.#replaying.set(test, replaying);
    const { send, enterTestCode } = context;
    yield replay(test, { state, send, enterTestCode, isSettled: () => replaying.isSettled });
    this.#replaying.delete(test);
    if (state.currentlyRunningTest === test) state.currentlyRunningTest = null;
    test.duration = (test.duration ?? 0) + Date.now() - startedAt;

    const run = this.#runs.get(test) as JestAttempt;
    if (!test.concurrent) test.numPassingAsserts = run.checkCounts(context.expectState.main);
    return run;
  }

  *#tellEnvironment(event: Circus.Event): Work {
    this.ownEvents.add(event);
    yield Promise.resolve(this.context.send(event));
  }

  /** When a `beforeAll` fails. Before Jest 30.5, the block's concurrent tests may be under way or over by then. */
  failBlock(block: Block, error: unknown): void {
    for (const entry of entriesOf(block)) {
      const of = entry.concurrent ? this.tree.caseOf(entry) : undefined;
      if (!of?.runs) continue;
      this.#series.get(entry)?.failFromOutside(error);
      const result = this.context.suite.results.byCase.get(of);
      if (entry.status === 'skip' && result?.status === 'skipped' && !result.xfail) entry.status = 'done';
    }
  }

  /** At `describe_retry`: the block starts afresh. */
  forget(block: Block): void {
    this.context.suite.incremental.forget(this.tree.levelOf(block));
    for (const entry of entriesOf(block)) {
      this.#ended.get(entry)?.journal?.undo();
      this.#ended.delete(entry);
      const of = this.tree.caseOf(entry);
      if (of) this.context.suite.earlyEnds.delete(of);
    }
  }

  /** At `test_skip` or `test_todo`. */
  *skip(entry: Entry): Work {
    const of = this.tree.caseOf(entry);
    if (!of) return;
    const run = this.#runs.get(entry);
    if (this.#skipped.has(entry)) {
      entry.mode = this.#skipped.get(entry);
      this.#skipped.delete(entry);
    } else if (run) {
      // A handler after this package's has skipped it.
      yield* this.#ahead.finish(entry);
      run.attempt.fail(new EarlyEnd('skip', ''), 'excusable');
      yield* this.#concludeUnrun(run);
    } else {
      this.context.enterTestCode();
      const { faults } = yield* this.context.suite.concludeSkipped(of);
      this.waiting.end(entry);
      if (faults.length === 0) return;
      entry.errors = faults.map(({ error }) => error) as Entry['errors'];
    }
    this.waiting.end(entry);
    if (entry.errors.length > 0) entry.status = 'done';
  }
}
