import { isMark, type Mark, toMarks } from '../definitions/mark';
import { UsageError } from '../definitions/usage-error';

type Declare = ((...args: unknown[]) => unknown) & Record<string, unknown>;

const NO_MARKS: readonly Mark[] = [];
const ALIASES = ['test', 'it', 'fit', 'xit', 'xtest', 'describe', 'fdescribe', 'xdescribe'];

/** Lets Jest's `test` and `describe` take marks after the title, and holds those until Jest's event asks. */
export class Declaring {
  #marks = NO_MARKS;
  readonly #wrapped = new Map<Declare, Declare>();

  get marks(): readonly Mark[] {
    return this.#marks;
  }

  /** Jest's functions with their replacements, by name. */
  wrapAll(globals: Record<string, unknown>): Record<string, unknown> {
    return Object.fromEntries(ALIASES.map((name) => [name, this.#wrap(globals[name] as Declare)]));
  }

  #wrap(original: Declare): Declare {
    let wrapper = this.#wrapped.get(original);
    if (wrapper) return wrapper;
    this.#wrapped.set(original, (wrapper = this.#takingMarks(original)));
    for (const [name, member] of Object.entries(original) as [string, Declare][]) {
      if (name === 'each')
        wrapper.each = (...table: unknown[]): Declare => this.#takingMarks(member(...table) as Declare);
      else wrapper[name] = this.#wrap(member);
    }
    return wrapper;
  }

  #takingMarks(original: Declare): Declare {
    const wrapper = (...args: unknown[]): unknown => {
      const hasMarks =
        isMark(args[1]) ||
        (typeof args[1] !== 'function' && (typeof args[2] === 'function' || Array.isArray(args[1])));
      const outer = this.#marks;
      this.#marks = hasMarks ? toMarks(args.splice(1, 1)[0]) : NO_MARKS;
      try {
        // Called as the test's function, a mark would do nothing, and the test would pass.
        if (isMark(args[1]) || isMark(args[2])) {
          throw new UsageError(
            'Marks go between the title and the function, several in one array: test(title, [mark.a, mark.b], fn).',
          );
        }
        return original(...args);
      } finally {
        this.#marks = outer;
      }
    };
    return Object.defineProperties(wrapper, {
      name: { value: original.name },
      length: { value: original.length },
    }) as Declare;
  }
}
