// Jest's `testRunner`: jest-circus, with a step between loading a test file and running it.
import { dropOwnFrames } from '../definitions/site';
import { readFlags } from '../lifecycle/settings';
import { loadFromJest } from '../internals/installed';
import type { Environment, GlobalConfig, ProjectConfig, Runtime } from '../internals/jest-types';
import { printNow } from '../ipc/outbox';
import { JOIN_EVENT, type Run, RUN_KEY } from '../ipc/protocol';
import { WorkerState } from '../worker/worker-state';
import { type Send, withShortCut } from '../internals/case-events';
import { FileRun } from './file-run';
import { type Handler, inTurn, joinJestHandlers } from '../internals/handlers';
import { dropFromResult } from './own-frames';
import type { FileResult } from '../internals/jest-types';
import { formatNotes } from '../lifecycle/summary';

type TestRunner = (
  globalConfig: GlobalConfig,
  config: ProjectConfig,
  environment: Environment,
  runtime: Runtime,
  path: string,
  send?: Send,
) => Promise<FileResult>;

/** Fixtures go down during these, and another handler may want them still up, say for a screenshot. */
const OTHERS_FIRST = new Set([
  'test_fn_success',
  'test_fn_failure',
  'hook_success',
  'hook_failure',
  'run_describe_finish',
]);

/** Works with any environment, since a docblock or the configuration may choose another than ours. */
function listen(environment: Environment, file: FileRun): void {
  const theirs = environment.handleTestEvent?.bind(environment);
  const ours: Handler = (event, state) => file.handle(event, state);
  if (!theirs) {
    environment.handleTestEvent = ours;
    return;
  }
  const [oursFirst, theirsFirst] = [inTurn([ours, theirs]), inTurn([theirs, ours])];
  environment.handleTestEvent = (event, state) =>
    (OTHERS_FIRST.has(event.name) ? theirsFirst : oursFirst)(event, state);
}

/** jest-circus awaits the loading of an ES module. Passing the test file off as one makes room to collect. */
function withCollection(runtime: Runtime, path: string, file: FileRun, onReady: () => void): Runtime {
  let isReady = false;
  const overrides: Partial<Runtime> = {
    unstable_shouldLoadAsEsm(module) {
      // The first such question comes when jest-circus has set itself up, before any setup file of the user's.
      if (!isReady) onReady();
      isReady = true;
      return module === path || runtime.unstable_shouldLoadAsEsm(module);
    },
    unstable_importModule: (module) =>
      module === path ? file.prepare() : runtime.unstable_importModule(module),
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

const runFile: TestRunner = async (globalConfig, config, environment, runtime, path, send) => {
  const { trace = false } = readFlags(process.env);
  const worker = WorkerState.of(
    Reflect.get(globalConfig, RUN_KEY) as Run | undefined,
    globalConfig.rootDir,
    trace,
  );
  if (worker.isStopping) throw new Error('The run was stopped.');
  const file = new FileRun({ globalConfig, config, environment, runtime, path, worker });
  worker.suite = file.suite;
  worker.announce = (address): void => send?.(JOIN_EVENT, [address]);
  listen(environment, file);

  const exported = loadFromJest('jest-circus', '/runner') as TestRunner | { default: TestRunner };
  const circus = 'default' in exported ? exported.default : exported;
  try {
    // Selecting by name is done here, since a name pasted as printed may be no regular expression.
    const unfiltered = { ...globalConfig, testNamePattern: undefined };
    const view = withCollection(runtime, path, file, () => joinJestHandlers(environment.global));
    const sendQuickly = send && withShortCut(worker.run, send);
    const result = await circus(unfiltered, config, environment, view, path, sendQuickly);
    dropFromResult(result, config.rootDir);
    // Jest prints nothing for a file whose tests were all skipped, not even a failed teardown.
    if (result.testExecError)
      Object.defineProperty(result, 'skipped', { get: () => false, set: () => undefined, enumerable: true });
    const report = file.report();
    if (worker.hasRunner) result.fixturePreset = report;
    else printNow(formatNotes(report.notes));
    return result;
  } catch (error) {
    throw await file.abandon(dropOwnFrames(error));
  } finally {
    await worker.afterFile(globalConfig.workerIdleMemoryLimit);
  }
};

export = runFile;
