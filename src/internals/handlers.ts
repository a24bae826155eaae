import type { Circus } from '@jest/types';
import { isThenable } from '../definitions/work';

export type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

/** Jest does not wait for handlers during these, so neither may one handler for another. */
const SYNCHRONOUS = new Set([
  'start_describe_definition',
  'finish_describe_definition',
  'add_hook',
  'add_test',
  'error',
  'error_handled',
]);

/** One handler that calls several in turn, and waits only for those that return a promise. */
export function inTurn(handlers: readonly Handler[]): Handler {
  const from = (first: number, event: Circus.Event, state: Circus.State): void | Promise<void> => {
    for (let at = first; at < handlers.length; at++) {
      const outcome = handlers[at]?.(event, state);
      if (!isThenable(outcome) || SYNCHRONOUS.has(event.name)) continue;
      return at + 1 === handlers.length ? outcome : outcome.then(() => from(at + 1, event, state));
    }
  };
  return (event, state) => from(0, event, state);
}

/**
 * For each event, Jest 30 awaits each of its seven handlers and reads its state anew from the sandbox's slow
 * global. Joining them keeps their order and saves about as much as three fixtures cost. Call it before the
 * user's code can have added a handler, which it may want to remove again.
 */
export function joinJestHandlers(global: object): void {
  const handlers = Reflect.get(global, Symbol.for('EVENT_HANDLERS')) as Handler[] | undefined;
  if (Array.isArray(handlers)) handlers.push(inTurn(handlers.splice(0)));
}

/** Whether the user's code has called `addEventHandler` of Jest 30 since the handlers were joined. */
export function hasLaterHandlers(global: object): boolean {
  const handlers: unknown = Reflect.get(global, Symbol.for('EVENT_HANDLERS'));
  return Array.isArray(handlers) && handlers.length > 1;
}
