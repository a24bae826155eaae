/** One place that can be patched: a property, an entry, a variable. */
export interface Slot<State> {
  read(): State;
  write(state: State): void;
}

interface Layer<State> {
  below: State;
  readonly state: State;
}

/**
 * The patches that lie on each place. Fixtures of different scopes do not end in the reverse order of their
 * patches, so a patch that is undone under a later one only hands on what it has covered.
 */
export class Layers<State> {
  readonly #owners = new WeakMap<object, Map<unknown, Layer<State>[]>>();

  /** Makes `change` to the slot, and gives the function that undoes it. */
  add(owner: object, key: unknown, slot: Slot<State>, change: () => void): () => void {
    const below = slot.read();
    change();
    const layer = { below, state: slot.read() };
    const stacks = this.#owners.get(owner) ?? new Map<unknown, Layer<State>[]>();
    const stack = stacks.get(key) ?? [];
    this.#owners.set(owner, stacks.set(key, stack));
    stack.push(layer);
    return () => {
      const at = stack.indexOf(layer);
      stack.splice(at, 1);
      if (stack.length === 0) stacks.delete(key);
      const above = stack[at];
      if (above) above.below = layer.below;
      else slot.write(layer.below);
    };
  }

  /** The latest patch of a place, if it has any. */
  top(owner: object, key: unknown): { readonly state: State } | undefined {
    return this.#owners.get(owner)?.get(key)?.at(-1);
  }

  /** Each patched key of `owner`, with its state before the first patch. */
  originals(owner: object): [key: unknown, state: State][] {
    return Array.from(this.#owners.get(owner) ?? [], ([key, [first]]) => [key, first?.below as State]);
  }
}
