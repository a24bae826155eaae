import type { Circus } from '@jest/types';
import type { Dependency } from '../definitions/fixture';
import { EarlyEnd } from '../definitions/outcome';
import { dependenciesOf, type Signature, type UserFunction } from '../definitions/signature';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { leaseForHook } from '../lifecycle/block-hook';
import type { Suite } from '../lifecycle/suite';
import { extensionAt } from '../runtime/extended-test';
import { toCallee, toJestFunction } from '../internals/invoke';
import type { JestAttempt } from './jest-attempt';
import type { Block, Tree } from './tree';

interface Written {
  readonly fn: UserFunction;
  readonly signature: Signature;
  readonly dependencies: readonly Dependency[];
  readonly site: Site;
}

export const isEachHook = ({ type }: Circus.Hook): boolean => type === 'beforeEach' || type === 'afterEach';

/** Passes fixtures to the user's `beforeAll`, `beforeEach`, `afterEach` and `afterAll`. */
export class JestHooks {
  /** By the error of its declaration, which the copies of a hook share. */
  readonly #written = new Map<unknown, Written>();
  readonly #retried = new Set<Block>();
  readonly #leftOut = new Map<Block, readonly string[]>();
  #restore: (() => void) | undefined;

  constructor(
    private readonly suite: Suite,
    private readonly tree: Tree,
  ) {}

  /** Reads a block's hooks, and returns what its each-hooks name. */
  read(block: Block): Dependency[] {
    return block.hooks.flatMap((hook) => {
      const site = new Site(hook.asyncError);
      const { optsOut } = this.suite.planner.marksOf(this.tree.levelOf(block), site);
      const signature: Signature = optsOut ? { kind: 'plain' } : this.tree.bodies.signatureOf(hook);
      const extension = extensionAt(hook.asyncError);
      const dependencies = dependenciesOf(signature).map((asked) => ({ ...asked, site, extension }));
      this.#written.set(hook.asyncError, { fn: hook.fn as UserFunction, signature, dependencies, site });
      return isEachHook(hook) ? dependencies : [];
    });
  }

  /** At `describe_retry`. */
  noteRetry(block: Block): void {
    this.#retried.add(block);
    for (const child of block.children) if (child.type === 'describeBlock') this.noteRetry(child);
  }

  /** Names the types of the block's hooks that are not to run this time. */
  leaveOut(block: Block, types: readonly string[]): void {
    this.#leftOut.set(block, types);
  }

  /** At `hook_start`. `run` is the running test, since hooks never run for concurrent ones. */
  *prepare(hook: Circus.Hook, run: JestAttempt | undefined): Work {
    const written = this.#written.get(hook.asyncError);
    if (!written) return;
    if (this.suite.isInterrupted || this.#leftOut.get(hook.parent)?.includes(hook.type))
      return this.#replace(hook, () => undefined);
    try {
      const { signature, site } = written;
      if (signature.kind === 'unreadable')
        throw new UsageError(`This ${hook.type} hook ${signature.reason}`, site);
      if (!isEachHook(hook)) yield* this.#prepareForBlock(hook, written);
      else if (run) this.#prepareForTest(hook, written, run);
    } catch (error) {
      // An `afterAll` whose fixture has skipped has nothing to undo.
      const isLeftOut = hook.type === 'afterAll' && error instanceof EarlyEnd;
      this.#replace(hook, () => {
        if (!isLeftOut) throw error;
      });
    }
  }

  *#prepareForBlock(hook: Circus.Hook, written: Written): Work {
    const { suite } = this;
    const { signature, dependencies, site } = written;
    const { type, parent, timeout } = hook as Circus.Hook & { type: 'beforeAll' | 'afterAll' };
    const level = this.tree.levelOf(parent).extendedBy(extensionAt(hook.asyncError));
    const isLocked = suite.rulesFor(suite.planner.marksOf(level, site), level).locks.length > 0;
    if (signature.kind !== 'names' && !isLocked) return;
    const { lease, end } = yield* leaseForHook(suite, {
      type,
      level,
      retry: this.#retried.has(parent),
      dependencies,
      site,
      timeout: timeout || suite.blockTimeout(level),
    });
    this.#pass(
      hook,
      written,
      () => lease.argumentsFor(dependencies),
      (fn) => lease.within(fn),
      end,
    );
  }

  #prepareForTest(hook: Circus.Hook, written: Written, run: JestAttempt): void {
    const { signature, dependencies } = written;
    const asks = signature.kind === 'names';
    if (!asks && !run.hasContext) return;
    // Jest runs `afterEach` even if the set-up failed. One that lacks its fixtures has nothing to undo.
    if (asks && !run.attempt.fixtures.holds(dependencies)) return this.#replace(hook, () => undefined);
    this.#pass(
      hook,
      written,
      () => run.attempt.fixtures.argumentsFor(dependencies),
      (fn) => run.within(fn),
    );
  }

  /** At `hook_success` or `hook_failure`. */
  finish(): void {
    this.#restore?.();
    this.#restore = undefined;
  }

  #pass(
    hook: Circus.Hook,
    { fn, signature, site }: Written,
    fixtures: () => object,
    within: (fn: () => unknown) => unknown,
    after?: () => void,
  ): void {
    const { takesDone, call } = toCallee(
      fn,
      signature,
      site,
      signature.kind === 'names' ? fixtures : undefined,
    );
    this.#replace(
      hook,
      toJestFunction({ takesDone, call: (self, done) => within(() => call(self, done)) }),
      after,
    );
  }

  #replace(hook: Circus.Hook, fn: UserFunction, after?: () => void): void {
    const original = hook.fn;
    hook.fn = fn as Circus.Hook['fn'];
    this.#restore = (): void => {
      hook.fn = original;
      after?.();
    };
  }
}
