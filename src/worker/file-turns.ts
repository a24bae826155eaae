// What a file leaves running goes on in a shared sandbox, so its async context says whose it is.
import { AsyncLocalStorage } from 'node:async_hooks';

/** One test file's time in a shared sandbox. */
export interface Turn {
  readonly path: string;
  isOver: boolean;
}

const turns = new AsyncLocalStorage<Turn>();

export function inTurnOf<T>(turn: Turn, fn: () => T): T {
  return turns.run(turn, fn);
}

/** The file whose timer or callback is running, if that file is over. */
export function endedTurn(): Turn | undefined {
  const turn = turns.getStore();
  return turn?.isOver ? turn : undefined;
}
