import { type Extension, extensionOf } from '../definitions/extension';
import type { Definition } from '../definitions/fixture';
import type { Hook, HookName } from '../definitions/hook';
import type { Mark } from '../definitions/mark';

export interface Found {
  readonly definition: Definition;
  readonly level: Level;
}

/**
 * One layer of what a test sees: the built-ins, the setup files, a conftest, the test file or a `describe`.
 * It is filled while files load and read afterwards, when look-ups are remembered.
 *
 * A level of the kind `extension` is its parent as the tests of one extended `test` see it.
 */
export class Level {
  readonly definitions: Definition[] = [];
  /** Defined here by `test.extend`, and so seen only through an extension. */
  readonly extensionFixtures: Definition[] = [];
  readonly hooks: Hook[] = [];
  /** As listed. */
  readonly marks: Mark[] = [];

  readonly #candidates = new Map<string, readonly Found[]>();
  readonly #hooks = new Map<HookName, readonly Hook[]>();
  #extended: Map<Extension, Level> | undefined;
  #byName: Map<string, Found[]> | undefined;
  #autouse: readonly Definition[] | undefined;
  #prefix: string | undefined;

  constructor(
    readonly kind: 'built-in' | 'setup' | 'conftest' | 'file' | 'describe' | 'extension',
    /** A describe's title, or a file's path. */
    readonly title: string,
    public parent?: Level,
    readonly extension?: Extension,
  ) {
    if (extension) this.definitions.push(...extension.definitions);
  }

  /** The level that the code was written in: this one, without any extension. */
  get written(): Level {
    return this.extension ? (this.parent as Level) : this;
  }

  /** This level as the tests and hooks of an extended `test` see it. */
  extendedBy(extension: Extension | undefined): Level {
    const { written } = this;
    if (!extension) return written;
    let level = (written.#extended ??= new Map<Extension, Level>()).get(extension);
    if (!level)
      written.#extended.set(extension, (level = new Level('extension', written.title, written, extension)));
    return level;
  }

  /** Outermost first. */
  get lineage(): Level[] {
    return [...(this.parent?.lineage ?? []), this];
  }

  /** What precedes a test's title in its full name. */
  get prefix(): string {
    if (this.extension) return this.written.prefix;
    return (this.#prefix ??= this.kind === 'describe' ? `${this.parent?.prefix ?? ''}${this.title} ` : '');
  }

  get topBlock(): Level | undefined {
    if (this.extension) return this.written.topBlock;
    return this.kind === 'describe' ? (this.parent?.topBlock ?? this) : undefined;
  }

  /** The block in which `test.extend` defined a fixture that this level sees, if it was in one. */
  blockOf(definition: Definition): Level | undefined {
    return this.lineage.find(
      ({ kind, extensionFixtures }) => kind === 'describe' && extensionFixtures.includes(definition),
    );
  }

  /** Outermost first, and in each level as defined. */
  get autouse(): readonly Definition[] {
    if (!this.#autouse) {
      const levels = this.lineage.filter((level) => level !== this || !this.extension);
      const file = levels.findIndex(({ kind }) => kind === 'file');
      if (this.extension) levels.splice(file < 0 ? levels.length : file, 0, this);
      const automatic = levels.flatMap(({ definitions, extension }) =>
        definitions.filter((definition) => definition.autouse && !extension?.lent.includes(definition)),
      );
      this.#autouse = [...new Set(automatic)];
    }
    return this.#autouse;
  }

  /** The names of all visible fixtures, outermost first. */
  get names(): string[] {
    const all = this.lineage.flatMap((level) => level.definitions);
    return [...new Set(all.flatMap((definition) => (definition.pattern ? [] : definition.name)))];
  }

  /** What a name may mean, closest first; each overrides the next. Patterns come last. */
  candidates(name: string): readonly Found[] {
    let found = this.#candidates.get(name);
    if (!found) {
      const patterns = this.#visible('').filter(
        ({ definition }) => name.search(definition.pattern as RegExp) >= 0,
      );
      this.#candidates.set(name, (found = [...(name ? this.#visible(name) : []), ...patterns]));
    }
    return found;
  }

  /** Outermost first. */
  hooksNamed(name: HookName): readonly Hook[] {
    let hooks = this.#hooks.get(name);
    if (!hooks) {
      hooks = [...(this.parent?.hooksNamed(name) ?? []), ...this.hooks.filter((hook) => hook.name === name)];
      this.#hooks.set(name, hooks);
    }
    return hooks;
  }

  isWithin(other: Level): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }

  /** The definitions of a name in this level and those above it, closest first. */
  #visible(name: string): readonly Found[] {
    const own = this.#defined(name);
    const outer = this.parent ? this.parent.#visible(name) : [];
    return this.extension && own.length > 0 ? withExtension(own, outer) : [...own, ...outer];
  }

  /** This level's own definitions of a name, last first. Patterns are filed under the empty name. */
  #defined(name: string): readonly Found[] {
    if (!this.#byName) {
      this.#byName = new Map();
      for (const definition of this.definitions) {
        const key = definition.pattern ? '' : definition.name;
        this.#byName.set(key, [{ definition, level: this }, ...(this.#byName.get(key) ?? [])]);
      }
    }
    return this.#byName.get(name) ?? [];
  }
}

/**
 * An extension's definitions go between the conftests' and the file's. A handle is also defined where
 * `fixture` was called, and counts once: it must not come before what the extension overrides it with.
 */
function withExtension(own: readonly Found[], outer: readonly Found[]): Found[] {
  const overridden = new Set(own.slice(1).map(({ definition }) => definition));
  const closer = outer.filter(({ definition, level }) =>
    level.kind === 'describe'
      ? !overridden.has(definition)
      : level.kind === 'file' && !extensionOf(definition),
  );
  const all = [...closer, ...own, ...outer];
  return all.filter((found, at) => all.findIndex(({ definition }) => definition === found.definition) === at);
}
