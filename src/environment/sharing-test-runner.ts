// Jest's `testRunner` for a file that shares a sandbox. Jest has made only stand-ins for it.
import { Failure } from '../container/failure';
import { Site } from '../definitions/site';
import type { Send } from '../internals/case-events';
import type { FileResult, TestRunner } from '../internals/jest-types';
import { readStandInConfig, type StandInRuntime } from '../internals/stand-ins';
import type { Prepared } from '../internals/start-sandbox';
import { JOIN_EVENT, type Run, RUN_KEY } from '../ipc/protocol';
import { readFlags } from '../lifecycle/settings';
import { inTurnOf } from '../worker/file-turns';
import { type FileTurn, SharedSandbox } from '../worker/shared-sandbox';
import { SharedSandboxes } from '../worker/shared-sandboxes';
import { WorkerState } from '../worker/worker-state';
import { addToError, addToResult } from './earlier-files';
import { FixtureHost } from './fixture-environment';
import runFile from './test-runner';

const newTurn = (path: string): FileTurn => ({ path, isOver: false, hasStarted: false, refusal: undefined });

async function runIn(
  sandbox: SharedSandbox,
  file: Prepared,
  turn: FileTurn,
  worker: WorkerState,
  send: Send | undefined,
): Promise<FileResult> {
  const { environment, runtime } = sandbox;
  const run = async (): Promise<FileResult> => {
    try {
      return await runFile(file.globalConfig, file.config, environment, runtime, file.path, send);
    } finally {
      await FixtureHost.of(environment).close();
    }
  };
  const report = (error: unknown): void =>
    worker.outbox.report(new Failure('An assertion failed after its test had ended', error, Site.builtIn));
  const result = await inTurnOf(turn, () => sandbox.serve(file, turn, run, report));
  file.standIn.coverage = sandbox.takeCoverage();
  return result;
}

/** A test may have caught the refusal, or may have been expected to fail. */
function failFor(refusal: Error, result: FileResult): void {
  if (result.failureMessage?.includes('@isolate')) return;
  const text = String(refusal.stack).replace(/^/gm, '    ');
  result.testExecError ??= { message: refusal.message, stack: refusal.stack };
  result.failureMessage = `${result.failureMessage ?? ''}\n  ● Test suite failed to run\n\n${text}\n`;
}

const runSharedFile: TestRunner = async (globalConfig, standInConfig, { global }, standIn, path, send) => {
  const { key, config } = readStandInConfig(standInConfig);
  const { rootDir } = globalConfig;
  const { console, process: { exit } = {} } = global as Partial<typeof global>;
  const file = {
    globalConfig,
    config,
    path,
    console,
    exit,
    standIn: standIn as unknown as StandInRuntime,
  } as Prepared;
  const run = Reflect.get(globalConfig, RUN_KEY) as Run;
  const worker = WorkerState.of(run, rootDir, readFlags(process.env).trace === true);
  if (worker.isStopping) throw new Error('The run was stopped.');
  worker.announce = (address): void => send?.(JOIN_EVENT, [address]);

  const sandboxes = SharedSandboxes.of(worker);
  const turn = newTurn(path);
  const sandbox = await inTurnOf(turn, () => sandboxes.obtain(key, file));
  try {
    const result = await runIn(sandbox, file, turn, worker, send);
    if (turn.refusal) failFor(turn.refusal, result);
    addToResult(result, sandbox.history, rootDir);
    return result;
  } catch (error) {
    if (!turn.refusal || turn.hasStarted) throw addToError(error, sandbox.history, rootDir);
  } finally {
    sandbox.history.push(path);
    if (!sandbox.isUsable) await sandboxes.discard(key).catch(worker.outbox.report);
  }

  // It reached for the module registry as it loaded. No test has run, so it can start over.
  const own = await SharedSandbox.make(file, true);
  try {
    return await runIn(own, file, newTurn(path), worker, send);
  } finally {
    await sandboxes.end(own);
  }
};

export = runSharedFile;
