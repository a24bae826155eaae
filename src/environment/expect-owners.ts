import { Failure } from '../container/failure';
import { Instance } from '../container/instance';
import { runningCode, type Step } from '../definitions/running-code';
import { type ExpectState, noAssertions, overlay, type State } from '../internals/expect-state';
import type { Suite } from '../lifecycle/suite';

/** How the name of a snapshot starts if a wide fixture took it. */
export const FIXTURE_SNAPSHOT = 'fixture "';

/** Chooses the state that an `expect` call works with: a wide fixture's, a step's, an attempt's or the file's. */
export class ExpectOwners {
  readonly #states = new WeakMap<Instance | Step, State>();

  constructor(
    private readonly suite: Suite,
    private readonly expectState: ExpectState,
    /** The state of the running attempt, if it has one of its own. */
    private readonly ofAttempt: (owner: object | undefined) => State | undefined,
  ) {}

  readonly choose = (): State => {
    const { owner, step } = runningCode() ?? {};
    // In between, a wide fixture's callbacks are often the running test's own, as with a server's events.
    const base =
      owner instanceof Instance && owner.isChanging
        ? this.#remembered(owner, () => this.#ofFixture(owner))
        : (this.ofAttempt(owner) ?? this.expectState.main);
    return step && !step.hasEnded ? this.#remembered(step, () => this.#ofStep(step, base)) : base;
  };

  #remembered(key: Instance | Step, make: () => State): State {
    let state = this.#states.get(key);
    if (!state) this.#states.set(key, (state = make()));
    return state;
  }

  #ofFixture({ spec: { name, definition, row } }: Instance): State {
    const heading = `An assertion in fixture "${name}" (${String(definition.site)}) failed`;
    const push = (error: unknown): number => {
      this.suite.report(new Failure(heading, error, definition.site));
      return 0;
    };
    return overlay(this.expectState.main, {
      ...noAssertions(),
      suppressedErrors: Object.assign([], { push }),
      testFailing: false,
      currentTestName: `${FIXTURE_SNAPSHOT}${name}"${row ? ` [${row.id}]` : ''}`,
      currentConcurrentTestName: undefined,
      currentTestIdentity: undefined,
    });
  }

  #ofStep({ heldBack, expectsFailure }: Step, base: State): State {
    const snapshots = expectsFailure && { snapshotState: this.expectState.journal(base, () => true).state };
    return overlay(base, { suppressedErrors: heldBack, ...snapshots });
  }
}
