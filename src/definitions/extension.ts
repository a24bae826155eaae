import type { Definition } from './fixture';

const firstHolders = new WeakMap<Definition, Extension>();

/** The fixtures of one extended `test`. It belongs to no file, so a module that is loaded once can serve many. */
export class Extension {
  constructor(
    /** As they were added: each overrides the earlier ones of its name. */
    readonly definitions: readonly Definition[],
    /** Those among them that only a hook of another `test` needs. None of these is used automatically. */
    readonly lent: readonly Definition[] = [],
  ) {}

  with(added: readonly Definition[]): Extension {
    const kept = this.definitions.filter((definition) => !added.includes(definition));
    const extension = new Extension([...kept, ...added]);
    for (const definition of added)
      if (!firstHolders.has(definition)) firstHolders.set(definition, extension);
    return extension;
  }
}

/** The extension that a fixture was first added to, which has what the fixture depends on. */
export function extensionOf(definition: Definition): Extension | undefined {
  return firstHolders.get(definition);
}
