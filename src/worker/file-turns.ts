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

/**
 * The same, unless the call comes through the code of `running`. What a module started during an earlier file, such
 * as a server, calls the listeners of later ones in that file's context.
 */
export function lateTurn(running: string | undefined): Turn | undefined {
  const turn = endedTurn();
  if (!turn) return undefined;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, calls): NodeJS.CallSite[] => calls;
  Error.stackTraceLimit = 100;
  const calls = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return calls.some((call) => call.getFileName() === running) ? undefined : turn;
}
