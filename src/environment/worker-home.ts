// Without isolation a worker has one instance of a `worker` fixture, in a shared sandbox, whichever file asks.
import fs from 'node:fs';
import { withinLimit } from '../container/time-limit';
import { perform, wait, type Work } from '../definitions/work';
import { circusWith } from '../internals/circus';
import type { ProjectConfig } from '../internals/jest-types';
import { loadedFiles, mockedModules } from '../internals/modules';
import { materialsIn } from '../internals/start-sandbox';
import { chosenEnvironment } from '../internals/test-files';
import { LOAD_LIMIT } from '../ipc/protocol';
import { importedBy } from '../lifecycle/imports';
import type { Address } from '../lifecycle/registry';
import { Level } from '../planning/level';
import { installedIn, type InstalledApi } from '../runtime/install-api';
import type { Home } from '../worker/shared-fixtures';
import { newTurn, type SharedSandbox } from '../worker/shared-sandbox';
import { SharedSandboxes } from '../worker/shared-sandboxes';
import { isNodeEnvironment, placeUnder, whyNoFileCanShare } from '../worker/sharing-rules';
import type { FileSetting } from './file-setting';
import { FixtureHost } from './fixture-environment';

const LOADED = Symbol('The conftests have loaded.');

/** The key of the sandbox for each fixture's identity, or null where it has none. */
const keys = new WeakMap<SharedSandboxes, Map<string, string | null>>();
let loading: Promise<unknown> = Promise.resolve();

/** A file that has left jsdom for Node, say, may need fixtures that cannot run under jsdom. */
function needsOtherEnvironment({ path, config }: FileSetting): boolean {
  const chosen = chosenEnvironment(fs.readFileSync(path, 'utf8'), config);
  if (!chosen) return false;
  return (
    chosen.hasOptions ||
    (chosen.file !== config.testEnvironment && !isNodeEnvironment(config.testEnvironment))
  );
}

function findKey({ conftests }: Address, config: ProjectConfig): string | null {
  if (whyNoFileCanShare(config)) return null;
  const { key, obstacle } = placeUnder(conftests, config);
  return obstacle ? null : key;
}

function homeIn(sandbox: SharedSandbox | undefined, address: Address, rootDir: string): Home | undefined {
  const installed = sandbox && installedIn(sandbox.environment);
  const definition = installed?.registry.definitionAt(address);
  return installed && definition && { installed, definition, rootDir };
}

/** For the warning that a fixture has the real module where the file has a mock. */
function viewOf(
  { runtime }: SharedSandbox,
  { loader: { resolve } }: InstalledApi,
): NonNullable<Home['apart']> {
  return {
    unmocked(files) {
      const [loaded, mocked] = [loadedFiles(runtime), mockedModules(runtime)];
      return new Set([...files].filter((file) => loaded.has(file) && !mocked.has(file)));
    },
    importedThrough(from, specifiers, files) {
      const entries = specifiers.flatMap((specifier) => resolve(from, specifier) ?? []);
      return new Set(entries.flatMap((entry) => [...importedBy(entry, files, resolve)]));
    },
  };
}

/** Starts a file in the sandbox, as far as it takes to load the conftests and no further. */
async function loadConftests(sandbox: SharedSandbox, setting: FileSetting, address: Address): Promise<void> {
  const { environment, runtime } = sandbox;
  const { globalConfig, config, path, worker } = setting;
  const host = FixtureHost.of(environment);
  const { suite } = worker;
  host.open({ ...setting, environment, runtime });
  worker.suite = suite;
  const { registry, loader } = installedIn(environment) as InstalledApi;
  const collect = async (): Promise<void> => {
    let level = registry.settle(new Level('setup', '', registry.builtIns));
    for (const file of address.conftests) level = await perform(registry.addConftest(file, level, loader));
    throw LOADED;
  };
  try {
    const circus = circusWith({ beforeLoading: () => host.beforeLoading(), collect });
    await circus(globalConfig, config, environment, runtime, path);
  } catch (error) {
    if (error !== LOADED) throw error;
  } finally {
    registry.isOpen = false;
    await host.close();
  }
}

async function borrow(key: string, setting: FileSetting, address: Address): Promise<Home | undefined> {
  const { globalConfig, config, path, runtime, worker } = setting;
  const sandboxes = SharedSandboxes.of(worker, path);
  const turn = newTurn(path);
  try {
    const sandbox = await sandboxes.obtain(
      key,
      { globalConfig, config, path, ...materialsIn(runtime) },
      true,
    );
    await sandbox.lend(turn, () => loadConftests(sandbox, setting, address));
    return turn.refusal ? undefined : homeIn(sandbox, address, config.rootDir);
  } catch (error) {
    if (turn.refusal ?? sandboxes.givesUpOn(error)) return undefined;
    throw error;
  } finally {
    if (!sandboxes.find(key)?.isUsable) await sandboxes.discard(key);
  }
}

/** Nothing, if the fixture must live in a sandbox apart, as it does with isolation. */
export function* findHome(setting: FileSetting, address: Address): Work<Home | undefined> {
  const { config, environment, path, worker } = setting;
  const sandboxes = SharedSandboxes.of(worker, path);
  const known = keys.get(sandboxes) ?? new Map<string, string | null>();
  const fixture = `${config.id} ${address.identity}`;
  keys.set(sandboxes, known);
  if (!known.has(fixture)) known.set(fixture, findKey(address, config));
  const key = known.get(fixture);
  if (!key || sandboxes.isImpossible) return undefined;

  const sandbox = sandboxes.find(key);
  if (sandbox?.environment === environment) return homeIn(sandbox, address, config.rootDir);
  if (needsOtherEnvironment(setting)) return undefined;
  // One at a time, since each takes the sandbox for itself.
  const next = loading.then(
    () =>
      homeIn(sandboxes.find(key), address, config.rootDir) ??
      withinLimit(borrow(key, setting, address), LOAD_LIMIT, 'Look for a setup file that waits for ever.'),
  );
  loading = next.catch(() => undefined);
  const home = yield* wait(next);
  if (!home) known.set(fixture, null);
  return home && { ...home, apart: viewOf(sandboxes.find(key) as SharedSandbox, home.installed) };
}
