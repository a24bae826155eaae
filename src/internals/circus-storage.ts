// jest-circus (29.7 to 30.5) leaves an enabled AsyncLocalStorage behind for each file. Node 20 and 22 visit
// every enabled one for every promise, so a long run slows with each file.
import asyncHooks, { AsyncLocalStorage } from 'node:async_hooks';

const IN_CIRCUS = /[\\/]jest-circus[\\/]/;

/** The storages that jest-circus makes in one sandbox. */
export class CircusStorages {
  readonly #made: AsyncLocalStorage<unknown>[] = [];

  /** What one of Jest's own modules gets for `require(name)`, where that is not the usual. */
  moduleFor(from: string, name: string | undefined): object | undefined {
    if ((name !== 'node:async_hooks' && name !== 'async_hooks') || !IN_CIRCUS.test(from)) return undefined;
    const construct = (base: typeof AsyncLocalStorage, args: [], target: new () => object): object => {
      const storage = Reflect.construct<unknown[], AsyncLocalStorage<unknown>>(
        base as new (...args: unknown[]) => AsyncLocalStorage<unknown>,
        args,
        target,
      );
      this.#made.push(storage);
      return storage;
    };
    return { ...asyncHooks, AsyncLocalStorage: new Proxy(AsyncLocalStorage, { construct }) };
  }

  /** A storage that is used again afterwards enables itself. */
  disable(): void {
    for (const storage of this.#made.splice(0)) storage.disable();
  }
}
