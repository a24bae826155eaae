import type { Circus } from '@jest/types';
import { LONGEST_TIMER } from '../container/time-limit';
import { perform, type Work } from '../definitions/work';
import { setUpAutomatic } from '../lifecycle/block-hook';
import type { Case } from '../planning/case';
import { jestMajor } from '../internals/installed';
import type { JestHooks } from './jest-hooks';
import { isTimeout, type RunContext, JestAttempt } from './jest-attempt';
import type { Block, Entry, Tree, WrittenTest } from './tree';

interface Ahead {
  readonly run: JestAttempt;
  readonly fn: Entry['fn'];
  readonly timeout: number | undefined;
  done?: Promise<void>;
}

/**
 * Follows Jest's events while a file runs. Hooks would be simpler, but they are slow, and Jest runs none
 * around concurrent tests.
 */
export class TestEvents {
  readonly #runs = new Map<Entry, JestAttempt>();
  /** Tests that were skipped at run time, with the mode to give back for a retry of their block. */
  readonly #skipped = new Map<Entry, Entry['mode']>();
  readonly #lastHooks = new Map<Block, Circus.Hook | undefined>();
  /** On Jest 29: concurrent tests that run ahead of their events, with their own function and time limit. */
  readonly #ahead = new Map<Entry, Ahead>();
  #serial: JestAttempt | undefined;

  constructor(
    private readonly context: RunContext,
    private readonly state: Circus.State,
    private readonly tree: Tree,
    private readonly hooks: JestHooks,
    /** What `resetMocks` and its kin do before each test. It must come before the fixtures' set-up. */
    private readonly resetMocks: (() => void) | undefined,
  ) {}

