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

function callingFiles(): (string | null | undefined)[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, calls): NodeJS.CallSite[] => calls;
  Error.stackTraceLimit = 100;
  const calls = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return calls.map((call) => call.getFileName());
}

/**
 * The same as `endedTurn`, unless the call comes through the code of `running`. What a module started during an
 * earlier file, such as a server, calls the listeners of later ones in that file's context.
 */
export function lateTurn(running: string | undefined): Turn | undefined {
  const turn = endedTurn();
  return turn && !callingFiles().includes(running) ? turn : undefined;
}

/** Whether the call is late and comes through the ended file's own code, so that no later file can have meant it. */
export function isSurelyLate(running: string | undefined): boolean {
  const turn = endedTurn();
  if (!turn) return false;
  const files = callingFiles();
  return !files.includes(running) && files.includes(turn.path);
}
