// Jest's `testRunner`: jest-circus, with room for the environment to collect.
import { withShortCut } from '../internals/case-events';
import { circusWith } from '../internals/circus';
import type { GlobalConfig, TestRunner } from '../internals/jest-types';
import { JOIN_EVENT, type Run, RUN_KEY } from '../ipc/protocol';
import { readFlags } from '../lifecycle/settings';
import { WorkerState } from '../worker/worker-state';
import type { FileSetting } from './file-setting';
import { FixtureHost } from './fixture-environment';
import type * as Homes from './worker-home';

/** Cases are selected by name as they are collected, where a name pasted as printed need be no regular expression. */
function withValidPattern(globalConfig: GlobalConfig): GlobalConfig {
  try {
    new RegExp(globalConfig.testNamePattern ?? '');
    return globalConfig;
  } catch {
    return { ...globalConfig, testNamePattern: undefined };
  }
}

const runFile: TestRunner = async (globalConfig, config, environment, runtime, path, send) => {
  const { trace = false } = readFlags(process.env);
  const worker = WorkerState.of(
    Reflect.get(globalConfig, RUN_KEY) as Run | undefined,
    globalConfig.rootDir,
    trace,
  );
  if (worker.isStopping) throw new Error('The run was stopped.');
  worker.announce = (news): void => send?.(JOIN_EVENT, [news, config.id]);

  const host = FixtureHost.of(environment);
  try {
    const findHome: FileSetting['findHome'] = (address) =>
      (require('./worker-home') as typeof Homes).findHome(setting, address);
    const setting = { globalConfig, config, environment, runtime, path, worker, findHome };
    host.open(setting);
    const given = withValidPattern(globalConfig);
    const sendQuickly = send && withShortCut(worker.run, send);
    return host.finish(await circusWith(host)(given, config, environment, runtime, path, sendQuickly));
  } catch (error) {
    throw await host.abandon(error);
  } finally {
    await worker.afterFile(globalConfig.workerIdleMemoryLimit);
  }
};

export = runFile;