  handle(event: Circus.Event): void | Promise<void> {
    switch (event.name) {
      case 'run_start':
        if (jestMajor() < 30) this.#prepareAhead();
        return;
      case 'run_describe_start':
        return perform(this.#enterBlock(event.describeBlock));
      case 'test_start':
        return perform(this.#start(event.test));
      case 'hook_start':
        return perform(this.hooks.prepare(event.hook, this.#serial?.attempt));
      case 'hook_success':
      case 'hook_failure':
        return this.#afterHook(event);
      case 'test_fn_start':
        // With errors so far Jest leaves the function out, and sends no event for its end.
        if (event.test.errors.length > 0) return this.#afterBody(event.test, undefined);
        return;
      case 'test_fn_success':
        return this.#afterBody(event.test, undefined);
      case 'test_fn_failure':
        return this.#afterBody(event.test, event.error);
      case 'test_done':
        return perform(this.#conclude(event.test));
      case 'test_skip':
        return perform(this.#skip(event.test));
      case 'describe_retry':
        return this.hooks.noteRetry(event.describeBlock);
      case 'run_describe_finish':
        return perform(this.#leaveBlock(event.describeBlock));
      default:
        return;
    }
  }

  #timeoutOf(entry: Entry): number {
    return entry.timeout === undefined || entry.timeout === 0 ? this.state.testTimeout : entry.timeout;
  }

  #prepareAhead(): void {
    for (const [entry, each] of this.tree.cases) {
      const isPlain =
        each.graph.steps.length === 0 &&
        each.marks.closest.length === 0 &&
        (each.test as WrittenTest).signature.kind !== 'names' &&
        !each.knownError;
      if (!entry.concurrent || !each.runs || (isPlain && each.test.level.hooksNamed('call').length === 0))
        continue;
      const run = new JestAttempt(this.context, entry, each, this.#timeoutOf(entry));
      const ahead: Ahead = { run, fn: entry.fn, timeout: entry.timeout };
      this.#ahead.set(entry, ahead);
      entry.timeout = LONGEST_TIMER;
      entry.fn = (): Promise<void> => (ahead.done = run.runWhole(ahead.fn));
    }
  }

  *#enterBlock(block: Block): Work {
    if (block.mode === 'skip' || !block.hooks.some(({ type }) => type === 'beforeAll')) return;
    const first = this.#firstToRun(block);
    if (!first) return;
    this.context.enterTestCode();
    try {
      yield* setUpAutomatic(this.context.suite, this.tree.levelOf(block), first);
    } catch {
      // The failure is remembered, and each test that needs the fixture reports it.
    }
  }

  #firstToRun(block: Block): Case | undefined {
    for (const child of block.children) {
      const found = child.type === 'test' ? this.tree.caseOf(child) : this.#firstToRun(child);
      if (found?.runs) return found;
    }
    return undefined;
  }

  *#start(entry: Entry): Work {
    const each = this.tree.caseOf(entry);
    if (!each?.runs) return;
    const ahead = this.#ahead.get(entry);
    if (ahead) {
      this.#runs.set(entry, ahead.run);
      return;
    }
    if (this.context.suite.isInterrupted) return this.#skipNow(entry);

    const run = new JestAttempt(this.context, entry, each, this.#timeoutOf(entry));
    if (!entry.concurrent && entry.errors.length === 0) this.resetMocks?.();
    // Skipping here, before Jest looks at the mode, keeps it from running `afterEach` without `beforeEach`.
    const goesOn = yield* run.start();
    if (!goesOn) {
      if (!entry.concurrent) this.context.expectState.forgetAssertions();
      yield* run.conclude();
      return this.#skipNow(entry);
    }
    run.bind();
    this.#runs.set(entry, run);
    if (!entry.concurrent) this.#serial = run;
  }

  #skipNow(entry: Entry): void {
    this.#skipped.set(entry, entry.mode);
    entry.mode = 'skip';
  }

  #afterBody(entry: Entry, error: unknown): void | Promise<void> {
    const run = this.#runs.get(entry);
    if (!run) return;
    if (isTimeout(error)) run.attempt.abort(new Error(error));
    run.absorb('excusable');
    if (this.#ahead.has(entry)) return;
    if (entry.concurrent || !this.#lastAfterEach(entry.parent)) return perform(run.tearDown());
  }

  #afterHook(event: Extract<Circus.Event, { name: 'hook_success' | 'hook_failure' }>): void | Promise<void> {
    const { hook, test } = event;
    this.hooks.finish();
    const run = test && this.#runs.get(test);
    if (!run) return;
    const error: unknown = event.name === 'hook_failure' ? event.error : undefined;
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

  *#conclude(entry: Entry): Work {
    const run = this.#runs.get(entry);
    if (!run) return;
    this.#runs.delete(entry);
    if (run === this.#serial) this.#serial = undefined;
    const ahead = this.#ahead.get(entry);
    if (ahead) {
      // If a `beforeAll` failed, Jest has not waited for the function.
      if (ahead.done) yield ahead.done.catch(() => undefined);
      // A retry comes with its events in order.
      Object.assign(entry, { fn: ahead.fn, timeout: ahead.timeout });
      this.#ahead.delete(entry);
    }
    if ((yield* run.conclude()).status === 'skipped') entry.status = 'skip';
  }

  *#skip(entry: Entry): Work {
    const each = this.tree.caseOf(entry);
    if (!each) return;
    if (this.#skipped.has(entry)) {
      entry.mode = this.#skipped.get(entry);
      this.#skipped.delete(entry);
      if (entry.errors.length > 0) entry.status = 'done';
      return;
    }
    this.context.enterTestCode();
    const { faults } = yield* this.context.suite.concludeSkipped(each);
    if (faults.length === 0) return;
    entry.errors = faults.map(({ error }) => error) as Entry['errors'];
    entry.status = 'done';
  }

  *#leaveBlock(block: Block): Work {
    const { suite, expectState } = this.context;
    this.context.enterTestCode();
    const earlier = expectState.takeSuppressedErrors();
    yield* block.parent ? suite.leave(this.tree.levelOf(block)) : suite.close();
    for (const error of expectState.takeSuppressedErrors()) suite.report(error);
    expectState.restoreSuppressedErrors(earlier);
  }
}
