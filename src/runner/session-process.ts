import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { atMost } from '../container/time-limit';
import { Channel } from '../ipc/channel';
import { type Closing, type Project, type Run, type SessionMethods, socketAddress } from '../ipc/protocol';

const EXIT_LIMIT = 5000;

/** The process for session fixtures, as Jest's main process sees it. */
export class SessionProcess {
  readonly address: string;
  readonly #child: ChildProcess;
  readonly #channel: Promise<Channel<SessionMethods>>;
  readonly #exited: Promise<string>;

  constructor(run: Run, traces: boolean, start: { cwd: string; env: NodeJS.ProcessEnv }) {
    this.address = socketAddress(run, 'session');
    const child = (this.#child = fork(
      path.join(__dirname, '../session/main.js'),
      [JSON.stringify({ run, traces })],
      {
        ...start,
        detached: true,
        ...{ windowsHide: true },
        // Its output goes to stderr, since `--json` needs stdout for itself.
        stdio: ['ignore', 2, 2, 'ipc'],
        // What jest-worker passes on.
        execArgv: process.execArgv.filter((flag) => !/^--(debug|inspect)/.test(flag)),
      },
    ));
    this.#exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => resolve(signal ? `by ${signal}` : `with exit code ${code}`));
      child.on('error', (error) => resolve(`with ${error.message}`));
    });
    this.#channel = new Promise((resolve, reject) => {
      child.once('message', () => resolve(Channel.connect(this.address)));
      void this.#exited.then((how) =>
        reject(new Error(`The process for session fixtures ended ${how} as it started.`)),
      );
    });
  }

  async addProject(project: Project): Promise<void> {
    const channel = await this.#channel;
    // If the process is gone, the worker that asked finds out when it connects.
    await channel.call('addProject', project).catch(() => undefined);
  }

  /** Has the fixtures torn down, and waits for the process to end. */
  async finish(patience: () => number): Promise<Closing> {
    const channel = await this.#channel.catch(() => undefined);
    let closing: Closing | undefined;
    const finishing = channel?.call('finish', undefined).then((result) => (closing = result));
    const isResponsive = !finishing || (await channel?.whileResponsive(finishing, patience));
    channel?.destroy();
    if (closing) {
      if (this.#child.connected) this.#child.disconnect();
      if ((await atMost(this.#exited, EXIT_LIMIT)) !== undefined) return closing;
    }
    const how = isResponsive
      ? `ended ${String(await atMost(this.#exited, EXIT_LIMIT))}`
      : 'stopped answering and was killed';
    this.#killGroup();
    await this.#exited;
    const text = `The process that hosts session fixtures ${how}, so they were not all torn down.`;
    return closing ?? { failures: [{ text, file: undefined }], notes: [], trace: [] };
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
