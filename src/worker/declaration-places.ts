// Jest takes the place of a test or hook from the stack. When a module's call is repeated, that leads to the import.

interface Call {
  /** The error that Jest made when the module itself called. */
  first: Error | undefined;
}

export class DeclarationPlaces {
  #running: Call | undefined;

  /** Returns `declare`, such that every call of it gets the place of the first. */
  keeping<T>(declare: () => T): () => T {
    const call: Call = { first: undefined };
    return () => {
      const isOutermost = !this.#running;
      this.#running ??= call;
      try {
        return declare();
      } finally {
        if (isOutermost) this.#running = undefined;
      }
    };
  }

  /** With the error of each of Jest's declarations. Those inside a block's callback have their true place. */
  correct(error: Error): void {
    const call = this.#running;
    this.#running = undefined;
    if (!call) return;
    const first = (call.first ??= error);
    if (first === error) return;
    Object.defineProperty(error, 'stack', {
      get: () => `${String(error)}${/\n\s+at [^]*/.exec(first.stack ?? '')?.[0] ?? ''}`,
      set: (value: unknown) =>
        Object.defineProperty(error, 'stack', { value, writable: true, configurable: true }),
      configurable: true,
    });
  }
}
