import { setImmediate as nextTick } from 'node:timers/promises';
import { EarlyEnd } from '../definitions/outcome';
import { runAs } from '../definitions/running-code';
import type { UserFunction } from '../definitions/signature';
import { isThenable, perform, type Work } from '../definitions/work';
import {
  type ExpectState,
  missesAssertions,
  noAssertions,
  overlay,
  type State,
  takeSuppressedErrors,
} from '../internals/expect-state';
import { errorIn, toHeld } from '../internals/held-errors';
import type { SnapshotJournal } from '../internals/snapshot-journal';
import type { Attempt } from '../lifecycle/attempt';
import type { Suite } from '../lifecycle/suite';
import type { AttemptError, Verdict } from '../lifecycle/verdict';
import type { Case } from '../planning/case';
import type { FileSetting } from './file-setting';
import { type Callee, isTimeout, isTimeoutOfDone, toJestFunction } from '../internals/invoke';
import { bodyOf, isWatched, mistakenDone, takesFixtures } from './test-body';
import type { Entry, WrittenTest } from './tree';
import { namesHiddenBy } from './wrapped-body';

export interface RunContext {
  readonly setting: FileSetting;
  readonly suite: Suite;
  readonly expectState: ExpectState;
  /** Tells Jest 30 that the user's code is about to run. */
  readonly enterTestCode: () => void;
  /** Called once the fixtures are up. */
  onBody(of: Case): void;
}

export interface AttemptPlan {
  readonly timeout: number;
  readonly number: number;
  readonly retry: boolean;
  /** Whether this package may make another attempt after it. */
  readonly isInSeries: boolean;
  /** Whether it needs a state of `expect` to itself, for the sake of the tests beside it. */
  readonly isKeptApart: boolean;
  /** Records the rejections that it has left unhandled so far. */
  flushRejections(attempt: JestAttempt): void;
}

