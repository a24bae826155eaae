import type { Definition } from '../definitions/fixture';

type Formatter = (error: Error, calls: NodeJS.CallSite[]) => unknown;

/** `--detectOpenHandles` reports a handle only if the stack that opened it has a frame of such a name. */
const KNOWN_TO_JEST = 'asyncJestLifecycle';
/** Jest prints no frame of Node's own. */
const HIDDEN_FRAME = `\n    at ${KNOWN_TO_JEST} (node:internal/fixture-preset:1:1)`;

const keeping = new WeakSet<Formatter>();

/** A source map may replace a function's name. Jest sets the formatter anew for each file. */
function keepName(): void {
  const { prepareStackTrace: format } = Error as { prepareStackTrace?: Formatter };
  if (!format || keeping.has(format)) return;
  const keep: Formatter = (error, calls) => {
    const text = format(error, calls);
    const isLost = typeof text === 'string' && !text.includes(KNOWN_TO_JEST);
    return isLost && calls.some((call) => call.getFunctionName()?.includes(KNOWN_TO_JEST))
      ? text + HIDDEN_FRAME
      : text;
  };
  keeping.add((Error.prepareStackTrace = keep));
}

/** The fixture's own function takes the name, since no caller is on its stack after an `await`. */
export function exposeHandles(definitions: Iterable<Definition>): void {
  keepName();
  for (const { fn } of definitions) {
    if (fn && !fn.name.includes(KNOWN_TO_JEST))
      Reflect.defineProperty(fn, 'name', { value: `${fn.name || 'fixture'} [${KNOWN_TO_JEST}]` });
  }
}
