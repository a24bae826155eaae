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

/** The list of handlers that Jest 30 keeps on a sandbox's global. Without one, this does nothing. */
export class JestHandlers {
  readonly #list: Handler[];
  readonly #first: number;

  /** Before the user's code can have added a handler, which it may want to remove again. */
  constructor(global: object) {
    const list: unknown = Reflect.get(global, Symbol.for('EVENT_HANDLERS'));
    this.#list = Array.isArray(list) ? (list as Handler[]) : [];
    this.#first = this.#list.length;
  }

  /** Whether the user's code has called `addEventHandler`. */
  get hasLater(): boolean {
    return this.#list.length > this.#first;
  }

  /**
   * For each event, Jest awaits each of its seven handlers and reads its state anew from the sandbox's slow
   * global. Joining them keeps their order and saves about as much as three fixtures cost.
   */
  joinAll(): void {
    this.#join(this.#first);
  }

  /** Makes up for the `await` of this package's handler, so that concurrent tests interleave as without it. */
  makeRoom(): void {
    this.#join(2);
  }

  #join(count: number): void {
    if (this.#first >= 2) this.#list.splice(0, count, inTurn(this.#list.slice(0, count)));
  }
}
