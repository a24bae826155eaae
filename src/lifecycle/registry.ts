import { Failure } from '../container/failure';
import type { Extension } from '../definitions/extension';
import { type Definition, isShared } from '../definitions/fixture';
import { filesDefining, setHomeModule } from '../definitions/home-module';
import type { Hook } from '../definitions/hook';
import type { Mark } from '../definitions/mark';
import type { OptionDeclaration } from '../definitions/option';
import { callingModule, shortPath, Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { perform, wait, type Work } from '../definitions/work';
import { Level } from '../planning/level';
import { MarkRules } from '../planning/mark-rules';
import { Identities } from './identities';
import { importedBy, type Resolve } from './imports';
import type { Settings } from './settings';

/** A fixture, hook or `mark.all` outside any describe, whose level is known only once files have loaded. */
interface Declaration {
  readonly module: string | undefined;
  readonly addTo: (level: Level, module?: string, isStale?: boolean) => void;
  /** Set if its module has been loaded again since. An extended `test` may still hold its fixtures. */
  isStale?: boolean;
}

export interface Loader {
  load(file: string): unknown;
  readonly resolve: Resolve;
}

/** Where a `worker` or `session` definition is to be found in another sandbox. */
export interface Address {
  /** The conftests to load, outermost first. */
  readonly conftests: readonly string[];
  readonly identity: string;
}

/** Collects what the files of one sandbox declare, and sorts it into levels. */
export class Registry {
  readonly builtIns = new Level('built-in', '');
  readonly rules: MarkRules;
  readonly options = new Map<string, OptionDeclaration>();
  /** The `describe` whose callback is running. */
  block: Level | undefined;
  /** False once tests run. */
  isOpen = true;
  /** Something that differs each time a module is loaded. */
  loadOf: ((module: string | undefined) => unknown) | undefined;
  /** Told of each declaration, with a way to make it again for a later file of the sandbox. */
  onDeclare: ((again: () => void) => void) | undefined;

  readonly #declarations: Declaration[] = [];
  /** The declarations that a level or one above it has taken. */
  readonly #taken = new Map<Level, Set<Declaration>>();
  readonly #homes = new Map<Definition, Level>();
  readonly #names = new Set<string>();
  readonly #identities = new Identities();

  constructor(
    private readonly settings: Settings,
    builtIns: readonly Definition[],
  ) {
    this.builtIns.definitions.push(...builtIns);
    this.rules = new MarkRules(settings.strictMarks);
    this.reset();
  }

  /** Forgets all that was declared, for the sandbox's next file. */
  reset(): void {
    const { options, rules } = this;
    this.#declarations.length = 0;
    for (const known of [this.#taken, this.#homes, this.#names, this.#identities, options, rules.declared])
      known.clear();
    for (const [name, description] of this.settings.declaredMarks) rules.define(name, { description });
    this.block = undefined;
    this.isOpen = true;
  }

  /** With an `extension`, only the tests and hooks of that see the fixture. */
  addFixture(definition: Definition, extension?: Extension): void {
    const { name } = definition;
    const load = isShared(definition) ? this.loadOf?.(callingModule().file) : undefined;
    this.#declare(`Fixture "${name}"`, (level, module, isStale) => {
      if (extension) level.extensionFixtures.push(definition);
      else if (!isStale) level.definitions.push(definition);
      this.#homes.set(definition, level.extendedBy(extension));
      if (module !== undefined && !(level.kind === 'file' && module === level.title))
        setHomeModule(definition, module);
      this.#names.add(name);
      if (isShared(definition)) this.#identities.add(definition, module, load);
    });
  }

  addHook(hook: Hook): void {
    this.#declare(`hook('${hook.name}')`, (level, _, isStale) => isStale || level.hooks.push(hook));
  }

  addMarks(marks: readonly Mark[]): void {
    this.#declare('mark.all()', (level, _, isStale) => isStale || level.marks.push(...marks));
  }

  #declare(what: string, addTo: Declaration['addTo'], origin?: ReturnType<typeof callingModule>): void {
    const inBlock = this.isOpen && this.block;
    if (inBlock && !this.onDeclare) return addTo(inBlock);
    const { file: module, loading } = (origin ??= callingModule());
    this.onDeclare?.(() => this.#declare(what, addTo, origin));
    if (inBlock) addTo(inBlock);
    else if (this.isOpen) this.#declarations.push({ module, addTo });
    // After `jest.resetModules()` a test may load a conftest again. That declares nothing new.
    else if (!loading || !this.#declarations.some((known) => known.module === module)) {
      throw new UsageError(
        `${what} was defined while tests were running, too late for any test to see. ` +
          'Move it to the top level of a conftest or test file, or into a describe.',
      );
    }
  }

  /** Gives `level` every declaration that no level above it has taken. */
  settle(level: Level, accepts: (declaration: Declaration, index: number) => boolean = () => true): Level {
    const taken = new Set(level.parent && this.#taken.get(level.parent));
    this.#declarations.forEach((declaration, index) => {
      if (taken.has(declaration) || !accepts(declaration, index)) return;
      declaration.addTo(level, declaration.module, declaration.isStale);
      taken.add(declaration);
    });
    this.#taken.set(level, taken);
    return level;
  }

  async loadConftest(file: string, parent: Level, loader: Loader): Promise<Level> {
    return perform(this.addConftest(file, parent, loader));
  }

  /** Loads a conftest. It also gets what its imports declared when something else loaded them first. */
  *addConftest(file: string, parent: Level, loader: Loader, testFile?: string): Work<Level> {
    const taken = this.#taken.get(parent);
    const earlier = this.#declarations.length;
    const modules = new Set(
      this.#declarations.flatMap((each) =>
        taken?.has(each) || each.module === testFile ? [] : (each.module ?? []),
      ),
    );
    try {
      yield* wait(loader.load(file));
    } catch (error) {
      throw new Failure(
        `${shortPath(file)} threw as it was loaded, so the tests it applies to cannot run until that is fixed`,
        error,
        Site.builtIn,
      );
    }
    // After `jest.resetModules()` in the test file, what that file had imported has now run a second time.
    const again = new Set(this.#declarations.slice(earlier).map(({ module }) => module));
    for (const each of this.#declarations.slice(0, earlier)) each.isStale ||= again.has(each.module);
    const imported = modules.size > 0 ? importedBy(file, modules, loader.resolve) : modules;
    return this.settle(
      new Level('conftest', file, parent),
      ({ module }, index) => index >= earlier || imported.has(module ?? ''),
    );
  }

  isDefined(name: string): boolean {
    return this.#names.has(name) || this.builtIns.candidates(name).length > 0;
  }

  /** Every definition of the user's, with the level that holds it. */
  get homes(): ReadonlyMap<Definition, Level> {
    return this.#homes;
  }

  addressOf(definition: Definition): Address {
    const home = this.#homes.get(definition)?.written;
    const above = (home?.lineage ?? []).filter(({ kind }) => kind === 'conftest').map(({ title }) => title);
    const conftests = home?.kind === 'conftest' ? above : filesDefining(definition, above);
    return { conftests, identity: this.#identities.of(definition) ?? '' };
  }

  definitionAt({ identity }: Address): Definition | undefined {
    return this.#identities.find(identity);
  }
}
