// Fixtures rest on the events and the state of jest-circus, which it has never promised to keep as they are.
import type { Circus } from '@jest/types';
import { isThenable } from '../definitions/work';
import type { FileResult } from './jest-types';
import { unsupportedJest } from './unsupported';

type EventName = Circus.Event['name'];

/** A file cannot have a test that passed without these. */
const OF_A_PASS: readonly EventName[] = [
  'add_test',
  'run_start',
  'run_describe_start',
  'test_start',
  'test_fn_start',
  'test_done',
  'run_describe_finish',
];

/** Each event of the first list comes with one of the second. */
const TOGETHER: readonly (readonly [readonly EventName[], readonly EventName[]])[] = [
  [['start_describe_definition'], ['finish_describe_definition']],
  [['finish_describe_definition'], ['start_describe_definition']],
  [['hook_start'], ['hook_success', 'hook_failure']],
  [['hook_success', 'hook_failure'], ['hook_start']],
];

function checkState(state: Partial<Circus.State>): void {
  const root: Partial<Circus.DescribeBlock> | undefined = state.rootDescribeBlock;
  const isKnown = {
    rootDescribeBlock: Array.isArray(root?.children) && Array.isArray(root.hooks),
    currentDescribeBlock: state.currentDescribeBlock === root,
    currentlyRunningTest: 'currentlyRunningTest' in state,
    hasFocusedTests: typeof state.hasFocusedTests === 'boolean',
    hasStarted: typeof state.hasStarted === 'boolean',
    testNamePattern: 'testNamePattern' in state,
    testTimeout: typeof state.testTimeout === 'number',
    unhandledErrors: Array.isArray(state.unhandledErrors),
  };
  const [unknown] = Object.entries(isKnown).find(([, isAsKnown]) => !isAsKnown) ?? [];
  if (unknown) throw unsupportedJest(`jest-circus keeps "${unknown}" of its state in another way`);
}

/** Watches the run of one file, and fails it if jest-circus has not done what the known versions do. */
export class CircusCheck {
  readonly #seen = new Set<EventName>();
  /** The tests whose set-up is under way. */
  readonly #starting = new Set<Circus.TestEntry>();
  #state: Circus.State | undefined;
  #hasHurried = false;

  /** `onlyLists`: whether Jest is to report the tests without running them. */
  constructor(private readonly onlyLists: boolean) {}

  before(event: Circus.Event, state: Circus.State): void {
    this.#seen.add(event.name);
    if (event.name === 'setup') checkState((this.#state = state));
    else if (event.name === 'test_fn_start') this.#hasHurried ||= this.#starting.has(event.test);
  }

  /** `outcome` is what the event's handler has returned. */
  after(event: Circus.Event, outcome: unknown): void {
    if (event.name !== 'test_start' || !isThenable(outcome)) return;
    const started = (): boolean => this.#starting.delete(event.test);
    this.#starting.add(event.test);
    outcome.then(started, started);
  }

  verify(result: FileResult): void {
    if (this.onlyLists) return;
    if (this.#hasHurried) throw unsupportedJest('jest-circus no longer waits for the handlers of its events');
    if (this.#state?.unhandledErrors.length && !result.testExecError)
      throw unsupportedJest('jest-circus no longer reports the errors that belong to no test');
    // A `describe` whose error was caught is never finished, for jest-circus either.
    if (this.#state?.currentDescribeBlock !== this.#state?.rootDescribeBlock)
      this.#seen.add('finish_describe_definition');
    const hasSeen = (names: readonly EventName[]): boolean => names.some((name) => this.#seen.has(name));
    const [missing] = [
      ...(result.numPassingTests > 0 ? OF_A_PASS.filter((name) => !this.#seen.has(name)) : []),
      ...TOGETHER.flatMap(([given, expected]) => (hasSeen(given) && !hasSeen(expected) ? expected : [])),
    ];
    if (missing)
      throw unsupportedJest(`jest-circus no longer sends its "${missing}" event to the environment`);
  }
}
