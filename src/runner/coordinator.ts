import { removeFolder } from '../builtins/run-folder';
import { shortPath } from '../definitions/site';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { Channel } from '../ipc/channel';
import { type LockAccount, LockTable } from '../ipc/lock-table';
import {
  type Announcement,
  type Closing,
  type CoordinatorMethods,
  type Project,
  type Run,
  type RunFailure,
  SILENCE_MARGIN,
  STOPPED,
  type WorkerMethods,
} from '../ipc/protocol';
import type { RunnerLink } from '../worker/runner-link';
import { WorkerState } from '../worker/worker-state';
import type * as Keys from './project-key';
import type * as Session from './session-process';

export interface ProjectContext {
  readonly config: ProjectConfig;
  readonly moduleMap: { toJSON(): unknown };
}

/** What a process that runs test files has up. */
interface Holdings {
  hasWorkerFixtures: boolean;
  /** The running file, if it has set up a fixture. */
  file: string | undefined;
  /** Its project's id, since another project may be running the same file. */
  project?: string;
}

interface JoinedWorker {
  readonly channel: Channel<WorkerMethods>;
  readonly pid: number;
  readonly holdings: Holdings;
}

/** The process that holds `keepAlive` fixtures between two runs of watch mode. */
let keptSession: Session.SessionProcess | undefined;

/** In Jest's main process: knows who holds fixtures, and ends them in order. */
export class Coordinator {
  readonly #closing: Closing = { failures: [], notes: [], trace: [], coverage: [] };
  /** By address. */
  readonly #workers = new Map<string, JoinedWorker>();
  readonly #described = new Map<string, Project>();
  readonly #locks = new LockTable();
  readonly #place: { cwd: string; env: NodeJS.ProcessEnv };
  readonly #isWatching: boolean;
  readonly #localHoldings: Holdings = { hasWorkerFixtures: false, file: undefined };
  #local: WorkerState | undefined;
  #session: Session.SessionProcess | undefined;
  /** The end of a kept process that has died between two runs. */
  readonly #burial: Promise<void> | undefined;
  #longestLimit: number;
  #finishing: Promise<Closing> | undefined;
  #isHurried = false;
  #isOver = false;

