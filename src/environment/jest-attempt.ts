import { isEngineError } from '../container/failure';
import { limited } from '../container/time-limit';
import { EarlyEnd } from '../definitions/outcome';
import type { UserFunction } from '../definitions/signature';
import { isThenable, perform, type Work } from '../definitions/work';
import type { Attempt } from '../lifecycle/attempt';
import { callAround } from '../lifecycle/call-hook';
import type { Suite } from '../lifecycle/suite';
import type { AttemptError, Verdict } from '../lifecycle/verdict';
import type { Case } from '../planning/case';
import type { ExpectState } from '../internals/expect-state';
import { type Callee, callToEnd, toCallee, toJestFunction } from './invoke';
import type { Entry, WrittenTest } from './tree';

export interface RunContext {
  readonly suite: Suite;
  readonly expectState: ExpectState;
  /** Tells Jest 30 that the user's code is about to run. */
  enterTestCode(): void;
  /** Called once the fixtures are up. */
  onBody(of: Case): void;
}

const ASSERTION_COUNT = /^\S*?expect\.(?:assertions|hasAssertions)\(/;

export const isTimeout = (error: unknown): error is string =>
  typeof error === 'string' && error.startsWith('Exceeded timeout');

/** Jest holds an error alone, or paired with the place to blame. */
const errorIn = (held: unknown): unknown => (Array.isArray(held) ? held[0] : held);

const takesFixtures = ({ test, marks }: Case): boolean =>
  (test as WrittenTest).signature.kind === 'names' && !marks.optsOut;

/** One attempt at one test, kept in step with Jest's entry for it. */
export class JestAttempt {
  readonly attempt: Attempt;
  /** How many of the entry's errors the attempt knows of. */
  #known = 0;
  #published: readonly AttemptError[] = [];
  #original: Entry['fn'] | undefined;
  #mismatches: AttemptError[] | undefined;
  #isTornDown = false;

  constructor(
    private readonly context: RunContext,
    private readonly entry: Entry,
    of: Case,
    private readonly timeout: number,
  ) {
    this.attempt = context.suite.begin(of, {
      timeout,
      retry: entry.invocations > 1,
      isConcurrent: entry.concurrent,
    });
  }

  /** Sets the fixtures up. False if that has settled the test as skipped, with all torn down again. */
  *start(): Work<boolean> {
    const { attempt, entry, context } = this;
    this.absorb('excusable');
    context.enterTestCode();
    yield* attempt.setUp();
    if (attempt.faults.length === 0) {
      if (attempt.expectation && !entry.concurrent) context.expectState.isExpectedToFail = true;
      context.onBody(attempt.of);
      return true;
    }
    this.absorb('excusable');
    if (attempt.verdict.status === 'skipped') yield* this.tearDown();
    this.publish(attempt.faults);
    return attempt.verdict.status !== 'skipped';
  }

  /** Gives Jest a function that passes the fixtures, unless the test's own will do. */
  bind(): void {
    const { attempt, entry } = this;
    const hooks = attempt.of.test.level.hooksNamed('call');
    if (!takesFixtures(attempt.of) && hooks.length === 0 && !entry.failing && !attempt.lease?.context) return;
    this.#original = entry.fn;
    entry.fn = toJestFunction(this.#body(entry.fn)) as Entry['fn'];
  }

  #body(fn: Entry['fn']): Callee {
    const { attempt, entry } = this;
    const { test } = attempt.of;
    const { signature, dependencies } = test as WrittenTest;
    const own = toCallee(
      fn as UserFunction,
      signature,
      test.site,
      takesFixtures(attempt.of) ? (): object => attempt.fixtures.argumentsFor(dependencies) : undefined,
    );
    const hooks = test.level.hooksNamed('call');
    const hooked: Callee = {
      takesDone: false,
      call: async (self) => {
        const [first, ...others] = (await callAround(hooks, attempt.node, () => callToEnd(own, self))).map(
          (error) => ({ error }),
        );
        if (first && entry.failing && others.length === 0) throw first.error;
        for (const { error } of first ? [first, ...others] : []) attempt.fail(error, 'excusable');
      },
    };
    const { takesDone, call } = hooks.length > 0 ? hooked : own;
    const { lease } = attempt;
    const inContext: Callee['call'] = lease?.context
      ? (self, done): unknown => lease.within(() => call(self, done))
      : call;
    return { takesDone, call: entry.failing ? this.#keepingOurErrors(inContext) : inContext };
  }

  /** `test.failing` makes a pass of any error, but that must not hold for a fixture's error or a skip. */
  #keepingOurErrors(call: Callee['call']): Callee['call'] {
    const keep = (error: unknown): never => {
      if (isEngineError(error)) this.attempt.fail(error, 'excusable');
      throw error;
    };
    return (self, done) => {
      try {
        const result = call(self, done);
        return isThenable(result) ? result.then(undefined, keep) : result;
      } catch (error) {
        return keep(error);
      }
    };
  }

  /**
   * Jest 29 starts a concurrent test's function long before the test's events, so there the function must
   * do it all. Its faults reach Jest when the events come.
   */
  async runWhole(fn: Entry['fn']): Promise<void> {
    const { attempt, timeout } = this;
    let hasFailed = false;
    await perform(attempt.setUp());
    if (attempt.faults.length === 0) {
      this.context.onBody(attempt.of);
      const expire = (): never => {
        const error = new Error(`Exceeded timeout of ${timeout} ms for a test.`);
        error.stack = [`Error: ${error.message}`, ...attempt.of.test.site.frames].join('\n');
        attempt.abort(error);
        throw error;
      };
      try {
        await limited(callToEnd(this.#body(fn), undefined), timeout, expire);
      } catch (error) {
        if (this.entry.failing) hasFailed = true;
        else attempt.fail(error, 'excusable');
      }
    }
    this.#isTornDown = true;
    await perform(attempt.tearDown());
    // For `test.failing`, an error keeps Jest from adding that the test passed.
    if (this.entry.failing && (hasFailed || attempt.faults.some(({ kind }) => kind === 'excusable')))
      throw new Error('failing');
  }

  /** Takes over the errors that Jest has added to the entry, and those that `expect` holds back. */
  absorb(kind: AttemptError['kind']): void {
    const { attempt, entry } = this;
    const { errors } = entry;
    for (; this.#known < errors.length; this.#known++) {
      const held: unknown = errors[this.#known];
      const error = errorIn(held);
      const isCount = ASSERTION_COUNT.test(String((error as Error | undefined)?.message));
      // After a `skip()` in a callback, Jest goes on waiting for `done`.
      const waitedInVain =
        kind === 'excusable' &&
        isTimeout(error) &&
        attempt.faults.some((fault) => fault.error instanceof EarlyEnd);
      attempt.fail(error, isCount || waitedInVain ? 'consequent' : kind, held);
    }
    // Among concurrent tests, there is no telling whose these are. Jest gives them to the next one to end.
    if (entry.concurrent) return;
    for (const error of this.context.expectState.takeSuppressedErrors()) {
      attempt.fail(error, kind);
      (this.#mismatches ??= []).push(attempt.faults.at(-1) as AttemptError);
    }
  }

  publish(faults: readonly AttemptError[]): void {
    if (faults.length === 0 && this.#known === 0) return;
    const { entry } = this;
    // An array as an error would be taken for a pair, and what is no Error needs a place.
    const toHeld = ({ error }: AttemptError): unknown => [error, entry.asyncError];
    entry.errors = faults.map((fault): unknown => (fault.entry ??= toHeld(fault))) as Entry['errors'];
    this.#published = [...faults];
    this.#known = faults.length;
  }

  /** Runs before `test_done`, so that Jest counts a teardown's assertions and errors for this test. */
  *tearDown(): Work {
    if (this.#isTornDown) return;
    this.#isTornDown = true;
    const { attempt, entry, context } = this;
    if (attempt.lease) {
      if (attempt.expectation && !entry.concurrent) context.expectState.isExpectedToFail = entry.failing;
      if (!entry.concurrent && context.expectState.missesAssertions) {
        attempt.foreseen = new Error('The test did not make the number of assertions that it announced.');
      }
      context.enterTestCode();
      yield* attempt.tearDown();
      this.absorb('inexcusable');
    }
    this.publish(attempt.faults);
  }

  /** At `test_done`, or when the set-up has settled the test. Leaves the entry with the final errors. */
  *conclude(): Work<Verdict> {
    const { attempt, entry, context } = this;
    // Jest has reworded the errors of `node:assert` in place.
    for (const [at, fault] of this.#published.entries()) fault.entry = entry.errors[at] ?? fault.entry;
    this.absorb(entry.concurrent ? 'excusable' : 'inexcusable');
    if (!this.#isTornDown) yield* this.tearDown();
    if (this.#original) entry.fn = this.#original;
    context.enterTestCode();
    const verdict = yield* context.suite.conclude(attempt, this.timeout);
    this.publish(verdict.faults);
    const excused = this.#mismatches?.filter((fault) => !verdict.faults.includes(fault)).length;
    if (excused) context.expectState.excuseMismatches(excused);
    return verdict;
  }
}
