import type { Circus } from '@jest/types';
import type { Site } from '../definitions/site';
import { wait, type Work } from '../definitions/work';
import { findConftests } from '../lifecycle/conftests';
import { pragmasOf } from '../lifecycle/pragmas';
import type * as Preloading from '../lifecycle/preload';
import type { Suite } from '../lifecycle/suite';
import { Level } from '../planning/level';
import type { InstalledApi } from '../runtime/install-api';
import type { FileSetting } from './file-setting';
import { LateMocks } from './late-mocks';

const isAfter = ({ type }: Circus.Hook): boolean => type.startsWith('after');

/** The place of `@preload` in each conftest that has it, outermost first. */
function findPreloads(conftests: readonly string[]): Map<string, Site> {
  return new Map(
    conftests.flatMap((file) => (pragmasOf(file).get('preload') ?? []).map(({ site }) => [file, site])),
  );
}

/**
 * Loads a test file between its conftests. Those down to the last with `@preload` come first, to prepare its
 * imports. The others follow it, so that its `jest.mock` calls hold for them too. This waits only where it must,
 * so that a test declared in a microtask is too late, as it is in plain Jest.
 */
export function* loadFile(
  suite: Suite,
  { config, path, runtime }: FileSetting,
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

  const conftests = findConftests(config, path);
  const pragmas = findPreloads(conftests);
  const early = conftests.slice(0, conftests.findLastIndex((file) => pragmas.has(file)) + 1);
  const late = conftests.slice(early.length);

  for (const conftest of early) yield* loadConftest(conftest);
  let preload: Preloading.Preload | undefined;
  // While the command line looks for the options that are declared, their values are not yet known.
  if (early.length > 0 && suite.settings.flags.view !== 'options') {
    const { Preload } = require('../lifecycle/preload') as typeof Preloading;
    preload = new Preload(suite, level, pragmas);
    yield* preload.setUp();
  }

  const lateMocks = late.length > 0 ? new LateMocks(runtime, path, loader.resolve) : undefined;
  try {
    yield* wait(loader.load(path));
  } catch (error) {
    throw preload ? preload.explain(error) : error;
  }
  lateMocks?.afterTestFile();
  for (const conftest of late) {
    yield* loadConftest(conftest);
    for (const text of lateMocks?.afterConftest(conftest) ?? []) suite.host.note({ kind: 'warning', text });
  }

  // A conftest's hooks go around the file's, as those of an outer block would.
  hooks.splice(firstHook, 0, ...conftestHooks.flat().filter((hook) => !isAfter(hook)));
  hooks.push(...conftestHooks.reverse().flat().filter(isAfter));

  suite.file.parent = level;
  // After `jest.resetModules()` the test file may have loaded a conftest again. That declares nothing new.
  registry.settle(suite.file, ({ module = '' }) => !early.includes(module));
  registry.isOpen = false;
  preload?.finish();
  // Collecting may take a while, and Jest must refuse a test that is declared meanwhile.
  state.hasStarted = true;
}
