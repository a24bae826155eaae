import { withoutOwnFrames } from '../definitions/site';

const ORIGINAL = Symbol('original');
const STACK = Symbol('stack');
const SETTLES = Symbol('settles');

interface View extends Error {
  [ORIGINAL]: Error;
  [STACK]?: string;
  [SETTLES]: boolean;
}

/**
 * Jest keeps an error from each test's declaration, to locate the test and to carry messages such as a
 * timeout's. This makes views of such an error: without this package's frames, and one for each case, at
 * no cost until a stack is read.
 */
export class DeclarationErrors {
  readonly #prototype: object;
  readonly #frames = new WeakMap<Error, string>();

  constructor(errorPrototype: Error) {
    const framesOf = (original: Error): string => {
      let frames = this.#frames.get(original);
      if (frames === undefined)
        this.#frames.set(original, (frames = withoutOwnFrames(original.stack ?? '').replace(/^.*/, '')));
      return frames;
    };
    this.#prototype = Object.create(errorPrototype, {
      stack: {
        get(this: View): string {
          const stack = this[STACK] ?? `Error: ${this.message}${framesOf(this[ORIGINAL])}`;
          return this[SETTLES] ? (this[STACK] = stack) : stack;
        },
        set(this: View, stack: string): void {
          this[STACK] = stack;
        },
      },
    }) as object;
  }

  /** A real error keeps the stack that it first gave. So does the view for a test that `isPlain`, as in Jest. */
  viewOf(original: Error, isPlain: boolean): Error {
    const view = Object.create(this.#prototype) as View;
    view[ORIGINAL] = original;
    view[SETTLES] = isPlain;
    return view;
  }
}
