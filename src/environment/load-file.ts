import type { Circus } from '@jest/types';
import { wait, type Work } from '../definitions/work';
import { findConftests } from '../lifecycle/conftests';
import type { Suite } from '../lifecycle/suite';
import { Level } from '../planning/level';
import type { InstalledApi } from '../runtime/install-api';
import type { FileSetting } from './file-setting';

const isAfter = ({ type }: Circus.Hook): boolean => type.startsWith('after');

/**
 * Loads a test file, then its conftests, so that the file's `jest.mock` calls hold for them too. It waits only
 * where it must, so that a test declared in a microtask is too late, as it is in plain Jest.
 */
export function* loadFile(
  suite: Suite,
  { config, path }: FileSetting,
  { registry, loader }: InstalledApi,
  state: Circus.State,
): Work {
  const { hooks } = state.rootDescribeBlock;
  const firstHook = hooks.length;
  const conftestHooks: Circus.Hook[][] = [];
  let level = registry.settle(new Level('setup', '', registry.builtIns));
  function* loadConftest(file: string): Work {
    const before = hooks.length;
    level = yield* registry.addConftest(file, level, loader, path);
    conftestHooks.push(hooks.splice(before));
  }

  yield* wait(loader.load(path));
  for (const conftest of findConftests(config.rootDir, path)) yield* loadConftest(conftest);

  // A conftest's hooks go around the file's, as those of an outer block would.
  hooks.splice(firstHook, 0, ...conftestHooks.flat().filter((hook) => !isAfter(hook)));
  hooks.push(...conftestHooks.reverse().flat().filter(isAfter));

  suite.file.parent = level;
  registry.settle(suite.file);
  registry.isOpen = false;
  // Collecting may take a while, and Jest must refuse a test that is declared meanwhile.
  state.hasStarted = true;
}
