import type { Circus } from '@jest/types';
import type { Lease } from '../container/lease';
import type { Dependency } from '../definitions/fixture';
import { readSignature, type Signature, type UserFunction } from '../definitions/signature';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import type { Attempt } from '../lifecycle/attempt';
import { leaseForHook } from '../lifecycle/block-hook';
import type { Suite } from '../lifecycle/suite';
import { toCallee, toJestFunction } from './invoke';
import { type Block, type Tree, dependenciesOf } from './tree';

interface Written {
  readonly fn: UserFunction;
  readonly signature: Signature;
  readonly dependencies: readonly Dependency[];
  readonly site: Site;
}

const isEachHook = ({ type }: Circus.Hook): boolean => type === 'beforeEach' || type === 'afterEach';

/** Passes fixtures to the user's `beforeAll`, `beforeEach`, `afterEach` and `afterAll`. */
export class JestHooks {
  /** By the error of its declaration, which the copies of a hook share. */
  readonly #written = new Map<unknown, Written>();
  readonly #retried = new Set<Block>();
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
      const signature: Signature = optsOut ? { kind: 'plain' } : readSignature(hook.fn as UserFunction);
      const dependencies = dependenciesOf(signature).map(({ name }) => ({ name, site }));
      this.#written.set(hook.asyncError, { fn: hook.fn as UserFunction, signature, dependencies, site });
      return isEachHook(hook) ? dependencies : [];
    });
  }

  /** At `describe_retry`. */
  noteRetry(block: Block): void {
    this.#retried.add(block);
    for (const child of block.children) if (child.type === 'describeBlock') this.noteRetry(child);
  }

  /** At `hook_start`. `attempt` is the running test, since hooks never run for concurrent ones. */
  *prepare(hook: Circus.Hook, attempt: Attempt | undefined): Work {
    const written = this.#written.get(hook.asyncError);
    if (!written) return;
    const { signature, dependencies, site } = written;
    if (this.suite.isInterrupted) return this.#replace(hook, () => undefined);
    try {
      if (signature.kind === 'unreadable')
        throw new UsageError(`This ${hook.type} hook ${signature.reason}`, site);
      const asks = signature.kind === 'names';
      if (!isEachHook(hook)) {
        if (!asks) return;
        const { type, parent, timeout } = hook as Circus.Hook & { type: 'beforeAll' | 'afterAll' };
        const level = this.tree.levelOf(parent);
        const lease = yield* leaseForHook(this.suite, {
          type,
          level,
          retry: this.#retried.has(parent),
          dependencies,
          site,
          timeout: timeout ?? this.suite.host.defaultTimeout,
        });
        this.#pass(hook, written, lease, () => lease.end());
      } else if (attempt && (asks || attempt.lease?.context)) {
        // Jest runs `afterEach` even if the set-up failed. One that lacks its fixtures has nothing to undo.
        if (attempt.fixtures.holds(dependencies)) this.#pass(hook, written, attempt.fixtures);
        else this.#replace(hook, () => undefined);
      }
    } catch (error) {
      this.#replace(hook, () => {
        throw error;
      });
    }
  }

  /** At `hook_success` or `hook_failure`. */
  finish(): void {
    this.#restore?.();
    this.#restore = undefined;
  }

  #pass(
    hook: Circus.Hook,
    { fn, signature, dependencies, site }: Written,
    lease: Lease,
    after?: () => void,
  ): void {
    const fixtures = signature.kind === 'names' ? (): object => lease.argumentsFor(dependencies) : undefined;
    const { takesDone, call } = toCallee(fn, signature, site, fixtures);
    this.#replace(
      hook,
      toJestFunction({ takesDone, call: (self, done) => lease.within(() => call(self, done)) }),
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
