import type { Circus } from '@jest/types';
import { readSignature, type UserFunction } from '../definitions/signature';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { MISSING_PRESET } from '../runtime/bridge';

/** Where another `testRunner` has replaced the preset's, fails a new test that would wait for `done` in vain. */
export function refuseFixtures(fn: Circus.TestFn, state: Circus.State): void {
  const test = state.currentDescribeBlock.children.at(-1);
  if (test?.type !== 'test' || test.fn !== fn || readSignature(fn as UserFunction).kind !== 'names') return;
  test.failing = false;
  test.fn = (): never => {
    throw new UsageError(MISSING_PRESET, new Site(test.asyncError as Error));
  };
}
