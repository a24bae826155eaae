import { LateWork } from '../container/scope';
import { UsageError } from '../definitions/usage-error';
import { isJestSandbox } from '../internals/sandbox-globals';
import { createApi } from '../lifecycle/api';
import { Registry } from '../lifecycle/registry';
import { readSettings } from '../lifecycle/settings';
import { Level } from '../planning/level';
import { JEST_FUNCTIONS, MISSING_PRESET } from './bridge';
import { createTest } from './extended-test';

const DEFAULT_TIMEOUT = 5000;

function createStandaloneApi(): Record<string, unknown> {
  const settings = readSettings(undefined, {});
  const registry = new Registry(settings, []);
  const refuse = (): never => {
    throw new UsageError(MISSING_PRESET);
  };
  const unavailable: object = new Proxy(refuse, {
    get: (target, key): unknown => Reflect.get(target, key) ?? (key === 'then' ? undefined : unavailable),
  });
  const api = createApi({
    registry,
    settings,
    env: process.env,
    isRunnerFlag: () => false,
    noteUnexpectedPass: () => undefined,
    openContext: () => ({
      registry,
      level: registry.settle(new Level('file', process.cwd())),
      surroundings: { realm: globalThis, lateWork: new LateWork(), observer: undefined },
      timeout: DEFAULT_TIMEOUT,
    }),
  });
  // Under Jest without the preset, an autouse fixture or a hook would silently never run.
  const inert = isJestSandbox(globalThis) ? ['fixture', 'hook'] : [];
  const test = createTest({ jestFunction: () => unavailable, declare: registry.addFixture.bind(registry) });
  return {
    ...api,
    ...Object.fromEntries([...JEST_FUNCTIONS, ...inert].map((name) => [name, unavailable])),
    test,
    it: test,
  };
}

/** Outside Jest, as in a script or `globalSetup`, fixtures can be defined and opened, but no tests declared. */
export const standaloneApi = createStandaloneApi();
