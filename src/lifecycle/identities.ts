import type { Definition } from '../definitions/fixture';

/** Names each `worker` and `session` definition in a way that another sandbox arrives at too. */
export class Identities {
  readonly #identities = new Map<Definition, string>();
  readonly #definitions = new Map<string, Definition>();
  readonly #takenByLoad = new Map<unknown, Set<string>>();

  /** `load` tells a module that `jest.resetModules()` has had run again from one that defines a name twice. */
  add(definition: Definition, module: string | undefined, load: unknown): void {
    if (this.#identities.has(definition)) return;
    const taken = this.#takenByLoad.get(load) ?? new Set();
    let identity = `${module}#${definition.name}`;
    while (taken.has(identity)) identity += '+';
    this.#takenByLoad.set(load, taken.add(identity));
    this.#identities.set(definition, identity);
    if (!this.#definitions.has(identity)) this.#definitions.set(identity, definition);
  }

  of(definition: Definition): string | undefined {
    return this.#identities.get(definition);
  }

  find(identity: string): Definition | undefined {
    return this.#definitions.get(identity);
  }

  clear(): void {
    for (const known of [this.#identities, this.#definitions, this.#takenByLoad]) known.clear();
  }
}
