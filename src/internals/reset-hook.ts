import type { Circus } from '@jest/types';
import type { ProjectConfig } from './jest-types';
import { unsupportedJest } from './unsupported';

const SETTINGS = ['resetModules', 'clearMocks', 'resetMocks', 'restoreMocks'] as const;
/** Every word of the hook's source outside comments, in Jest 29.7 and 30. */
const KNOWN_WORDS = new Set([
  ...SETTINGS,
  ...'if config runtime environment clearAllMocks resetAllMocks restoreAllMocks'.split(' '),
  ...'fakeTimers enableGlobally legacyFakeTimers useFakeTimers'.split(' '),
]);

const wordsOf = ({ fn }: Circus.Hook): string[] =>
  Function.prototype.toString
    .call(fn)
    .replace(/\/\/.*/g, '')
    .match(/\w+/g) ?? [];

/**
 * The `beforeEach` by which jest-circus serves `resetMocks` and its kin. Fixtures are set up before any hook,
 * so its work must be done sooner, or it would undo theirs.
 */
export class ResetHook {
  readonly #hook: Circus.Hook | undefined;
  readonly #resets: boolean;

  /** Call it before the setup files load. An environment or a serializer may have added hooks already. */
  constructor(
    private readonly root: Circus.DescribeBlock,
    config: ProjectConfig,
  ) {
    const inUse = SETTINGS.filter((name) => config[name]);
    this.#resets = inUse.length > 0;
    this.#hook = root.hooks.findLast((hook) => {
      const words = hook.type === 'beforeEach' ? wordsOf(hook) : [];
      return words.includes('config') && SETTINGS.every((name) => words.includes(name));
    });
    if (!this.#hook && this.#resets)
      throw unsupportedJest(
        `jest-circus serves "${inUse.join('", "')}" in an unknown way, which could undo fixtures`,
      );
  }

  /**
   * Returns what to call before a test's set-up. Each hook makes every test slower, so this one is taken out
   * where nobody can tell. Otherwise it stays, and has nothing left to do for a test that has fixtures.
   */
  bringForward(isWatched: boolean, hasFixtures: () => boolean): (() => void) | undefined {
    const hook = this.#hook;
    if (!hook) return undefined;
    const { hooks } = this.root;
    const reset = hook.fn as () => void;
    const isFirst = hooks.find(({ type }) => type === 'beforeEach') === hook;
    if (!isWatched && isFirst && wordsOf(hook).every((word) => KNOWN_WORDS.has(word))) {
      hooks.splice(hooks.indexOf(hook), 1);
      return this.#resets ? reset : undefined;
    }
    if (!this.#resets) return undefined;
    let isDone = false;
    hook.fn = (): void => (isDone ? undefined : reset());
    return () => {
      isDone = hasFixtures();
      if (isDone) reset();
    };
  }
}
