// What a sandbox has loaded and mocked. Jest has no way to ask, and keeps it in other places from 30.5 on.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Runtime } from './jest-types';

const LOADED = [
  ['_moduleRegistry', '_esmoduleRegistry'],
  ['registries.moduleRegistry', 'registries.esModuleRegistry'],
].flat();
const MOCKED = [
  ['_explicitShouldMock', '_explicitShouldMockModule'],
  ['mockState.explicitCjsMock', 'mockState.explicitEsmMock'],
].flat();
/** As in `user:/project/mail.js:` or `node:fs:`. */
const MODULE_ID = new RegExp(`^(?:user|node)${path.delimiter}(?:node:)?([^${path.delimiter}]+)`);

/** Only warnings rest on these, so a Jest that has none of them goes without. */
function mapsAt(runtime: Runtime, places: readonly string[]): Map<unknown, unknown>[] {
  return places
    .map((place) =>
      place.split('.').reduce<unknown>((owner, key) => Reflect.get(Object(owner) as object, key), runtime),
    )
    .filter((found) => found instanceof Map);
}

export function loadedFiles(runtime: Runtime): Set<string> {
  const keys = mapsAt(runtime, LOADED).flatMap((map) => Array.from(map.keys(), String));
  return new Set(keys.map((key) => (key.startsWith('file:') ? fileURLToPath(key) : key)));
}

/** The files and core modules that `jest.mock` and its kin have named. */
export function mockedModules(runtime: Runtime): Set<string> {
  const ids = mapsAt(runtime, MOCKED).flatMap((map) => [...map].filter(([, isMocked]) => isMocked === true));
  return new Set(ids.flatMap(([id]) => MODULE_ID.exec(String(id))?.[1] ?? []));
}

/** With no name, Jest takes the file that asks for the module, and `moduleNameMapper` has no path to catch. */
export function mockFile(runtime: Runtime, file: string, factory: () => unknown): void {
  runtime.setMock(file, '', factory);
}

/** Loads a file as Jest loads a test file: gives the exports, or for an ES module a promise. */
export function loadFile(runtime: Runtime, file: string): { exports: unknown } | Promise<unknown> {
  return runtime.unstable_shouldLoadAsEsm(file)
    ? runtime.unstable_importModule(file)
    : { exports: runtime.requireModule(file) };
}