const ASSERTION_COUNT = /^\S*?expect\.(?:assertions|hasAssertions)\(/;
const NONE: readonly never[] = [];

/** Whether anything of this package bears on a case. One that is not managed runs just as in plain Jest. */
export const isManaged = (of: Case): boolean =>
  of.graph.steps.length > 0 ||
  of.marks.closest.length > 0 ||
  of.test.hookDependencies.length > 0 ||
  takesFixtures(of) ||
  isWatched(of) ||
  of.knownError !== undefined;

/** One attempt at one test, kept in step with Jest's entry for it. */
export class JestAttempt {
  readonly attempt: Attempt;
  readonly isManaged: boolean;
  /** Whether it has an error that is not of its making, as a `beforeAll`'s. Another attempt would only hide it. */
  isDoomed: boolean;
  journal: SnapshotJournal | undefined;
  /** How many of the entry's errors the attempt knows of. */
  #known = 0;
  #published: readonly AttemptError[] = NONE;
  #original: Entry['fn'] | undefined;
  #ownState: State | undefined;
  /** Snapshot mismatches from before it, as from a `beforeAll`. Jest gives them to the next test to end. */
  #inherited: readonly unknown[] = NONE;
  #passingAsserts: number | undefined;
  #isTornDown = false;

  constructor(
    private readonly context: RunContext,
    readonly entry: Entry,
    of: Case,
    private readonly plan: AttemptPlan,
  ) {
    const { timeout, number, retry } = plan;
    this.attempt = context.suite.begin(of, { timeout, number, retry, isConcurrent: entry.concurrent });
    this.isManaged = plan.isInSeries || plan.isKeptApart || isManaged(of);
    this.isDoomed = of.knownError !== undefined;
  }

  /**
   * The state of `expect` for an attempt whose outcome may be excused or dropped: its snapshots can be taken
   * back, and among concurrent tests it has its mismatches and counts to itself.
   */
  get ownState(): State | undefined {
    const { attempt, entry, plan } = this;
    if (this.#ownState ?? !(plan.isInSeries || plan.isKeptApart || attempt.expectation))
      return this.#ownState;
    const { expectState } = this.context;
    this.journal = expectState.journal(expectState.main, () => attempt.isRunning && !!attempt.expectation);
    return (this.#ownState = overlay(expectState.main, {
      snapshotState: this.journal.state,
      // Jest would take the same snapshots back a second time.
      ...(plan.isInSeries && { currentTestIdentity: undefined }),
      ...(entry.concurrent && {
        ...(this.#countsAlone && noAssertions()),
        suppressedErrors: [],
        testFailing: entry.failing,
        currentTestName: attempt.of.name,
      }),
    }));
  }

  /** Other concurrent tests share the count of assertions, as in Jest. */
  get #countsAlone(): boolean {
    return this.entry.concurrent && (this.plan.isInSeries || this.attempt.of.marks.xfails.length > 0);
  }

  /** Nothing for a concurrent test that shares Jest's state, where there is no telling what is whose. */
  get #state(): State | undefined {
    return this.entry.concurrent ? this.#ownState : this.context.expectState.main;
  }

  /** From 30.5 on Jest tells which test's code is running, though not which attempt's. */
  get #marksItsCode(): boolean {
    return this.plan.isInSeries || (this.isManaged && !this.context.expectState.main.currentTestIdentity);
  }

  get hasContext(): boolean {
    return this.#marksItsCode || this.attempt.lease?.hasContext === true;
  }

  /** Calls the body or an each-hook in the attempt's async context. */
  within<T>(fn: () => T): T {
    const { lease } = this.attempt;
    const inLease = (): T => (lease ? lease.within(fn) : fn());
    return this.#marksItsCode ? runAs(this, inLease) : inLease();
  }

  *#asOwner(work: Work): Work {
    if (!this.#marksItsCode) return yield* work;
    const outcome = runAs(this, () => perform(work));
    if (isThenable(outcome)) yield outcome;
  }

  /** How to record an error that its code raises now, and that nothing catches. */
  deliveryOf(error: unknown): () => void {
    const { attempt } = this;
    return attempt.isRunning
      ? (): void => attempt.fail(error, 'excusable')
      : (): void => attempt.report(error);
  }

  /** Sets the fixtures up. False if that has settled the test as skipped, with all torn down again. */
  *start(): Work<boolean> {
    const { attempt, entry, context } = this;
    if (this.isManaged && !entry.concurrent) this.#inherited = takeSuppressedErrors(context.expectState.main);
    this.absorb('excusable');
    this.isDoomed ||= attempt.faults.length > 0 || context.suite.earlyEnds.has(attempt.of);
    context.enterTestCode();
    yield* this.setUp();
    // A wait for a lock is no part of the test's duration.
    if (attempt.lockWait && typeof entry.startedAt === 'number')
      entry.startedAt += Math.round(attempt.lockWait.duration);
    if (attempt.faults.length === 0) {
      context.onBody(attempt.of);
      return true;
    }
    this.absorb('excusable');
    if (attempt.verdict.status === 'skipped') yield* this.tearDown();
    this.publish(attempt.faults);
    return attempt.verdict.status !== 'skipped';
  }

  setUp(): Work {
    return this.#asOwner(this.attempt.setUp());
  }

  /** Gives Jest a function that passes the fixtures, unless the test's own will do. */
  bind(): void {
    const { attempt, entry } = this;
    if (!takesFixtures(attempt.of) && !isWatched(attempt.of) && !entry.failing && !this.hasContext) return;
    this.#original = entry.fn;
    entry.fn = toJestFunction(this.body(entry.fn)) as Entry['fn'];
  }

  body(fn: Entry['fn']): Callee {
    const callee = bodyOf(this.attempt, fn as UserFunction, this.entry.failing);
    const { takesDone, call } = callee;
    return this.hasContext
      ? { takesDone, call: (self, done) => this.within(() => call(self, done)) }
      : callee;
  }

  /** `failure` is set if Jest has just added what the body threw to the entry. */
  *endBody(failure: { readonly error?: unknown } | undefined): Work {
    const { attempt, entry } = this;
    if (failure) {
      const { error } = failure;
      const recorded = attempt.faults.find((fault) => !fault.entry && Object.is(fault.error, error));
      if (recorded && this.#known === entry.errors.length - 1) recorded.entry = entry.errors[this.#known++];
      if (isTimeout(error)) this.#timedOut(error);
      else this.#explainThrow(error);
    }
    this.absorb('excusable');
    yield* this.settleBody();
    if (this.isManaged) this.#foreseeCountError();
  }

  /** Gathers what the body has left, and ends its part in the attempt. */
  *settleBody(): Work {
    const { attempt, plan } = this;
    // Those that came through `request.get` have not been waited for.
    if (attempt.startedSubtests) yield* attempt.awaitSubtests();
    // Node raises a rejection after the present tick. Here it matters that it counts as the body's.
    if (plan.isInSeries || attempt.expectation) yield nextTick();
    plan.flushRejections(this);
    attempt.endBody();
  }

  #timedOut(message: string): void {
    const { attempt, entry, context } = this;
    const { of } = attempt;
    attempt.abort(new Error(message));
    if ((of.test as WrittenTest).signature.kind !== 'plain' || of.marks.optsOut) return;
    const hasFixtures = context.suite.registry.homes.size > 0;
    const cause = mistakenDone((this.#original ?? entry.fn) as UserFunction, of, hasFixtures);
    this.absorb('excusable');
    if (cause) attempt.report(cause);
  }

  #explainThrow(error: unknown): void {
    const { test, marks } = this.attempt.of;
    if ((test as WrittenTest).signature.kind === 'names' || marks.optsOut) return;
    const cause = namesHiddenBy(
      (this.#original ?? this.entry.fn) as UserFunction,
      error,
      test.level,
      test.site,
    );
    this.absorb('excusable');
    if (cause) this.attempt.report(cause);
  }

  #foreseeCountError(): void {
    const state = this.entry.concurrent && !this.#countsAlone ? undefined : this.#state;
    this.attempt.foreseen =
      state && missesAssertions(state)
        ? new Error('The test did not make the number of assertions that it announced.')
        : undefined;
  }

  /** Takes over the errors that Jest has added to the entry, and those that `expect` holds back. */
  absorb(kind: AttemptError['kind']): void {
    const { attempt, entry } = this;
    const { errors } = entry;
    for (; this.#known < errors.length; this.#known++) {
      const held: unknown = errors[this.#known];
      const error = errorIn(held);
      const isCount = ASSERTION_COUNT.test(String((error as Error | undefined)?.message));
      // After a `skip()` or an error in a callback, Jest goes on waiting for `done`.
      const waitedInVain =
        kind === 'excusable' &&
        isTimeout(error) &&
        attempt.faults.some(
          (fault) =>
            fault.error instanceof EarlyEnd || (fault.kind === 'excusable' && isTimeoutOfDone(error)),
        );
      attempt.fail(error, isCount || waitedInVain ? 'consequent' : kind, held);
    }
    this.absorbMismatches(kind);
  }

  absorbMismatches(kind: AttemptError['kind']): void {
    const state = this.isManaged ? this.#state : undefined;
    if (state) for (const error of takeSuppressedErrors(state)) this.attempt.fail(error, kind);
  }

  publish(faults: readonly AttemptError[]): void {
    if (faults.length === 0 && this.#known === 0) return;
    const { entry } = this;
    entry.errors = faults.map(
      (fault): unknown => (fault.entry ??= toHeld(fault.error, entry.asyncError)),
    ) as Entry['errors'];
    this.#published = [...faults];
    this.#known = faults.length;
  }

  /** Runs before `test_done`, so that Jest counts a teardown's assertions and errors for this test. */
  *tearDown(): Work {
    if (this.#isTornDown) return this.publish(this.attempt.faults);
    yield* this.closeFixtures();
    this.absorb('inexcusable');
    this.publish(this.attempt.faults);
  }

  *closeFixtures(): Work {
    if (this.#isTornDown) return;
    this.#isTornDown = true;
    if (!this.isManaged && !this.attempt.lease) return;
    const { attempt, entry, context } = this;
    // A rejection that an `afterEach` has just left decides about the next attempt.
    if (this.plan.isInSeries && !entry.concurrent) yield nextTick();
    this.plan.flushRejections(this);
    this.#foreseeCountError();
    context.enterTestCode();
    yield* this.#asOwner(attempt.tearDown());
    const { main } = context.expectState;
    // From 30.5 on, Jest would look only at this attempt's state, and no test that uses the shared one is running.
    if (entry.concurrent && this.plan.isKeptApart && main.currentTestIdentity)
      this.#inherited = takeSuppressedErrors(main);
    for (const error of this.#inherited) attempt.report(error);
    this.isDoomed ||= this.#inherited.length > 0;
    this.absorbMismatches('inexcusable');
    if (this.#countsAlone && this.#ownState) this.#passingAsserts = this.checkCounts(this.#ownState);
  }

  /** Does what Jest does with the counts of `expect` at the end of a test, and gives the number that passed. */
  checkCounts(state: State): number {
    const { attempt } = this;
    const { numPassingAsserts, isExpectingAssertions } = state;
    const isNoise = isExpectingAssertions && attempt.faults.length > 0;
    for (const error of this.context.expectState.takeCountErrors(state))
      if (!isNoise) attempt.fail(error, 'consequent');
    return numPassingAsserts;
  }

  /** At `test_done`, or when the set-up has settled the test. Leaves the entry with the final errors. */
  *conclude(): Work<Verdict> {
    const { attempt, entry, context } = this;
    // Jest has reworded the errors of `node:assert` in place.
    for (const [at, fault] of this.#published.entries()) fault.entry = entry.errors[at] ?? fault.entry;
    // Jest has added what was left in the shared state of `expect`.
    if (entry.concurrent && entry.errors.length > this.#known) this.isDoomed = true;
    this.absorb('inexcusable');
    if (!this.#isTornDown) yield* this.tearDown();
    this.plan.flushRejections(this);
    if (this.#original) entry.fn = this.#original;
    if (this.#passingAsserts !== undefined) entry.numPassingAsserts = this.#passingAsserts;
    context.enterTestCode();
    const verdict = yield* context.suite.conclude(attempt, this.plan.timeout);
    this.publish(verdict.faults);
    return verdict;
  }
}
