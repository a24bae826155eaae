import { blame, Failure } from '../container/failure';
import { withinLimit } from '../container/time-limit';
import type { Hook } from '../definitions/hook';
import { EarlyEnd } from '../definitions/outcome';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { isThenable, type Work } from '../definitions/work';

const heading = ({ name, site }: Hook): string => `hook('${name}') at ${String(site)} failed`;

/** Calls a `generate`, `collect` or `report` hook, and throws its error under its own location. */
export function* callHook(hook: Hook, args: readonly unknown[], limit: number): Work {
  try {
    const outcome = hook.fn.call(undefined, ...args);
    if (isThenable(outcome)) yield withinLimit(outcome, limit, 'Make it finish, or raise testTimeout.');
  } catch (error) {
    throw error instanceof EarlyEnd
      ? new Failure(heading(hook), error, hook.site)
      : blame(heading(hook), error, hook.site);
  }
}

function neverRan(site: Site): UsageError {
  return new UsageError(
    `hook('call') at ${String(site)} did not call run(), so the test did not run. Await run(), or call skip().`,
    site,
  );
}

/**
 * Runs `body` inside the `call` hooks, the first one outermost, and tells `onError` of each error as it comes.
 * A hook can fail a test but cannot pass it: the body's error counts even if a hook catches it or does not
 * wait for it.
 */
export async function callAround(
  hooks: readonly Hook[],
  test: object,
  body: () => unknown,
  onError: (error: unknown, isOfHook: boolean) => void,
): Promise<void> {
  const errors = new Set<unknown>();
  const enter = async (at: number): Promise<void> => {
    const hook = hooks[at];
    const runs: Promise<unknown>[] = [];
    const run = (): Promise<void> => {
      const running = enter(at + 1);
      runs.push(running.catch(() => undefined));
      return running;
    };
    try {
      await (hook ? hook.fn.call(undefined, test, run) : body());
      if (hook && runs.length === 0) throw neverRan(hook.site);
    } catch (thrown) {
      if (errors.has(thrown)) throw thrown;
      const error = hook ? blame(heading(hook), thrown, hook.site) : thrown;
      errors.add(error);
      onError(error, hook !== undefined);
      throw error;
    } finally {
      await Promise.all(runs);
    }
  };
  await enter(0).catch(() => undefined);
}
