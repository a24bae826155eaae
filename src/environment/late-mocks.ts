import { isBuiltin } from 'node:module';
import { shortPath } from '../definitions/site';
import type { Runtime } from '../internals/jest-types';
import { loadedFiles, mockedModules } from '../internals/modules';
import { importedBy, type Resolve } from '../lifecycle/imports';

/** Finds the modules that a conftest mocks when the test file already holds the real ones. */
export class LateMocks {
  /** By the setup files and the conftests with `@preload`. */
  readonly #loadedEarlier: ReadonlySet<string>;
  #loaded: ReadonlySet<string> = new Set();
  #mocked: ReadonlySet<string> = new Set();

  /** Just before the test file loads. */
  constructor(
    private readonly runtime: Runtime,
    private readonly testFile: string,
    private readonly resolve: Resolve,
  ) {
    this.#loadedEarlier = loadedFiles(runtime);
  }

  afterTestFile(): void {
    this.#loaded = loadedFiles(this.runtime);
    this.#mocked = mockedModules(this.runtime);
  }

  /** The warnings for a conftest that has just loaded. */
  afterConftest(conftest: string): string[] {
    const before = this.#mocked;
    this.#mocked = mockedModules(this.runtime);
    return [...this.#mocked]
      .filter((module) => !before.has(module) && this.#isHeld(module))
      .map(
        (module) =>
          `${shortPath(conftest)} mocks ${isBuiltin(module) ? `"${module}"` : shortPath(module)} after a test ` +
          'file has imported the real one. Add /** @preload */ at the top of that conftest, to load it first.',
      );
  }

  /** Jest keeps no record of core modules, nor of who asks for a module that is loaded already. */
  #isHeld(module: string): boolean {
    if (!isBuiltin(module) && !this.#loadedEarlier.has(module)) return this.#loaded.has(module);
    return importedBy(this.testFile, new Set([module, `node:${module}`]), this.resolve).size > 0;
  }
}
