import type { Recorder } from '../definitions/repeatable';

/** What a module did as it loaded, in order: the modules that it required, and what it declared. */
class Effects {
  readonly steps: (Effects | (() => unknown))[] = [];
  /** The last file that they have been applied to. */
  appliedTo: object | undefined;
}

interface Frame {
  readonly effects: Effects;
  /** How many recorded calls are under way. What they do in turn is repeated with them. */
  depth: number;
}

/**
 * Gives each file of a shared sandbox the hooks, fixtures and settings that it would have if its imports
 * loaded again: at the same `require`, in the same order, and once.
 */
export class ModuleEffects {
  readonly #ofModule = new Map<string, Effects>();
  readonly #ofMock = new WeakMap<object, Effects>();
  /** The modules that are loading, without the test file. */
  readonly #frames: Frame[] = [];
  /** The modules that have thrown as they loaded, during this file. */
  readonly #thrown: Effects[] = [];
  #file: { readonly path: string | undefined } = { path: undefined };

  /**
   * `around` is called as a test file starts to load other modules, and its result when they are done.
   * `isLate`: whether the running code is what an earlier file has left.
   */
  constructor(
    private readonly around: () => () => void,
    private readonly isLate: () => boolean,
  ) {}

  get isLoading(): boolean {
    return this.#frames.length > 0;
  }

  /** Stands for the module that is loading. */
  get module(): object | undefined {
    return this.#frames.at(-1);
  }

  nextFile(path: string | undefined): void {
    this.#file = { path };
  }

  record(again: () => unknown): void {
    this.#add(again);
  }

  readonly repeatable: Recorder = (declare) => {
    const frame = this.#frames.at(-1);
    if (!frame) return declare();
    frame.depth++;
    let result;
    try {
      result = declare();
    } finally {
      frame.depth--;
    }
    this.#add(declare);
    return result;
  };

  loading(file: string): (hasLoaded: boolean) => void {
    if (file === this.#file.path) return () => undefined;
    const { effects, end } = this.#enter();
    this.#ofModule.set(file, effects);
    return (hasLoaded) => {
      end();
      if (hasLoaded) return this.#add(effects);
      this.#ofModule.delete(file);
      this.#thrown.push(effects);
      // The module that imports it may catch the error and stay loaded. It holds nothing of this one.
      this.#add(() => effects.appliedTo === this.#file || this.#apply(effects));
    };
  }

  /**
   * Forgets the modules that hold the unfinished exports of one that threw, through an import cycle, and those
   * that import them. Returns their files, which must load again for a later file to meet the error.
   */
  dropUnfinished(): string[] {
    if (this.#thrown.length === 0) return [];
    const importers = new Map<Effects, Effects[]>();
    const all = new Set(this.#ofModule.values());
    for (const effects of all) {
      for (const step of effects.steps) {
        if (typeof step === 'function') continue;
        all.add(step);
        if (!importers.get(step)?.push(effects)) importers.set(step, [effects]);
      }
    }
    const unfinished = new Set(this.#thrown.splice(0));
    for (const effects of unfinished) importers.get(effects)?.forEach((each) => unfinished.add(each));
    const files = [...this.#ofModule].flatMap(([file, effects]) => (unfinished.has(effects) ? file : []));
    for (const file of files) this.#ofModule.delete(file);
    return files;
  }

  reused(file: string): void {
    this.#reuse(this.#ofModule.get(file));
  }

  /** A mock's factory runs once too. It is known by what it gives. */
  mayMock(load: () => unknown, isMock: () => boolean): unknown {
    const { effects, end } = this.#enter();
    let exported;
    try {
      exported = load();
    } finally {
      end();
      if (effects.steps.length > 0) this.#add(effects);
    }
    const mock = isMock() && Object(exported) === exported ? (exported as object) : undefined;
    const known = mock && this.#ofMock.get(mock);
    if (mock && !known) this.#ofMock.set(mock, effects);
    this.#reuse(known);
    return exported;
  }

  #enter(): { effects: Effects; end: () => void } {
    const effects = new Effects();
    effects.appliedTo = this.#file;
    const after = this.isLoading ? undefined : this.around();
    this.#frames.push({ effects, depth: 0 });
    const end = (): void => {
      this.#frames.pop();
      after?.();
    };
    return { effects, end };
  }

  #add(step: Effects['steps'][number]): void {
    const frame = this.#frames.at(-1);
    if (frame?.depth === 0) frame.effects.steps.push(step);
  }

  #reuse(effects: Effects | undefined): void {
    if (!effects) return;
    this.#add(effects);
    if (effects.appliedTo === this.#file || this.isLate()) return;
    const frame = this.#frames.at(-1);
    if (frame) frame.depth++;
    try {
      this.#apply(effects);
    } finally {
      if (frame) frame.depth--;
    }
  }

  #apply(effects: Effects): void {
    effects.appliedTo = this.#file;
    for (const step of effects.steps) {
      if (typeof step === 'function') step();
      else if (step.appliedTo !== this.#file) this.#apply(step);
    }
  }
}
