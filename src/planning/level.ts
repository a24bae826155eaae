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
 */
export class Level {
  readonly definitions: Definition[] = [];
  readonly hooks: Hook[] = [];
  /** As listed. */
  readonly marks: Mark[] = [];

  readonly #candidates = new Map<string, readonly Found[]>();
  readonly #hooks = new Map<HookName, readonly Hook[]>();
  #byName: Map<string, Found[]> | undefined;
  #autouse: readonly Definition[] | undefined;
  #prefix: string | undefined;

  constructor(
    readonly kind: 'built-in' | 'setup' | 'conftest' | 'file' | 'describe',
    /** A describe's title, or a file's path. */
    readonly title: string,
    public parent?: Level,
  ) {}

  /** Outermost first. */
  get lineage(): Level[] {
    return [...(this.parent?.lineage ?? []), this];
  }

  /** What precedes a test's title in its full name. */
  get prefix(): string {
    return (this.#prefix ??= this.kind === 'describe' ? `${this.parent?.prefix ?? ''}${this.title} ` : '');
  }

  get topBlock(): Level | undefined {
    return this.kind === 'describe' ? (this.parent?.topBlock ?? this) : undefined;
  }

  /** Outermost first, and in each level as defined. */
  get autouse(): readonly Definition[] {
    return (this.#autouse ??= [
      ...(this.parent?.autouse ?? []),
      ...this.definitions.filter((d) => d.autouse),
    ]);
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
      const levels = this.lineage.reverse();
      const patterns = levels
        .flatMap((level) => level.#defined(''))
        .filter(({ definition }) => name.search(definition.pattern as RegExp) >= 0);
      this.#candidates.set(
        name,
        (found = [...levels.flatMap((level) => (name ? level.#defined(name) : [])), ...patterns]),
      );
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
