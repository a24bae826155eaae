import type { Circus } from '@jest/types';
import { loadFromJest } from './installed';
import type { Runtime, TestRunner } from './jest-types';
import { unsupportedJest } from './unsupported';

export interface Loading {
  /** Called before each setup file and before the test file. */
  beforeLoading(): void;
  /** Takes the place of loading the test file. */
  collect(): Promise<void>;
}

const NO_ROOM =
  'jest-circus no longer asks whether a test file is an ES module, so no conftest can be loaded';

/** jest-circus awaits the loading of an ES module. Passing the test file off as one makes room to collect. */
function withRoomToCollect(runtime: Runtime, path: string, loading: Loading): Runtime {
  const overrides: Partial<Runtime> = {
    unstable_shouldLoadAsEsm(module) {
      loading.beforeLoading();
      return module === path || runtime.unstable_shouldLoadAsEsm(module);
    },
    unstable_importModule: (module) =>
      module === path ? loading.collect() : runtime.unstable_importModule(module),
    requireModule(from, ...rest) {
      if (from === path && rest.length === 0) throw unsupportedJest(NO_ROOM);
      return runtime.requireModule(from, ...rest);
    },
  };
  return new Proxy(runtime, {
    get(target, key): unknown {
      if (!(key in overrides)) {
        const member: unknown = Reflect.get(target, key);
        if (typeof member !== 'function') return member;
        Reflect.set(overrides, key, member.bind(target));
      }
      return Reflect.get(overrides, key);
    },
  });
}

/** jest-circus, with a step between loading a test file and running it. */
export function circusWith(loading: Loading): TestRunner {
  const exported = loadFromJest('jest-circus', '/runner') as TestRunner | { default: TestRunner };
  const circus = 'default' in exported ? exported.default : exported;
  return async (globalConfig, config, environment, runtime, path, send) => {
    let hasCollected = false;
    const view = withRoomToCollect(runtime, path, {
      beforeLoading: () => loading.beforeLoading(),
      collect() {
        hasCollected = true;
        return loading.collect();
      },
    });
    const result = await circus(globalConfig, config, environment, view, path, send);
    if (!hasCollected) throw unsupportedJest(NO_ROOM);
    return result;
  };
}

/** Jest prints nothing for a file whose tests were all skipped, not even a failed teardown. */
export function keepFromBeingSkipped(result: object): void {
  Object.defineProperty(result, 'skipped', { get: () => false, set: () => undefined, enumerable: true });
}

/** The time limit of a test that sets none. Jest takes over that of `jest.setTimeout` only when the run starts. */
export function defaultTimeout(global: object, state: Circus.State): number {
  return (Reflect.get(global, Symbol.for('TEST_TIMEOUT_SYMBOL')) as number | undefined) ?? state.testTimeout;
}

/** Fails the file. Jest would take an array for an error paired with a place. */
export function addFileError(state: Circus.State, error: unknown): void {
  state.unhandledErrors.push(Array.isArray(error) ? [error, undefined] : error);
}
