import type { Circus } from '@jest/types';
import { findConftests } from '../lifecycle/conftests';
import { Level } from '../planning/level';
import type { InstalledApi } from '../runtime/install-api';

const isAfter = ({ type }: Circus.Hook): boolean => type.startsWith('after');

/** Loads a test file, then its conftests, so that the file's `jest.mock` calls hold for them too. */
export async function loadFile(
  file: Level,
  rootDir: string,
  { registry, loader }: InstalledApi,
  state: Circus.State,
): Promise<void> {
  const { hooks } = state.rootDescribeBlock;
  let level = registry.settle(new Level('setup', '', registry.builtIns));
  const firstOwnHook = hooks.length;
  await loader.load(file.title);
  const ownHooks = hooks.splice(firstOwnHook);

  const outerHooks = hooks.splice(0);
  const conftestHooks: Circus.Hook[][] = [];
  for (const conftest of findConftests(rootDir, file.title)) {
    level = await registry.loadConftest(conftest, level, loader, file.title);
    conftestHooks.push(hooks.splice(0));
  }
  // A conftest's hooks go around the file's, as those of an outer block would.
  const before = conftestHooks.flat().filter((hook) => !isAfter(hook));
  hooks.push(...outerHooks, ...before, ...ownHooks, ...conftestHooks.reverse().flat().filter(isAfter));

  file.parent = level;
  registry.settle(file);
  registry.isOpen = false;
  // Collecting may take a while, and Jest must refuse a test that is declared meanwhile.
  state.hasStarted = true;
}
