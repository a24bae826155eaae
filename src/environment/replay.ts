import type { Circus } from '@jest/types';
import { limited } from '../container/time-limit';
import type { UserFunction } from '../definitions/signature';
import { Site } from '../definitions/site';
import { errorAt, toHeld } from '../internals/held-errors';
import { callToEnd, timeoutMessage, toCallee } from '../internals/invoke';
import type { Block, Entry } from './tree';

export interface ReplayHost {
  readonly state: Circus.State;
  /** Gives an event to this package and to the user's environment. */
  send(event: Circus.Event): void | Promise<void>;
  /** Whether the set-up has ended the attempt as skipped. */
  isSettled(): boolean;
  enterTestCode(): void;
}

const PASSED_THOUGH_FAILING =
  'The test passed, though test.failing expects it to fail. Remove .failing if the fault is fixed.';

function eachHooksOf({ concurrent, parent }: Entry, type: 'beforeEach' | 'afterEach'): Circus.Hook[] {
  const blocks: Block[] = [];
  for (let block: Block | undefined = parent; block && !concurrent; block = block.parent) blocks.push(block);
  if (type === 'beforeEach') blocks.reverse();
  return blocks.flatMap(({ hooks }) => hooks.filter((hook) => hook.type === type));
}

/**
 * Runs a test once more, from `test_start` to its last `afterEach`, as jest-circus would. Jest's own retries
 * cannot do it: their number is one for the file, they never follow a pass, and they wait for the block's end.
 */
export async function replay(test: Entry, host: ReplayHost): Promise<void> {
  const { state } = host;
  const self = Object.create(null) as object;
  const call = async (target: Entry | Circus.Hook): Promise<{ error: unknown } | undefined> => {
    const isHook = target !== test;
    const limit = target.timeout || state.testTimeout;
    const callee = toCallee(target.fn as UserFunction, { kind: 'plain' }, Site.builtIn, undefined);
    host.enterTestCode();
    try {
      await limited(callToEnd(callee, self, isHook), limit, () => {
        throw timeoutMessage(limit, isHook, callee.takesDone);
      });
      return undefined;
    } catch (error) {
      return { error };
    }
  };
  const callHook = async (hook: Circus.Hook): Promise<void> => {
    await host.send({ name: 'hook_start', hook });
    const failure = await call(hook);
    if (!failure) return host.send({ name: 'hook_success', hook, test });
    test.errors.push(toHeld(failure.error, hook.asyncError));
    return host.send({ name: 'hook_failure', hook, test, error: failure.error });
  };

  test.invocations++;
  state.currentlyRunningTest = test;
  await host.send({ name: 'test_start', test });
  if (host.isSettled()) return;
  await host.send({ name: 'test_started', test });
  for (const hook of eachHooksOf(test, 'beforeEach')) if (test.errors.length === 0) await callHook(hook);
  await host.send({ name: 'test_fn_start', test });
  if (test.errors.length === 0) {
    let failure = await call(test);
    if (test.failing)
      failure = failure ? undefined : { error: errorAt(test.asyncError, PASSED_THOUGH_FAILING) };
    if (failure) test.errors.push(toHeld(failure.error, test.asyncError));
    await host.send(
      failure ? { name: 'test_fn_failure', test, ...failure } : { name: 'test_fn_success', test },
    );
  }
  for (const hook of eachHooksOf(test, 'afterEach')) await callHook(hook);
}
