import type { Circus } from '@jest/types';
import { canJournal, SnapshotJournal, type SnapshotState } from './snapshot-journal';
import { unsupportedJest } from './unsupported';

/** What Jest's `expect` keeps about the running test. */
export interface State {
  suppressedErrors: unknown[];
  assertionCalls: number;
  numPassingAsserts: number;
  expectedAssertionsNumber: number | null;
  expectedAssertionsNumberError?: Error | undefined;
  isExpectingAssertions: boolean;
  isExpectingAssertionsError?: Error | undefined;
  testFailing?: boolean;
  currentTestName?: string;
  currentConcurrentTestName?: (() => string | undefined) | undefined;
  /** From Jest 30.5: the test in whose async context the call is made. */
  currentTestIdentity?: (() => Circus.TestEntry | undefined) | undefined;
  snapshotState: SnapshotState;
}

interface Expect {
  getState(): unknown;
  extractExpectedAssertionsErrors?(): { error: Error }[];
}

const NONE: readonly never[] = [];
const HOLDER = Symbol.for('$$jest-matchers-object');

export const noAssertions = (): Partial<State> => ({
  assertionCalls: 0,
  numPassingAsserts: 0,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberError: undefined,
  isExpectingAssertions: false,
  isExpectingAssertionsError: undefined,
});

/** A state that has the members of `own` to itself, and shares the others with `base`. */
export function overlay(base: State, own: Partial<State>): State {
  const holderOf = (key: PropertyKey): object => (key in own ? own : base);
  return new Proxy(base, {
    get: (_, key): unknown => Reflect.get(holderOf(key), key),
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
    ownKeys: () => [...new Set([...Reflect.ownKeys(base), ...Reflect.ownKeys(own)])],
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(holderOf(key), key),
  });
}

/** A snapshot mismatch is not thrown but kept, until Jest collects it at the end of some test. */
export function takeSuppressedErrors(state: State): readonly unknown[] {
  return state.suppressedErrors.length === 0 ? NONE : state.suppressedErrors.splice(0);
}

/** Whether `expect.assertions` or `expect.hasAssertions` would fail if the test ended now. */
export function missesAssertions(state: State): boolean {
  const { assertionCalls, expectedAssertionsNumber: expected, isExpectingAssertions } = state;
  return (
    (expected !== null && assertionCalls !== expected) || (isExpectingAssertions && assertionCalls === 0)
  );
}

/** The state of a file's `expect`, and the way to give some code another. */
export class ExpectState {
  #main: State | undefined;
  #redirected: State | undefined;

  constructor(private readonly expect: Expect) {}

  /** Jest changes the one object in place, and fetching it goes through the sandbox's slow global. */
  get main(): State {
    return (this.#main ??= this.expect.getState() as State);
  }

  /**
   * Makes `expect` work with the state that `choose` gives at each call, until the returned function is called.
   */
  redirect(global: object, choose: () => State): () => void {
    const { main } = this;
    const holder = Reflect.get(global, HOLDER) as { state?: unknown } | undefined;
    if (holder?.state !== main || !Array.isArray(main.suppressedErrors) || !canJournal(main.snapshotState))
      throw unsupportedJest('its expect keeps assertions and snapshots in another way');
    Object.defineProperty(holder, 'state', { get: () => this.#redirected ?? choose(), configurable: true });
    return () => Object.defineProperty(holder, 'state', { value: main, writable: true, configurable: true });
  }

  /** The errors of an unmet `expect.assertions`, as Jest finds them at the end of a test. It resets the counts. */
  takeCountErrors(state: State): Error[] {
    this.#redirected = state;
    try {
      return this.expect.extractExpectedAssertionsErrors?.().map(({ error }) => error) ?? [];
    } finally {
      this.#redirected = undefined;
    }
  }

  journal(base: State, expectsFailure: () => boolean): SnapshotJournal {
    return new SnapshotJournal(base.snapshotState, expectsFailure);
  }

  /** Keeps the snapshots whose names start in these ways from being called obsolete. */
  keepSnapshots(starts: readonly string[]): void {
    const { snapshotState } = this.main;
    // From Jest 30, a key has its line breaks escaped.
    const escape = (text: string): string => text.replaceAll('\r', '\\r').replaceAll('\n', '\\n');
    const escaped = starts.map(escape);
    for (const key of snapshotState.getUncheckedKeys()) {
      if (!escaped.some((start) => escape(key).startsWith(start))) continue;
      const name = key.replace(/ \d+$/, '');
      for (const form of [name, name.replaceAll('\\r', '\r').replaceAll('\\n', '\n')])
        snapshotState.markSnapshotsAsCheckedForTest(form);
    }
  }

  /** The same for the cases of tests whose rows were not worked out. */
  keepSnapshotsOfCases(baseNames: readonly string[]): void {
    this.keepSnapshots(baseNames.map((name) => `${name} [`));
  }
}
