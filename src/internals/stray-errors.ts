// Where jest-circus files an uncaught error or an unhandled rejection, in 29.7 and 30.
import type { Circus } from '@jest/types';

export type StrayEvent = Extract<Circus.Event, { name: 'error' }>;
type Rejections = Map<Promise<unknown>, unknown>;
type Filing = Partial<{
  unhandledRejectionErrorByPromise: Rejections;
  unhandledRejectionErrorByPromiseTarget: WeakMap<Promise<unknown>, Rejections>;
}>;

/**
 * Takes the error of an event back out of Jest's books. `entry` is the test that Jest has blamed. If it is not
 * found, it is reported twice rather than not at all.
 */
export function withdraw(
  { error, promise }: StrayEvent,
  state: Circus.State,
  entry: Circus.TestEntry | null | undefined,
): void {
  if (promise) {
    const books = state as Filing;
    books.unhandledRejectionErrorByPromiseTarget?.get(promise)?.delete(promise);
    books.unhandledRejectionErrorByPromise?.delete(promise);
    (entry as Filing | null | undefined)?.unhandledRejectionErrorByPromise?.delete(promise);
    return;
  }
  const lists: unknown[][] = [entry?.errors ?? [], state.unhandledErrors];
  lists.find((errors) => errors.length > 0 && Object.is(errors.at(-1), error))?.pop();
}

/** The rejections that belong to no test. Before 30.5, Jest blames the next `beforeAll` for them, or drops them. */
export function takeUnownedRejections(state: Circus.State): [Promise<unknown>, unknown][] {
  const rejections = (state as Filing).unhandledRejectionErrorByPromise;
  const taken = [...(rejections ?? [])];
  rejections?.clear();
  return taken;
}
