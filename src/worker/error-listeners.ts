type Listen = (type: string, listener: unknown, options?: unknown) => void;

interface Window {
  addEventListener?: Listen;
  removeEventListener?: Listen;
}

/**
 * Under jsdom, Jest takes an uncaught error for handled unless the window has had as many listeners for errors
 * removed as added. What a file left behind would hide the errors of all later files, so it goes with its file.
 */
export class ErrorListeners {
  /** Those that the running file may still have, with their options. */
  readonly #left = new Map<unknown, unknown>();
  /** As Jest counts: every call, whether or not it changed anything. */
  #count = 0;
  readonly #add: Listen | undefined;
  readonly #remove: Listen | undefined;

  /** `record` gets a way to repeat each call, for those that a module or a `worker` fixture makes. */
  constructor(window: Window, record: (again: () => void) => void) {
    const { addEventListener: add, removeEventListener: remove } = window;
    if (!add || !remove) return;
    const counting = (listen: Listen, step: number): Listen => {
      return (type, listener, options) => {
        listen.call(window, type, listener, options);
        this.#count += step;
        if (step > 0) this.#left.set(listener, options);
        else this.#left.delete(listener);
      };
    };
    const front = (listen: Listen, counted: Listen): Listen =>
      function (this: unknown, ...args) {
        if (args[0] !== 'error') return listen.apply(this, args);
        counted(...args);
        record(() => counted(...args));
      };
    window.addEventListener = front(add, (this.#add = counting(add, 1)));
    window.removeEventListener = front(remove, (this.#remove = counting(remove, -1)));
  }

  /** After a file. */
  remove(): void {
    for (const [listener, options] of this.#left) this.#remove?.('error', listener, options);
    // A window ignores a listener that is null, and Jest counts it.
    while (this.#count > 0) this.#remove?.('error', null);
    while (this.#count < 0) this.#add?.('error', null);
    this.#left.clear();
  }
}
