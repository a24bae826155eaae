type Listen = (type: string, listener: unknown, options?: unknown) => void;

interface Window {
  addEventListener?: Listen;
  removeEventListener?: Listen;
}

/**
 * Under jsdom, Jest takes an uncaught error for handled while the window has a listener for errors. One that a
 * file left behind would hide the errors of all later files, so it goes with its file.
 */
export class ErrorListeners {
  readonly #left = new Map<unknown, unknown>();

  /** `isLasting`: whether the running code is a module's or a fixture's that outlives the file. */
  constructor(
    private readonly window: Window,
    isLasting: () => boolean,
  ) {
    const { addEventListener: add, removeEventListener: remove } = window;
    if (!add || !remove) return;
    const left = this.#left;
    window.addEventListener = function (this: unknown, ...args): void {
      add.apply(this, args);
      if (args[0] === 'error' && !isLasting()) left.set(args[1], args[2]);
    };
    window.removeEventListener = function (this: unknown, ...args): void {
      remove.apply(this, args);
      if (args[0] === 'error') left.delete(args[1]);
    };
  }

  /** After a file. */
  remove(): void {
    for (const [listener, options] of [...this.#left])
      this.window.removeEventListener?.('error', listener, options);
  }
}