  constructor(
    private readonly run: Run,
    private readonly globalConfig: GlobalConfig,
    private readonly projects: ReadonlyMap<string, ProjectContext>,
    private readonly changes: Project['changes'],
    private readonly traces: boolean,
  ) {
    // Taken now: in band, a test may have changed both by the time that a session fixture is needed.
    this.#place = { cwd: process.cwd(), env: { ...process.env, JEST_WORKER_ID: undefined } };
    this.#longestLimit = globalConfig.testTimeout ?? 5000;
    this.#isWatching = globalConfig.watch || globalConfig.watchAll;
    if (keptSession?.hasEnded) this.#burial = keptSession.finish(this.#patience, false).then(this.#record);
    else (this.#session = keptSession)?.tell('begin');
    keptSession = undefined;
  }

  /** `guard` is called before the first fixture is set up. */
  hostInBand(guard: () => void): void {
    const methods = this.#methods(this.#locks.openAccount(), this.#localHoldings);
    const call = (method: keyof CoordinatorMethods, argument: never): Promise<unknown> =>
      new Promise((resolve) => resolve(methods[method](argument)));
    this.#local = WorkerState.inBand(this.run, this.traces, {
      link: { call } as RunnerLink,
      guard,
      detectsHandles: this.globalConfig.detectOpenHandles,
    });
  }

  /** A file in a worker is about to set up its first fixture, or to take a lock. */
  join({ address, pid }: NonNullable<Announcement['worker']>, file: string, project: string): void {
    const { holdings } = this.#workers.get(address) ?? this.#connect(address, pid);
    Object.assign(holdings, { file, project });
  }

  fileEnded(file: string, project: string): void {
    for (const { holdings } of this.#workers.values())
      if (holdings.file === file && holdings.project === project) holdings.file = undefined;
  }

  #connect(address: string, pid: number): JoinedWorker {
    const holdings: Holdings = { hasWorkerFixtures: false, file: undefined };
    const locks = this.#locks.openAccount();
    const channel = Channel.connect<WorkerMethods>(address, this.#methods(locks, holdings));
    const worker = { channel, pid, holdings };
    this.#workers.set(address, worker);
    void channel.closed.then(() => {
      this.#workers.delete(address);
      locks.unlockAll();
      // Jest starts another worker, in which the file may well pass.
      if (holdings.hasWorkerFixtures) this.#fail('A worker ended before its worker fixtures were torn down.');
      else if (holdings.file !== undefined)
        this.#fail(
          `A worker ended in the middle of ${shortPath(holdings.file)}, without tearing down its fixtures.`,
        );
    });
    // The worker takes the closed link as the sign to tear down and end.
    if (this.#isOver) channel.destroy();
    return worker;
  }

  #methods(locks: LockAccount, holdings: Holdings): CoordinatorMethods {
    return {
      lock: (claim) => locks.lock(claim),
      unlock: (id) => locks.unlock(id),
      holding: () => void (holdings.hasWorkerFixtures = true),
      project: (id) => this.#project(id),
      session: (id) => this.#joinSession(id),
      limit: (milliseconds) => void (this.#longestLimit = Math.max(this.#longestLimit, milliseconds)),
      fail: (failure) => {
        if (this.#isOver) throw new Error(STOPPED);
        this.#closing.failures.push(failure);
      },
      closing: (closing) => {
        Object.assign(holdings, { hasWorkerFixtures: false, file: undefined });
        this.#record(closing);
      },
    };
  }

  #fail(text: string): void {
    this.#closing.failures.push({ text, file: undefined });
  }

  readonly #record = ({ failures, notes, trace, coverage }: Closing): void => {
    this.#closing.failures.push(...failures);
    this.#closing.notes.push(...notes);
    this.#closing.coverage.push(...coverage);
    for (const event of trace) this.#closing.trace.push(event);
  };

  readonly #patience = (): number => this.#longestLimit + SILENCE_MARGIN;

  #project(id: string): Project {
    let project = this.#described.get(id);
    if (!project) {
      const { config, moduleMap: live } = this.projects.get(id) as ProjectContext;
      const { globalConfig, changes } = this;
      const moduleMap = live.toJSON();
      const key = (require('./project-key') as typeof Keys).projectKey(config, moduleMap);
      // As JSON, the way Jest itself sends a configuration to a worker.
      project = JSON.parse(JSON.stringify({ key, config, globalConfig, moduleMap, changes })) as Project;
      this.#described.set(id, project);
    }
    return project;
  }

  /** Starts the process for session fixtures, unless it is there. `expected`: the project that is about to need it. */
  startSession(expected?: ProjectConfig): Session.SessionProcess {
    const { SessionProcess } = require('./session-process') as typeof Session;
    const preload = expected?.transform.map(([, transformer]) => transformer);
    const start = { run: this.run, traces: this.traces, isWatching: this.#isWatching, preload };
    return (this.#session ??= new SessionProcess(start, this.#place));
  }

  async #joinSession(projectId: string): Promise<{ address: string; key: string }> {
    if (this.#isOver || (this.#finishing && !this.#session)) throw new Error(STOPPED);
    const session = this.startSession();
    const project = this.#project(projectId);
    await session.addProject(project, this.#patience);
    return { address: session.address, key: project.key };
  }

  /** After a signal: shortens every wait in the other processes, and keeps nothing alive. */
  hurry(): void {
    this.#isHurried = true;
    for (const { channel } of this.#workers.values()) channel.call('hurry', undefined).catch(() => undefined);
    this.#session?.tell('hurry');
  }

  /** What would go untold if the process ended now. */
  get untold(): RunFailure[] {
    const text = 'Jest was made to exit before its worker fixtures were torn down.';
    return [
      ...this.#closing.failures,
      ...(this.#localHoldings.hasWorkerFixtures ? [{ text, file: undefined }] : []),
    ];
  }

  /** Tears down the workers' fixtures, then the session's. */
  finish(): Promise<Closing> {
    return (this.#finishing ??= this.#finish());
  }

  async #finish(): Promise<Closing> {
    this.#locks.close();
    await this.#local?.shutDown();
    await this.#stopWorkers();
    await this.#burial;
    const session = this.#session;
    if (session) {
      this.#record(await session.finish(this.#patience, !this.#isHurried));
      if (session.isKept) keptSession = session;
    }
    // When the run is cut short, a worker may have begun its first set-up meanwhile.
    await this.#stopWorkers();
    await this.#local?.leave();
    this.#isOver = true;
    removeFolder(this.run.folder);
    return this.#closing;
  }

  async #stopWorkers(): Promise<void> {
    while (this.#workers.size > 0)
      await Promise.all(Array.from(this.#workers.values(), (each) => this.#stop(each)));
  }

  async #stop({ channel, pid, holdings }: JoinedWorker): Promise<void> {
    if (!(await channel.whileResponsive(channel.call('shutDown', undefined), this.#patience))) {
      Object.assign(holdings, { hasWorkerFixtures: false, file: undefined });
      this.#fail('A worker stopped answering, so its fixtures may not all be torn down.');
      // It handles signals, which it cannot do in a loop, so it would outlive Jest. A thread ends with the process.
      if (pid !== process.pid) killNow(pid);
    }
    channel.destroy();
    await channel.closed;
  }
}

function killNow(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended meanwhile.
  }
}
