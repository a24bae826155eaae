/** One place that can be patched: a property, an entry, a variable. */
export interface Slot<State> {
  read(): State;
  write(state: State): void;
}

export interface Patch {
  undo(): void;
  /** Makes the change again, over whatever has been put there since. */
  renew(): void;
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

  /** `keepsAssignments`: whether `renew` leaves a place alone that no later patch lies on. */
  constructor(private readonly keepsAssignments = false) {}

  /** Makes `change` to the slot. */
  add(owner: object, key: unknown, slot: Slot<State>, change: () => void): Patch {
    const below = slot.read();
    change();
    const layer = { below, state: slot.read() };
    const stacks = this.#owners.get(owner) ?? new Map<unknown, Layer<State>[]>();
    const stack = stacks.get(key) ?? [];
    this.#owners.set(owner, stacks.set(key, stack));
    stack.push(layer);
    const handOn = (): boolean => {
      const at = stack.indexOf(layer);
      stack.splice(at, 1);
      const above = stack[at];
      if (above) above.below = layer.below;
      return above !== undefined;
    };
    return {
      undo(): void {
        const isCovered = handOn();
        if (stack.length === 0) stacks.delete(key);
        if (!isCovered) slot.write(layer.below);
      },
      renew: (): void => {
        if (this.keepsAssignments && stack.at(-1) === layer) return;
        if (handOn()) layer.below = slot.read();
        stack.push(layer);
        change();
      },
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
