import type { createRequire } from 'node:module';
import path from 'node:path';
import { builtInFixtures } from '../builtins/definitions';
import type { Sandbox } from '../builtins/sandbox';
import type { Realm } from '../container/instance-spec';
import { type ApiHost, createApi } from '../lifecycle/api';
import { type Loader, Registry } from '../lifecycle/registry';
import { readSettings, type Settings } from '../lifecycle/settings';
import { BRIDGE, type Bridge } from './bridge';
import type { ExtensionHost } from './extended-test';
import { whileCompiling } from '../internals/compiling';
import { isFlag } from '../internals/flags';
import type { Environment, ProjectConfig, Runtime } from '../internals/jest-types';
import { loadFile, mockFile } from '../internals/modules';
import type * as OwnModules from './own-modules';

const ENTRY_POINT = path.resolve(__dirname, '../index.js');
const OTHER_ENTRY_POINTS = ['testing', 'config', 'globals'].map((name) =>
  path.resolve(__dirname, `../${name}.js`),
);

export interface InstalledApi {
  readonly settings: Settings;
  readonly registry: Registry;
  readonly loader: Loader;
  readonly realm: Realm;
  readonly bridge: Bridge;
  readonly extensionHost: ExtensionHost;
}

export type Services = Pick<Sandbox, 'runFolder' | 'note'> & Pick<ApiHost, 'openContext'>;

/** `await using` needs these, and a sandbox on Node 20 may lack them. */
function addDisposeSymbols(sandboxSymbol: SymbolConstructor): void {
  for (const name of ['dispose', 'asyncDispose'] as const) {
    if (!(name in sandboxSymbol))
      Object.defineProperty(sandboxSymbol, name, { value: Symbol[name], configurable: true, writable: true });
  }
}

/** The file that a sandbox serves at present. */
interface User {
  from: string;
  services: Services;
}

const installations = new WeakMap<Environment, { installed: InstalledApi; user: User }>();

export function installedIn(environment: Environment): InstalledApi | undefined {
  return installations.get(environment)?.installed;
}

/**
 * Makes the package's functions available inside a sandbox. `from` is a file of the user's project. A later
 * file of the sandbox gets the same functions, since a module that stays loaded holds on to them.
 */
export function installApi(
  environment: Environment,
  runtime: Runtime,
  config: ProjectConfig,
  from: string,
  services: Services,
): InstalledApi {
  let installation = installations.get(environment);
  if (installation) {
    Object.assign(installation.user, { from, services });
    installation.installed.registry.reset();
  } else {
    const user = { from, services };
    installations.set(
      environment,
      (installation = { installed: install(environment, runtime, config, user), user }),
    );
  }
  return installation.installed;
}

/** As explicit mocks, the entry points escape `automock` and the user's transform. */
function mockEntryPoints(environment: Environment, runtime: Runtime, api: Bridge['api']): void {
  mockFile(runtime, ENTRY_POINT, () => {
    const exported = Object.getOwnPropertyDescriptors(api);
    delete exported.openFixture;
    return Object.defineProperties({}, { ...exported, __esModule: { value: true } });
  });
  let load: ((file: string) => unknown) | undefined;
  for (const file of OTHER_ENTRY_POINTS) {
    mockFile(runtime, file, () => {
      const { createOwnLoader } = require('./own-modules') as typeof OwnModules;
      return (load ??= createOwnLoader(environment.getVmContext() as object))(file);
    });
  }
}

function install(
  environment: Environment,
  runtime: Runtime,
  config: ProjectConfig,
  user: User,
): InstalledApi {
  const { global } = environment;
  const services: Services = {
    runFolder: () => user.services.runFolder(),
    note: (note) => user.services.note(note),
    openContext: () => user.services.openContext(),
  };
  const settings = readSettings(config.testEnvironmentOptions.fixturePreset, process.env);
  const jest = (): ReturnType<Sandbox['jest']> =>
    (runtime.requireModuleOrMock(user.from, '@jest/globals') as { jest: ReturnType<Sandbox['jest']> }).jest;
  const registry = new Registry(
    settings,
    builtInFixtures({ global, jest, ...services, whileCompiling: (begin) => whileCompiling(runtime, begin) }),
  );
  registry.loadOf = (file): unknown =>
    file &&
    (runtime.requireModule(file, 'module') as { createRequire: typeof createRequire }).createRequire(file)
      .cache[file];
  const api: Record<string, unknown> = createApi({
    registry,
    settings,
    env: process.env,
    isRunnerFlag: isFlag,
    noteUnexpectedPass: (text, site) =>
      services.note({ kind: 'xpassed', text, test: `xfail.within (${String(site)})` }),
    warn: (text) => services.note({ kind: 'warning', text }),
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
  mockEntryPoints(environment, runtime, api);

  const loader: Loader = {
    load: (file) => loadFile(runtime, file),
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
    extensionHost: {
      jestFunction: (name) => api[name],
      declare: (definition, extension) => registry.addFixture(definition, extension),
    },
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
