import type { Circus } from '@jest/types';
import type NodeEnvironment from 'jest-environment-node';
import { readSignature, type UserFunction } from './definitions/signature';
import { Site } from './definitions/site';
import { UsageError } from './definitions/usage-error';
import { BRIDGE, MISSING_PRESET } from './runtime/bridge';
import { loadFromJest } from './internals/installed';

const Base: typeof NodeEnvironment = (
  loadFromJest('jest-environment-node') as { default: typeof NodeEnvironment }
).default;

/**
 * The preset's test environment: Jest's own for Node, in which the preset hosts each file's fixtures.
 * Extend it as you would `jest-environment-node`.
 */
class FixtureEnvironment extends Base {
  // For code that was compiled to read a default export.
  static readonly default = FixtureEnvironment;

  /** Where another `testRunner` has replaced the preset's, fails tests that would wait for `done` in vain. */
  handleTestEvent(event: Circus.Event, state: Circus.State): void | Promise<void> {
    if (event.name !== 'add_test' || BRIDGE in this.global) return;
    const test = state.currentDescribeBlock.children.at(-1);
    if (
      test?.type !== 'test' ||
      test.fn !== event.fn ||
      readSignature(test.fn as UserFunction).kind !== 'names'
    )
      return;
    test.failing = false;
    test.fn = (): never => {
      throw new UsageError(MISSING_PRESET, new Site(test.asyncError as Error));
    };
  }
}

export = FixtureEnvironment;
