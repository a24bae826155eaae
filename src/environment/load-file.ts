import fs from 'node:fs';
import { isAbsolute } from 'node:path';
import type { Circus } from '@jest/types';
import { OWN_CODE, type Site } from '../definitions/site';
import { wait, type Work } from '../definitions/work';
import { findConftests, isConftest } from '../lifecycle/conftests';
import { importedBy, type Resolve } from '../lifecycle/imports';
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

/** Whether a test file, or a module that it imports, seems to call `option`. Conftests load anyway. */
function mayDeclareOptions(testFile: string, resolve: Resolve): boolean {
  const files = new Set([testFile]);
  importedBy(testFile, new Set(), (from, specifier) => {
    const file = resolve(from, specifier);
    if (file && isAbsolute(file) && !isConftest(file) && !file.startsWith(OWN_CODE)) files.add(file);
    return file && files.has(file) ? file : undefined;
  });
  return [...files].some((file) => {
    const source = fs.readFileSync(file, 'utf8');
    return source.includes('fixture-preset') && /\boption\s*[(<]/.test(source);
  });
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
  const preload =
    early.length > 0
      ? new (require('../lifecycle/preload') as typeof Preloading).Preload(suite, level, pragmas)
      : undefined;
  // A search for options is seldom worth a database, and the file must not be imported without it.
  const isLeftOut =
    preload?.hasWork && suite.settings.flags.view === 'options' && !mayDeclareOptions(path, loader.resolve);
  if (preload && !isLeftOut) yield* preload.setUp();

  const lateMocks = late.length > 0 ? new LateMocks(runtime, path, loader.resolve) : undefined;
  try {
    if (!isLeftOut) yield* wait(loader.load(path));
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
