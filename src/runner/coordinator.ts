import { createHash } from 'node:crypto';
import { removeFolder } from '../builtins/run-folder';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { Channel } from '../ipc/channel';
import { type LockAccount, LockTable } from '../ipc/lock-table';
import {
  type Closing,
  type CoordinatorMethods,
  type Project,
  type Run,
  SILENCE_MARGIN,
  type WorkerMethods,
} from '../ipc/protocol';
import type * as Session from './session-process';
import { WorkerState } from '../worker/worker-state';
import type { RunnerLink } from '../worker/runner-link';

export interface ProjectContext {
  readonly config: ProjectConfig;
  readonly moduleMap: { toJSON(): unknown };
}

/** The settings that decide what a conftest's code means. */
function keyOf(config: ProjectConfig): string {
  const { transform, moduleNameMapper, modulePaths, resolver, globals, setupFiles, testEnvironmentOptions } =
    config;
  const { options } = (testEnvironmentOptions.fixturePreset ?? {}) as { options?: unknown };
  const parts = [transform, moduleNameMapper, modulePaths, resolver, globals, setupFiles, options];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** In Jest's main process: knows who holds fixtures, and ends them in order. */
export class Coordinator {
  readonly #closing: Closing = { failures: [], notes: [], trace: [] };
  readonly #workers = new Set<Channel<WorkerMethods>>();
  readonly #locks = new LockTable();
  readonly #start: { cwd: string; env: NodeJS.ProcessEnv };
  #local: WorkerState | undefined;
  #session: Session.SessionProcess | undefined;
  #longestLimit: number;
  #finishing: Promise<Closing> | undefined;
  #isOver = false;

  constructor(
    private readonly run: Run,
    private readonly globalConfig: GlobalConfig,
    private readonly projects: ReadonlyMap<string, ProjectContext>,
    private readonly traces: boolean,
  ) {
    // Taken now: in band, a test may have changed both by the time that a session fixture is needed.
    this.#start = { cwd: process.cwd(), env: { ...process.env, JEST_WORKER_ID: undefined } };
    this.#longestLimit = globalConfig.testTimeout ?? 5000;
  }

  /** `guard` is called before the first fixture is set up. */
  hostInBand(guard: () => void): void {
    const methods = this.#methods(this.#locks.openAccount(), () => undefined);
    const call = (method: keyof CoordinatorMethods, argument: never): Promise<unknown> =>
      Promise.resolve().then((): unknown => methods[method](argument));
    this.#local = WorkerState.inBand(this.run, this.traces, { link: { call } as RunnerLink, guard });
  }

  join(address: string): void {
    let isHolding = false;
    const locks = this.#locks.openAccount();
    const worker = Channel.connect<WorkerMethods>(
      address,
      this.#methods(locks, (holds) => (isHolding = holds)),
    );
    this.#workers.add(worker);
    void worker.closed.then(() => {
      this.#workers.delete(worker);
      locks.unlockAll();
      if (isHolding)
        this.#closing.notes.push({
          kind: 'warning',
          text: 'A worker ended before its worker fixtures were torn down.',
        });
    });
    // The worker takes the closed link as the sign to tear down and end.
    if (this.#isOver) worker.destroy();
  }

  #methods(locks: LockAccount, holding: (isHolding: boolean) => void): CoordinatorMethods {
    return {
      lock: (claim) => locks.lock(claim),
      unlock: (id) => locks.unlock(id),
      holding,
      project: (id) => this.#project(id),
      session: (id) => this.#startSession(id),
      limit: (milliseconds) => void (this.#longestLimit = Math.max(this.#longestLimit, milliseconds)),
      closing: (closing) => this.#record(closing),
    };
  }

  #record({ failures, notes, trace }: Closing): void {
    this.#closing.failures.push(...failures);
    this.#closing.notes.push(...notes);
    this.#closing.trace.push(...trace);
  }

  #project(id: string): Project {
    const { config, moduleMap } = this.projects.get(id) as ProjectContext;
    // As JSON, the way Jest itself sends a configuration to a worker.
    return JSON.parse(
      JSON.stringify({
        key: keyOf(config),
        config,
        globalConfig: this.globalConfig,
        moduleMap: moduleMap.toJSON(),
      }),
    ) as Project;
  }

  async #startSession(projectId: string): Promise<{ address: string; key: string }> {
    if (this.#finishing && !this.#session) throw new Error('The run was stopped.');
    const project = this.#project(projectId);
    this.#session ??= new (require('./session-process') as typeof Session).SessionProcess(
      this.run,
      this.traces,
      this.#start,
    );
    await this.#session.addProject(project);
    return { address: this.#session.address, key: project.key };
  }

  /** Tears down the workers' fixtures, then the session's. */
  finish(): Promise<Closing> {
    return (this.#finishing ??= this.#finish());
  }

  async #finish(): Promise<Closing> {
    const patience = (): number => this.#longestLimit + SILENCE_MARGIN;
    const stop = async (worker: Channel<WorkerMethods>): Promise<void> => {
      if (!(await worker.whileResponsive(worker.call('shutDown', undefined), patience))) {
        this.#closing.failures.push({
          text: 'A worker stopped answering, so its fixtures may not all be torn down.',
          file: undefined,
        });
      }
      worker.destroy();
      await worker.closed;
    };
    const stopWorkers = async (): Promise<void> => {
      while (this.#workers.size > 0) await Promise.all(Array.from(this.#workers, stop));
    };
    this.#locks.close();
    await this.#local?.shutDown();
    await stopWorkers();
    if (this.#session) this.#record(await this.#session.finish(patience));
    // When the run is cut short, a worker may have begun its first set-up meanwhile.
    await stopWorkers();
    this.#isOver = true;
    removeFolder(this.run.folder);
    return this.#closing;
  }
}
