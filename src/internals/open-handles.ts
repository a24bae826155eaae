import type { Definition } from '../definitions/fixture';

/** `--detectOpenHandles` reports a handle only if the stack that opened it has a frame of such a name. */
const KNOWN_TO_JEST = 'asyncJestLifecycle';

/** The fixture's own function takes the name, since no caller is on its stack after an `await`. */
export function exposeHandles(definitions: Iterable<Definition>): void {
  for (const { fn } of definitions) {
    if (fn && !fn.name.includes(KNOWN_TO_JEST))
      Reflect.defineProperty(fn, 'name', { value: `${fn.name || 'fixture'} [${KNOWN_TO_JEST}]` });
  }
}
