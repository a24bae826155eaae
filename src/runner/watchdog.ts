import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { STOP_LIMIT } from '../ipc/protocol';
import { ECHO_WINDOW, LISTENER_GRACE, LONGEST_STOP, type SignalBackstop, SIGNALS } from '../ipc/signals';

export interface WatchdogData {
  readonly flags: Readonly<Record<'isArmed' | 'isHeard', Int32Array>>;
  readonly signals: readonly NodeJS.Signals[];
  readonly echoWindow: number;
  /** How long the main thread may take to notice a signal, and to end. */
  readonly unheardLimit: number;
  readonly limit: number;
}

const newFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

function raise(flag: Int32Array): void {
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
}

/**
 * In band, tests run in the thread that handles signals, where a loop would put those off for ever. This keeps
 * watch from another thread. Where Node does not allow that, it does nothing.
 */
export class Watchdog implements SignalBackstop {
  readonly #flags = { isArmed: newFlag(), isHeard: newFlag() };
  #thread: Worker | undefined;

  /** It takes a moment, so call it ahead of `arm` if that is likely to come. */
  start(): void {
    if (this.#thread) return;
    const workerData: WatchdogData = {
      flags: this.#flags,
      signals: SIGNALS,
      echoWindow: ECHO_WINDOW,
      unheardLimit: STOP_LIMIT,
      limit: LONGEST_STOP + LISTENER_GRACE + ECHO_WINDOW,
    };
    const options = { workerData, execArgv: ['--expose-internals'], env: {}, stdout: true, stderr: true };
    try {
      this.#thread = new Worker(path.join(__dirname, 'watchdog-main.js'), options).on(
        'error',
        () => undefined,
      );
      this.#thread.unref();
    } catch {
      // Node's permission model forbids threads.
    }
  }

  arm(): void {
    this.start();
    raise(this.#flags.isArmed);
  }

  heard(): void {
    raise(this.#flags.isHeard);
  }

  async stop(): Promise<void> {
    await this.#thread?.terminate();
  }
}
