import type { ExpectedFailure } from './mark';
import type { MarkList } from './mark-list';
import type { TestNode, TestResult } from './request';

/** A test as hooks see it. */
export interface TestInfo extends TestNode {
  /** Every fixture and parameter that it needs, directly or not, defined or not. */
  readonly fixtureNames: readonly string[];
}

/** A test before it is multiplied. */
export interface GeneratingTest extends TestInfo {
  /** Adds marks, `mark.parametrize` too. */
  addMark(...marks: MarkList[]): void;
}

/** A final case, before selection. */
export interface CollectedTest extends TestInfo {
  addMark(...marks: MarkList[]): void;
  /** Leaves it out of the run. It is reported as skipped. */
  deselect(): void;
}

/** The type of {@link hook}. */
export interface HookFactory {
  /** Called for each test, before it is multiplied. */
  (name: 'generate', fn: (test: GeneratingTest) => unknown): void;
  /** Called for each file, with its final cases, before selection. */
  (name: 'collect', fn: (tests: CollectedTest[]) => unknown): void;
  /** Called around each test's body. It must call `run`, and fails the test by throwing. */
  (name: 'call', fn: (test: TestInfo, run: () => Promise<void>) => unknown): void;
  /** Called after each test's teardown, and for skipped tests. */
  (name: 'report', fn: (test: TestInfo, result: TestResult) => unknown): void;
}

interface Described {
  /** Shown by `fixture-preset --help`. */
  description?: string;
}

/** The type of {@link option}. */
export interface OptionFactory {
  <const Choice extends string | number>(
    name: string,
    config: Described & { default: NoInfer<Choice>; choices: readonly Choice[] },
  ): Choice;
  <const Choice extends string>(
    name: string,
    config: Described & { default: readonly NoInfer<Choice>[]; choices: readonly Choice[] },
  ): Choice[];
  <const Choice extends string | number>(
    name: string,
    config: Described & { choices: readonly Choice[]; default?: undefined },
  ): Choice | undefined;
  (name: string, config: Described & { default: boolean }): boolean;
  (name: string, config: Described & { default: number }): number;
  (name: string, config: Described & { default: string }): string;
  (name: string, config: Described & { default: readonly string[] }): string[];
  (name: string, config?: Described & { default?: string | undefined }): string | undefined;
}

/** The type of {@link skip}. */
export interface Skip {
  (reason?: string): never;
  (condition: boolean, reason?: string): void;
}

/** The type of {@link xfail}. */
export interface Xfail {
  (reason?: string): never;
  (condition: boolean, reason?: string): void;
  /**
   * Expects a failure in this step alone. If it fails, the test ends there as an expected failure;
   * if it passes, the test goes on with its result. Await it if the step is async.
   */
  within<Result>(step: () => Result, options?: ExpectedFailure): Result;
}
