interface SnapshotState {
  unmatched: number;
  getUncheckedKeys(): string[];
  markSnapshotsAsCheckedForTest(name: string): void;
}

interface State {
  suppressedErrors: Error[];
  assertionCalls: number;
  expectedAssertionsNumber: number | null;
  isExpectingAssertions: boolean;
  testFailing?: boolean;
  snapshotState: SnapshotState;
}

const NONE: readonly Error[] = [];

/** What Jest's `expect` keeps about the running test. */
export class ExpectState {
  #cached: State | undefined;

  constructor(private readonly expect: { getState(): unknown }) {}

  /** Jest changes the one object in place, and fetching it goes through the sandbox's slow global. */
  get #state(): State {
    return (this.#cached ??= this.expect.getState() as State);
  }

  /** A snapshot mismatch is not thrown but kept, until Jest collects it at the end of some test. */
  takeSuppressedErrors(): readonly Error[] {
    const state = this.#state;
    const errors = state.suppressedErrors;
    if (errors.length === 0) return NONE;
    state.suppressedErrors = [];
    return errors;
  }

  restoreSuppressedErrors(errors: readonly Error[]): void {
    this.#state.suppressedErrors.unshift(...errors);
  }

  /** Whether `expect.assertions` or `expect.hasAssertions` would fail if the test ended now. */
  get missesAssertions(): boolean {
    const { assertionCalls, expectedAssertionsNumber: expected, isExpectingAssertions } = this.#state;
    return (
      (expected !== null && assertionCalls !== expected) || (isExpectingAssertions && assertionCalls === 0)
    );
  }

  /** For a test that is skipped after its set-up has run: Jest would count those assertions for the next. */
  forgetAssertions(): void {
    Object.assign(this.#state, {
      assertionCalls: 0,
      expectedAssertionsNumber: null,
      isExpectingAssertions: false,
      numPassingAsserts: 0,
    });
  }

  /** On Jest 30, keeps `-u` from recording the wrong value of a test that is expected to fail. */
  set isExpectedToFail(value: boolean) {
    this.#state.testFailing = value;
  }

  /** A mismatch that an xfail excuses must not fail the run. */
  excuseMismatches(amount: number): void {
    const { snapshotState } = this.#state;
    snapshotState.unmatched = Math.max(0, snapshotState.unmatched - amount);
  }

  /** Keeps the snapshots of cases that were not worked out from being called obsolete. */
  keepSnapshotsOfCases(baseNames: readonly string[]): void {
    const { snapshotState } = this.#state;
    for (const key of snapshotState.getUncheckedKeys()) {
      if (baseNames.some((name) => key.startsWith(`${name} [`)))
        snapshotState.markSnapshotsAsCheckedForTest(key.replace(/ \d+$/, ''));
    }
  }
}
