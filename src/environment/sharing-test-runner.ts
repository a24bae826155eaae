// Jest's `testRunner` for a file that shares a sandbox. Jest has made only stand-ins for it.
import { Failure } from '../container/failure';
import { shortPath, Site } from '../definitions/site';
import { keepFromBeingSkipped } from '../internals/circus';
import type { FileResult, TestRunner } from '../internals/jest-types';
import { readStandInConfig, type StandInRuntime } from '../internals/stand-ins';
import type { Prepared, SandboxParts } from '../internals/start-sandbox';
import { JOIN_EVENT, type Run, RUN_KEY, STOPPED } from '../ipc/protocol';
import { readFlags } from '../lifecycle/settings';
import { inTurnOf } from '../worker/file-turns';
import { inPrivateSandbox } from '../worker/private-sandbox';
import { newTurn, type SharedSandbox } from '../worker/shared-sandbox';
import { SharedSandboxes } from '../worker/shared-sandboxes';
import { WorkerState } from '../worker/worker-state';
import { addToError, addToResult } from './earlier-files';
import { FixtureHost } from './fixture-environment';
import runFile from './test-runner';

type RunFile = (parts: SandboxParts) => Promise<FileResult>;

/** A test may have caught the refusal, or may have been expected to fail. */
function failFor(refusal: Error, result: FileResult): void {
  keepFromBeingSkipped(result);
  if (result.failureMessage?.includes('@isolate')) return;
  const text = String(refusal.stack).replace(/^/gm, '    ');
  result.testExecError ??= { message: refusal.message, stack: refusal.stack };
  result.failureMessage = `${result.failureMessage ?? ''}\n  ● Test suite failed to run\n\n${text}\n`;
}

/** Gives nothing if the file reached for the module registry as it loaded. No test has run, so it can start over. */
async function runShared(
  key: string,
  file: Prepared,
  worker: WorkerState,
  run: RunFile,
): Promise<FileResult | undefined> {
  const { path, globalConfig } = file;
  const sandboxes = SharedSandboxes.of(worker, path);
  if (sandboxes.isImpossible) return undefined;
  const report = (error: unknown): void =>
    worker.outbox.report(new Failure('An assertion failed after its test had ended', error, Site.builtIn));
  const turn = newTurn(path);
  let sandbox: SharedSandbox | undefined;
  try {
    const shared = (sandbox = await inTurnOf(turn, () => sandboxes.obtain(key, file, false)));
    const result = await inTurnOf(turn, () => shared.serve(file, turn, () => run(shared), report));
    file.standIn.coverage = shared.takeCoverage();
    if (turn.refusal) failFor(turn.refusal, result);
    addToResult(result, shared.history, globalConfig.rootDir);
    return result;
  } catch (error) {
    if (sandboxes.givesUpOn(error) || (turn.refusal && !turn.hasStarted)) return undefined;
    throw addToError(error, sandbox?.history ?? [], globalConfig.rootDir);
  } finally {
    sandbox?.history.push(path);
    for (const error of turn.stuckSpies ?? [])
      worker.outbox.report(
        new Failure(`A spy could not be restored after ${shortPath(path)}`, error, Site.builtIn),
      );
    if (!sandbox?.isUsable) await sandboxes.discard(key).catch(worker.outbox.report);
  }
}

const runSharedFile: TestRunner = async (globalConfig, standInConfig, { global }, given, path, send) => {
  const { key, config } = readStandInConfig(standInConfig);
  const standIn = given as unknown as StandInRuntime;
  const [, , resolver, , , coverageOptions] = standIn.given;
  const { console, process: { exit } = {} } = global as { console: Console; process?: { exit?: unknown } };
  const file = { globalConfig, config, path, resolver, coverageOptions, console, exit, standIn };

  const thisRun = Reflect.get(globalConfig, RUN_KEY) as Run;
  const worker = WorkerState.of(thisRun, globalConfig.rootDir, readFlags(process.env).trace === true);
  if (worker.isStopping) throw new Error(STOPPED);
  worker.announce = (news): void => send?.(JOIN_EVENT, [news, config.id]);
  // The sandbox must outlast the file, however much memory it holds.
  const withoutLimit = { ...globalConfig, workerIdleMemoryLimit: undefined };
  const run: RunFile = ({ environment, runtime }) =>
    runFile(withoutLimit, config, environment, runtime, path, send).finally(() =>
      FixtureHost.of(environment).close(),
    );
  try {
    return (await runShared(key, file, worker, run)) ?? (await inPrivateSandbox(file, run));
  } finally {
    await worker.afterFile(globalConfig.workerIdleMemoryLimit);
  }
};

export = runSharedFile;
