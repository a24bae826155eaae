import type { Circus } from '@jest/types';
import { EarlyEnd } from '../definitions/outcome';
import { stopTrackingCode } from '../definitions/running-code';
import { perform, type Work } from '../definitions/work';
import { noAssertions, takeSuppressedErrors } from '../internals/expect-state';
import { isJest29 } from '../internals/jest-29';
import { startBlock } from '../lifecycle/block-start';
import type { Case } from '../planning/case';
import { ExpectOwners, FIXTURE_SNAPSHOT } from './expect-owners';
import { isTimeout } from '../internals/invoke';
import { JestAttempt, type RunContext } from './jest-attempt';
import { isEachHook, type JestHooks } from './jest-hooks';
import { RunningTests, type TestsContext } from './running-tests';
import type { Block, Entry, Tree } from './tree';
import { entriesOf, WaitingTests } from './waiting-tests';

type HookEnd = Extract<Circus.Event, { name: 'hook_success' | 'hook_failure' }>;

const earlyEndOf = ({ errors }: Entry): EarlyEnd | undefined =>
  (errors as unknown[]).flat().find((each) => each instanceof EarlyEnd);

/**
 * Follows Jest's events while a file runs. Hooks would be simpler, but they are slow, and Jest runs none
 * around concurrent tests.
 */
export class TestEvents {
  private readonly context: TestsContext;
  readonly #lastHooks = new Map<Block, Circus.Hook | undefined>();
  #waiting!: WaitingTests;
  #tests: RunningTests | undefined;
  #restoreExpect: (() => void) | undefined;

  constructor(
    given: RunContext,
    private readonly state: Circus.State,
    private readonly tree: Tree,
    private readonly hooks: JestHooks,
    resetMocks: (() => void) | undefined,
  ) {
    const { environment } = given.setting;
    const send: TestsContext['send'] = (event) => environment.handleTestEvent?.(event, state);
    this.context = { ...given, global: environment.global, resetMocks, send };
  }

