import type { createRequire } from 'node:module';
import path from 'node:path';
import { builtInFixtures } from '../builtins/definitions';
import type { Sandbox } from '../builtins/sandbox';
import type { Realm } from '../container/instance-spec';
import { type ApiHost, createApi } from '../lifecycle/api';
import { type Loader, Registry } from '../lifecycle/registry';
import { readSettings, type Settings } from '../lifecycle/settings';
import { BRIDGE, type Bridge } from './bridge';
import { isFlag } from '../internals/flags';
import type { Environment, ProjectConfig, Runtime } from '../internals/jest-types';

const ENTRY_POINT = path.resolve(__dirname, '../index.js');
const TESTING = path.resolve(__dirname, '../testing.js');

export interface InstalledApi {
  readonly settings: Settings;
  readonly registry: Registry;
  readonly loader: Loader;
  readonly realm: Realm;
  readonly bridge: Bridge;
}

export type Services = Pick<Sandbox, 'runFolder' | 'note'> & Pick<ApiHost, 'openContext'>;

/** `await using` needs these, and a sandbox on Node 20 may lack them. */
function addDisposeSymbols(sandboxSymbol: SymbolConstructor): void {
  for (const name of ['dispose', 'asyncDispose'] as const) {
    if (!(name in sandboxSymbol))
      Object.defineProperty(sandboxSymbol, name, { value: Symbol[name], configurable: true, writable: true });
  }
}

/** Makes the package's functions available inside a sandbox. `from` is a file of the user's project. */
export function installApi(
  { global }: Environment,
  runtime: Runtime,
  config: ProjectConfig,
  from: string,
  services: Services,
): InstalledApi {
  const settings = readSettings(config.testEnvironmentOptions.fixturePreset, process.env);
  const jest = (): ReturnType<Sandbox['jest']> =>
    (runtime.requireModuleOrMock(from, '@jest/globals') as { jest: ReturnType<Sandbox['jest']> }).jest;
  const registry = new Registry(settings, builtInFixtures({ global, jest, ...services }));
  const api: Record<string, unknown> = createApi({
    registry,
    settings,
    env: process.env,
    isRunnerFlag: isFlag,
    noteUnexpectedPass: (text, site) =>
      services.note({ kind: 'xpassed', text, test: `xfail.within (${String(site)})` }),
    openContext: services.openContext,
  });

  const bridge: Bridge = {
    api,
    exposeGlobals() {
      for (const name of config.injectGlobals ? ['fixture', 'mark', 'param'] : []) {
        // A global that the project has set itself is left alone.
        if (!(name in global)) Reflect.set(global, name, api[name]);
      }
    },
  };
  Object.defineProperty(global, BRIDGE, { value: bridge, configurable: true });
  addDisposeSymbols(global.Symbol);
  // As an explicit mock, the entry point escapes `automock` and need not be loaded for each file.
  runtime.setMock(from, ENTRY_POINT, () => {
    const exported = Object.getOwnPropertyDescriptors(api);
    delete exported.openFixture;
    return Object.defineProperties({}, { ...exported, __esModule: { value: true } });
  });
  if (config.automock)
    runtime.setMock(from, TESTING, () => ({ ...(require(TESTING) as object), openFixture: api.openFixture }));

  const loader: Loader = {
    load: (file) =>
      runtime.unstable_shouldLoadAsEsm(file)
        ? runtime.unstable_importModule(file)
        : void runtime.requireModule(file),
    resolve(importer, specifier) {
      try {
        // The sandbox's own `require.resolve` follows `moduleNameMapper`.
        return (runtime.requireModule(importer, 'module') as { createRequire: typeof createRequire })
          .createRequire(importer)
          .resolve(specifier);
      } catch {
        return undefined;
      }
    },
  };
  // Taken now, before a test's fake timers replace `Date`.
  const { Object: object, Array, Map, Set, Date, RegExp, Error, Promise, AbortController } = global;
  return {
    settings,
    registry,
    loader,
    bridge,
    realm: {
      Object: object,
      Array,
      Map,
      Set,
      Date,
      RegExp,
      Error,
      Promise,
      AbortController,
      globalThis: global,
    },
  };
}
