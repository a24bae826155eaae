import path from 'node:path';
import type { Definition } from './fixture';

const modules = new WeakMap<Definition, string>();

/** Notes the module that defines a fixture. A test file does not count: no other sandbox may load one. */
export function setHomeModule(definition: Definition, module: string): void {
  modules.set(definition, module);
}

export function hasHomeModule(definition: Definition): boolean {
  return modules.has(definition);
}

/**
 * What another sandbox loads to get a fixture that no conftest brought: its module, after those of the test
 * file's conftests that are above that module.
 */
export function filesDefining(definition: Definition, conftests: readonly string[]): readonly string[] {
  const module = modules.get(definition);
  if (module === undefined) return conftests;
  const above = conftests.filter(
    (file) => file !== module && module.startsWith(path.dirname(file) + path.sep),
  );
  return [...above, module];
}