  handle(event: Circus.Event): void | Promise<void> {
    const tests = this.#tests;
    if (!tests) return event.name === 'run_start' ? this.#start() : undefined;
    switch (event.name) {
      case 'run_describe_start':
        return perform(this.#enterBlock(event.describeBlock, tests));
      case 'test_start':
        return perform(tests.start(event.test));
      case 'hook_start':
        tests.errors.isInBlockHook = !isEachHook(event.hook);
        return perform(this.hooks.prepare(event.hook, tests.serial));
      case 'hook_success':
      case 'hook_failure':
        return this.#afterHook(event, tests);
      case 'test_fn_start':
        // With errors so far Jest leaves the function out, and sends no event for its end.
        if (event.test.errors.length > 0) return perform(this.#afterBody(event.test, undefined, tests));
        return;
      case 'test_fn_success':
        return perform(this.#afterBody(event.test, undefined, tests));
      case 'test_fn_failure':
        return perform(this.#afterBody(event.test, event, tests));
      case 'test_done':
        return tests.ownEvents.has(event) ? undefined : perform(tests.finish(event.test));
      case 'test_skip':
      case 'test_todo':
        return perform(tests.skip(event.test));
      case 'concurrent_tests_start':
        return this.#waiting.noteQueue(event.tests);
      case 'describe_retry':
        tests.forget(event.describeBlock);
        return this.hooks.noteRetry(event.describeBlock);
      case 'run_describe_finish':
        return perform(this.#leaveBlock(event.describeBlock, tests));
      case 'error':
        return tests.errors.route(event);
      case 'error_handled':
        return tests.errors.forgive(event.promise);
      default:
        return;
    }
  }

  #start(): void {
    const { context, state, tree } = this;
    const { suite, expectState, global } = context;
    const { main } = expectState;
    const concurrency = main.currentTestIdentity ? 'with the block' : isJest29() ? 'ahead' : 'with the file';
    this.#waiting = new WaitingTests(suite, tree, concurrency);
    const tests = (this.#tests = new RunningTests(context, state, tree, this.#waiting));
    const owners = new ExpectOwners(suite, expectState, (owner) => {
      const entry = owner instanceof JestAttempt ? owner.entry : main.currentTestIdentity?.();
      const run = entry ? tests.attemptOf(entry) : tests.serial;
      return run && !run.attempt.isOver ? run.ownState : undefined;
    });
    this.#restoreExpect = expectState.redirect(global, owners.choose);
    if (suite.hasFixtures) {
      // What was asserted while the file was collected counts for no test.
      for (const error of takeSuppressedErrors(main)) suite.report(error);
      Object.assign(main, noAssertions());
    }
    tests.errors.open();
    this.#waiting.arrange(state.rootDescribeBlock);
    if (concurrency === 'ahead') tests.prepareAhead();
  }

  *#enterBlock(block: Block, tests: RunningTests): Work {
    if (block.mode === 'skip' || !block.hooks.some(({ type }) => type === 'beforeAll')) return;
    this.context.enterTestCode();
    const level = this.tree.levelOf(block);
    const outlook = yield* startBlock(this.context.suite, level, this.#casesToRun(block), (of) =>
      tests.retryRuleOf(of),
    );
    this.hooks.leaveOut(
      block,
      { runs: [], failed: ['beforeAll'], skipped: ['beforeAll', 'afterAll'] }[outlook],
    );
  }

  *#casesToRun(block: Block): Generator<Case> {
    for (const entry of entriesOf(block)) {
      const of = this.tree.caseOf(entry);
      if (!of?.runs || entry.mode === 'skip') continue;
      // An outer `beforeAll` has called `skip()`.
      const error = earlyEndOf(entry);
      if (error) this.context.suite.earlyEnds.set(of, { error });
      yield of;
    }
  }

  *#afterBody(entry: Entry, failure: { error?: unknown } | undefined, tests: RunningTests): Work {
    const run = tests.attemptOf(entry);
    if (!run) return;
    // What such a test has without a failure of its function is from a `beforeAll`.
    if (tests.isAhead(entry)) return run.absorb((failure ?? earlyEndOf(entry)) ? 'excusable' : 'inexcusable');
    yield* run.endBody(failure);
    if (entry.concurrent || !this.#lastAfterEach(entry.parent)) yield* run.tearDown();
  }

  #afterHook(event: HookEnd, tests: RunningTests): void | Promise<void> {
    const { hook, test } = event;
    const error: unknown = event.name === 'hook_failure' ? event.error : undefined;
    tests.errors.isInBlockHook = false;
    this.hooks.finish();
    if (hook.type === 'beforeAll' && error instanceof EarlyEnd)
      this.hooks.leaveOut(hook.parent, ['beforeAll']);
    else if (hook.type === 'beforeAll' && event.name === 'hook_failure') tests.failBlock(hook.parent, error);
    const run = test && tests.attemptOf(test);
    if (!run) return;
    if (isTimeout(error)) run.attempt.abort(new Error(error));
    if (hook.type !== 'afterEach') return;
    run.absorb('inexcusable');
    if (hook === this.#lastAfterEach(test.parent)) return perform(run.tearDown());
  }

  /** Jest runs the hooks of outer blocks last. */
  #lastAfterEach(block: Block): Circus.Hook | undefined {
    if (!this.#lastHooks.has(block)) {
      const outer = block.parent && this.#lastAfterEach(block.parent);
      this.#lastHooks.set(block, outer ?? block.hooks.findLast(({ type }) => type === 'afterEach'));
    }
    return this.#lastHooks.get(block);
  }

  *#leaveBlock(block: Block, tests: RunningTests): Work {
    const { suite, expectState } = this.context;
    const { suppressedErrors } = expectState.main;
    this.context.enterTestCode();
    const earlier = suppressedErrors.length;
    yield* block.parent ? suite.leave(this.tree.levelOf(block)) : suite.close();
    for (const error of suppressedErrors.splice(earlier)) suite.report(error);
    if (block.parent) return;
    yield* tests.errors.close();
    // A test that did not pass may have been the one to ask for the fixture.
    if (
      suite.registry.homes.size > 0 &&
      suite.results.cases.some((of) => suite.results.byCase.get(of)?.status !== 'passed')
    )
      expectState.keepSnapshots([FIXTURE_SNAPSHOT]);
    this.#restoreExpect?.();
    stopTrackingCode();
  }
}
