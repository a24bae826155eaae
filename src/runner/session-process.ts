import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { removeFolder } from '../builtins/run-folder';
import { atMost, limited } from '../container/time-limit';
import { jestLocation } from '../internals/installed';
import { Channel } from '../ipc/channel';
import { printFailures } from '../ipc/outbox';
import {
  type Closing,
  type FailureMethods,
  LOAD_LIMIT,
  newRun,
  type Project,
  type RunFailure,
  type SessionMethods,
  type SessionStart,
  socketAddress,
} from '../ipc/protocol';

const EXIT_LIMIT = 5000;
const SCRIPT_FLAG = /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/;

/** What jest-worker passes on, less a script that was given on the command line. */
function nodeFlags(): string[] {
  const takesValue = (flag = ''): boolean => SCRIPT_FLAG.test(flag) && !flag.includes('=');
  return process.execArgv.filter(
    (flag, at, all) =>
      !/^--(debug|inspect)/.test(flag) && !SCRIPT_FLAG.test(flag) && !takesValue(all[at - 1]),
  );
}

/** The process for session fixtures, as Jest's main process sees it. */
export class SessionProcess {
  readonly address: string;
  /** Whether it has stayed up for the next run of watch mode. */
  isKept = false;
  readonly #folder: string | undefined;
  readonly #child: ChildProcess;
  readonly #channel: Promise<Channel<SessionMethods>>;
  readonly #exited: Promise<string>;
  /** Those that come between two runs wait here for the next. */
  readonly #failures: RunFailure[] = [];

  constructor(given: SessionStart, place: { cwd: string; env: NodeJS.ProcessEnv }) {
    const start = given.isWatching ? { ...given, run: newRun(given.run.rootDir) } : given;
    this.#folder = given.isWatching ? start.run.folder : undefined;
    this.address = socketAddress(start.run, 'session');
    const child = (this.#child = fork(path.join(__dirname, '../session/main.js'), [JSON.stringify(start)], {
      cwd: place.cwd,
      env: { ...place.env, ...jestLocation() },
      detached: true,
      ...{ windowsHide: true },
      // Its output goes to stderr, since `--json` needs stdout for itself.
      stdio: ['ignore', 2, 2, 'ipc'],
      execArgv: nodeFlags(),
    }));
    this.#exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => resolve(signal ? `by ${signal}` : `with exit code ${code}`));
      child.on('error', (error) => resolve(`with ${error.message}`));
    });
    const handlers: FailureMethods = { fail: (failure) => void this.#failures.push(failure) };
    const ready = new Promise<Channel<SessionMethods>>((resolve, reject) => {
      child.once('message', () => resolve(Channel.connect(this.address, handlers)));
      void this.#exited.then((how) =>
        reject(new Error(`The process for session fixtures ended ${how} as it started.`)),
      );
    });
    this.#channel = limited(ready, LOAD_LIMIT, () => {
      throw new Error(`The process for session fixtures did not start within ${LOAD_LIMIT / 1000} seconds.`);
    });
    // Whoever needs the process is told.
    this.#channel.catch(() => undefined);
    process.on('exit', this.#printUntold);
  }

  get hasEnded(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  readonly #printUntold = (): void => printFailures(this.#failures);

  /** False if it is stuck. If it is gone, the worker that asked finds out when it connects. */
  async addProject(project: Project, patience: () => number): Promise<boolean> {
    const channel = await this.#channel;
    return channel.whileResponsive(channel.call('addProject', project), patience);
  }

  /** Never fails: `finish` tells what has become of the process. */
  tell(method: 'begin' | 'hurry'): void {
    this.#channel.then((channel) => channel.call(method, undefined)).catch(() => undefined);
  }

  /** Has the fixtures torn down and, unless some are kept, waits for the process to end. */
  async finish(patience: () => number, mayKeep: boolean): Promise<Closing> {
    const channel = await this.#channel.catch(() => undefined);
    let reply: Awaited<ReturnType<SessionMethods['finish']>> | undefined;
    const finishing = channel?.call('finish', { mayKeep }).then((result) => (reply = result));
    const isResponsive = !finishing || (await channel?.whileResponsive(finishing, patience));
    this.isKept = reply?.isKept === true;
    if (!this.isKept) await this.#end(channel, reply !== undefined, isResponsive === true);
    return { notes: [], trace: [], coverage: [], ...reply?.closing, failures: this.#failures.splice(0) };
  }

  async #end(
    channel: Channel<SessionMethods> | undefined,
    isDone: boolean,
    isResponsive: boolean,
  ): Promise<void> {
    channel?.destroy();
    if (isDone && this.#child.connected) this.#child.disconnect();
    const how = isResponsive ? ((await atMost(this.#exited, EXIT_LIMIT)) as string | undefined) : undefined;
    if (!isDone || how === undefined) {
      this.#killGroup();
      await atMost(this.#exited, EXIT_LIMIT);
    }
    if (!isDone) {
      const fate = how === undefined ? 'stopped answering and was killed' : `ended ${how}`;
      const text = `The process that hosts session fixtures ${fate}, so they were not all torn down.`;
      this.#failures.push({ text, file: undefined });
    } else if (how !== undefined && this.#failures.length === 0 && this.#child.exitCode === 1) {
      const text = 'A session fixture left an error after its teardown had ended. It is printed above.';
      this.#failures.push({ text, file: undefined });
    }
    if (this.#folder) removeFolder(this.#folder);
    process.off('exit', this.#printUntold);
  }

  /** Takes along what the fixtures started, since no teardown will stop it. */
  #killGroup(): void {
    const { pid } = this.#child;
    try {
      if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // Nothing of the group is left.
    }
  }
}
