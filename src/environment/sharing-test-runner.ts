// Jest's `testRunner` for a file that shares a sandbox. Jest has made only stand-ins for it.
import { Failure } from '../container/failure';
import { Site } from '../definitions/site';
import type { Send } from '../internals/case-events';
import type { FileResult, TestRunner } from '../internals/jest-types';
import { readStandInConfig, type StandInRuntime } from '../internals/stand-ins';
import type { Prepared } from '../internals/start-sandbox';
import { JOIN_EVENT, type Run, RUN_KEY, STOPPED } from '../ipc/protocol';
import { readFlags } from '../lifecycle/settings';
import { inTurnOf } from '../worker/file-turns';
import { type FileTurn, newTurn, SharedSandbox } from '../worker/shared-sandbox';
import { SharedSandboxes } from '../worker/shared-sandboxes';
import { WorkerState } from '../worker/worker-state';
import { addToError, addToResult } from './earlier-files';
import { FixtureHost } from './fixture-environment';
import runFile from './test-runner';

async function runIn(
  sandbox: SharedSandbox,
  file: Prepared,
  turn: FileTurn,
  worker: WorkerState,
  send: Send | undefined,
): Promise<FileResult> {
  const { environment, runtime } = sandbox;
  // The sandbox must outlast the file, however much memory it holds.
  const globalConfig = { ...file.globalConfig, workerIdleMemoryLimit: undefined };
  const run = async (): Promise<FileResult> => {
    try {
      return await runFile(globalConfig, file.config, environment, runtime, file.path, send);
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

async function runShared(
  key: string,
  file: Prepared,
  worker: WorkerState,
  send: Send | undefined,
): Promise<FileResult> {
  const { path, globalConfig } = file;
  const sandboxes = SharedSandboxes.of(worker, path);
  const turn = newTurn(path);
  const sandbox = await inTurnOf(turn, () => sandboxes.obtain(key, file, false));
  try {
    const result = await runIn(sandbox, file, turn, worker, send);
    if (turn.refusal) failFor(turn.refusal, result);
    addToResult(result, sandbox.history, globalConfig.rootDir);
    return result;
  } catch (error) {
    if (!turn.refusal || turn.hasStarted) throw addToError(error, sandbox.history, globalConfig.rootDir);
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
}

const runSharedFile: TestRunner = async (globalConfig, standInConfig, { global }, runtime, path, send) => {
  const { key, config } = readStandInConfig(standInConfig);
  const standIn = runtime as unknown as StandInRuntime;
  const [, , resolver, , , coverageOptions] = standIn.given;
  const { console, process: { exit } = {} } = global as { console: Console; process?: { exit?: unknown } };
  const file = { globalConfig, config, path, resolver, coverageOptions, console, exit, standIn };

  const run = Reflect.get(globalConfig, RUN_KEY) as Run;
  const worker = WorkerState.of(run, globalConfig.rootDir, readFlags(process.env).trace === true);
  if (worker.isStopping) throw new Error(STOPPED);
  worker.announce = (news): void => send?.(JOIN_EVENT, [news]);
  try {
    return await runShared(key, file, worker, send);
  } finally {
    await worker.afterFile(globalConfig.workerIdleMemoryLimit);
  }
};

export = runSharedFile;
