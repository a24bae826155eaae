// Which module each `require` of a sandbox reaches, and the `jest` objects that its modules get. Jest tells
// neither, and keeps both in other places from 30.5 on.
import { CannotShare } from './cannot-share';
import type { Runtime } from './jest-types';
import { hasMethod } from './runtime-parts';

type Members = Record<string, unknown>;
type Require = (
  from: string,
  name?: string,
  options?: { isInternalModule?: boolean },
  isActual?: boolean,
) => unknown;
export type JestObject = Record<string, (...args: unknown[]) => unknown>;

export interface LoadListener {
  /** A module is about to run. Returns what to call afterwards. */
  loading(file: string): (hasLoaded: boolean) => void;
  /** A module that has run, or is running, was required again. */
  reused(file: string): void;
  /** Surrounds a `require` that may give a mock, which has no file. `isMock` can be called after `load`. */
  mayMock(load: () => unknown, isMock: () => boolean): unknown;
  adapt(jest: JestObject): void;
}

const partOf = (owner: object, name: string): Members => Object(Reflect.get(owner, name)) as Members;

export class ModuleLoads {
  readonly #runtime: Members;
  readonly #registry: Map<string, unknown>;
  /** The latest `require` that was for a module's own code and not for a mock. */
  #unmocked: readonly [from: string, name: string | undefined] | undefined;
  #watchesMocks = false;

  constructor(
    runtime: Runtime,
    private readonly listener: LoadListener,
  ) {
    this.#runtime = runtime as unknown as Members;
    const registry = this.#runtime._moduleRegistry ?? partOf(runtime, 'registries').moduleRegistry;
    const [maker, make] = hasMethod(runtime, '_createJestObjectFor', 1)
      ? [this.#runtime, '_createJestObjectFor']
      : [partOf(runtime, 'jestGlobals'), 'buildJestObject'];
    if (!(registry instanceof Map) || !hasMethod(maker, make, 1))
      throw new CannotShare('the runtime keeps modules in another way');
    this.#registry = registry as Map<string, unknown>;
    this.#watchRequire();

    const adapted = new WeakSet<object>();
    const adapt = <T>(jest: T): T => {
      if (jest && !adapted.has(jest)) {
        adapted.add(jest);
        listener.adapt(jest);
      }
      return jest;
    };
    const build = (maker[make] as (file: string) => unknown).bind(maker);
    maker[make] = (file: string): unknown => adapt(build(file));
    // The module cache makes some of them later, when `@jest/globals` looks here.
    const made = this.#runtime.jestObjectCaches;
    if (made instanceof Map) {
      const get = made.get.bind(made);
      made.get = (file): unknown => adapt(get(file));
    }
  }

  /** Jest's first look into its registry is for the file that it has resolved. */
  #watchRequire(): void {
    const { listener } = this;
    const registry = this.#registry;
    const get = registry.get.bind(registry);
    const requireModule = (this.#runtime.requireModule as Require).bind(this.#runtime);
    let onResolved: ((file: string) => void) | undefined;

    registry.get = (file): unknown => {
      const tell = onResolved;
      onResolved = undefined;
      tell?.(file);
      return get(file);
    };
    const watched: Require = (from, name, options, isActual) => {
      if (options?.isInternalModule) return requireModule(from, name, options, isActual);
      let end: ((hasLoaded: boolean) => void) | undefined;
      let hasLoaded = false;
      onResolved = (file): void => {
        if (registry.has(file)) listener.reused(file);
        else end = listener.loading(file);
      };
      try {
        const exported = requireModule(from, name, options, isActual);
        hasLoaded = true;
        return exported;
      } finally {
        onResolved = undefined;
        if (this.#watchesMocks && !isActual) this.#unmocked = [from, name];
        end?.(hasLoaded);
      }
    };
    this.#runtime.requireModule = watched;
  }

  /** From the first mock on. */
  watchMocks(): void {
    if (this.#watchesMocks) return;
    this.#watchesMocks = true;
    const requireAny = (this.#runtime.requireModuleOrMock as Require).bind(this.#runtime);
    this.#runtime.requireModuleOrMock = (from: string, name: string): unknown => {
      this.#unmocked = undefined;
      return this.listener.mayMock(
        () => requireAny(from, name),
        () => this.#unmocked?.[0] !== from || this.#unmocked[1] !== name,
      );
    };
  }

  forget(file: string): void {
    this.#registry.delete(file);
  }

  /** Makes `require.main` the test file. */
  setMain(file: string): void {
    const runtime = this.#runtime;
    runtime._testPath = file;
    if ('_mainModule' in runtime) runtime._mainModule = null;
    partOf(runtime, 'executor').testPath = file;
    partOf(runtime, 'testMainModule').current = null;
  }
}
