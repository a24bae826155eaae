/// <reference lib="esnext.disposable" preserve="true" />
/// <reference types="node" preserve="true" />
import type { JestExpect } from '@jest/expect';
import { api } from './runtime/entry';
import type { FixtureFactory } from './types/fixture';
import type { HookFactory, OptionFactory, Skip, Xfail } from './types/hook';
import type { MarkFactory } from './types/mark';
import type { ParamFactory } from './types/param';
import type { ContextManager } from './types/request';
import type { DescribeApi, JestHook, TestApi } from './types/test';

export type {
  BuiltInFixtures,
  Capture,
  Clock,
  MonkeyPatch,
  RecordedWarning,
  TmpPathFactory,
} from './types/built-ins';
export type { FixtureContext } from './types/context';
export type { Fixtures, FixturesOf } from './types/known-fixtures';
export type { Use } from './types/entry';
export type { Fixture, FixtureOptions, Remote } from './types/fixture';
export type { CollectedTest, GeneratingTest, TestInfo } from './types/hook';
export type { Marks, XfailOptions } from './types/mark';
export type { CustomMark, Mark, MarkList } from './types/mark-list';
export type { ParamReference, ParamRow } from './types/param';
export type {
  ContextManager,
  Entered,
  FixtureRequest,
  FixtureScope,
  Provided,
  TestNode,
  TestResult,
} from './types/request';
export type { ContextOf, DoneCallback, TestApi } from './types/test';

/**
 * Defines a fixture for the tests of this conftest, file or `describe`, and returns its handle.
 * A generator's code after its one `yield` is the teardown.
 *
 * @example
 * export const db = fixture('db', { scope: 'module' }, async function* () {
 *   const db = await openDatabase();
 *   yield db;
 *   await db.close();
 * });
 */
export const fixture = api.fixture as FixtureFactory;

/**
 * Marks for tests, blocks and rows. Any name that is not built in is a custom mark.
 *
 * @example
 * test('tops up', [mark.slow, mark.parametrize('amount', [5, 10])], ({ amount }) => {});
 */
export const mark = api.mark as MarkFactory;

/**
 * Names or marks one row of parameters. Its members put fixtures into rows.
 *
 * @example
 * mark.parametrize('amount', [5, param(-1, { id: 'negative', marks: mark.xfail })]);
 */
export const param = api.param as ParamFactory;

/** Takes part in collecting, calling or reporting the tests under this conftest, file or `describe`. */
export const hook = api.hook as HookFactory;

/**
 * Declares a run option and returns its value: from `fixture-preset --name`, else `FIXTURE_OPTION_NAME`,
 * else the settings, else the default.
 */
export const option = api.option as OptionFactory;

/** Ends the running test as skipped, from its body or a set-up. With a condition first, only if it is true. */
export const skip: Skip = api.skip as Skip;

/** Ends the running test as an expected failure, from its body or from a fixture's set-up. */
export const xfail: Xfail = api.xfail as Xfail;

/**
 * Makes a reusable set-up and teardown from a generator that yields once.
 *
 * @example
 * const lock = contextManager(async function* (name: string) {
 *   const held = await acquire(name);
 *   yield held;
 *   await held.release();
 * });
 * await lock('jobs').run((held) => {});
 */
export const contextManager = api.contextManager as <Args extends unknown[], Value>(
  generator: (
    ...args: Args
  ) => Generator<Value, unknown, undefined> | AsyncGenerator<Value, unknown, undefined>,
) => (...args: Args) => ContextManager<Value>;

/** Jest's `test`, which also takes marks after the title, and fixtures by destructuring. `test.extend` adds fixtures. */
export const test = api.test as TestApi;

/** Another name for {@link test}. */
export const it = api.it as TestApi;

/** Jest's `describe`, which also takes marks after the title. */
export const describe = api.describe as DescribeApi;

/** Jest's `expect`. */
export const expect = api.expect as JestExpect;

/** Jest's `beforeAll`. It can ask for fixtures that last at least as long as its block. */
export const beforeAll = api.beforeAll as JestHook;

/** Jest's `beforeEach`. It runs after the test's fixtures are set up, and can ask for any. */
export const beforeEach = api.beforeEach as JestHook;

/** Jest's `afterEach`. It runs before the test's fixtures are torn down, and can ask for any. */
export const afterEach = api.afterEach as JestHook;

/** Jest's `afterAll`. It can ask for fixtures that last at least as long as its block. */
export const afterAll = api.afterAll as JestHook;
