import fs from 'node:fs';
import net from 'node:net';
import { isMainThread, threadId } from 'node:worker_threads';
import { makePrivateFolder } from '../builtins/run-folder';
import { Channel } from '../ipc/channel';
import { type CoordinatorMethods, type Run, socketAddress, type WorkerMethods } from '../ipc/protocol';

const ORPHAN_POLL = 200;

/** A worker's way to the coordinator: a socket from a worker, or plain calls when tests run in band. */
export interface RunnerLink {
  call<Name extends keyof CoordinatorMethods>(
    method: Name,
    argument: Parameters<CoordinatorMethods[Name]>[0],
  ): Promise<Awaited<ReturnType<CoordinatorMethods[Name]>>>;
}

export interface WorkerEvents extends WorkerMethods {
  /** Jest's main process is gone, or has let go of this worker. */
  disconnected(): void;
}

/**
 * The worker listens and the main process connects. Listening takes effect at once, so the link exists even
 * if the worker then stays busy with synchronous tests. The address is missing if it cannot listen.
 */
export function openRunnerLink(run: Run, events: WorkerEvents): RunnerLink & { address: string | undefined } {
  let isListening = false;
  let channel: Channel<CoordinatorMethods> | undefined;
  const address = socketAddress(run, `w${process.pid}-${threadId}`);
  const connected = new Promise<Channel<CoordinatorMethods>>((resolve, reject) => {
    if (process.platform !== 'win32') makePrivateFolder(run.folder);
    const server = net.createServer();
    const stop = (): void => {
      clearInterval(poll);
      server.close();
    };
    const poll = setInterval(() => {
      if (!isMainThread || process.connected) return;
      stop();
      reject(new Error("Jest's main process has ended."));
      events.disconnected();
    }, ORPHAN_POLL);
    server.on('error', (error) => (stop(), reject(error)));
    server.once('connection', (socket) => {
      stop();
      channel = new Channel<CoordinatorMethods>(socket, events);
      void channel.closed.then(() => events.disconnected());
      resolve(channel);
    });
    isListening = server.listen({ path: address, exclusive: true }).listening;
  });
  // Without a link, narrow fixtures still work; the wide ones report this error when they are asked for.
  connected.catch(() => undefined);
  return {
    address: isListening ? address : undefined,
    // At once if it can: the process may exit before the next microtask.
    call: (method, argument) =>
      channel?.call(method, argument) ?? connected.then((later) => later.call(method, argument)),
  };
}

/** For an orphaned worker. The last one to leave finds the folder empty. */
export function removeIfEmpty({ folder }: Run): void {
  try {
    fs.rmdirSync(folder);
  } catch {
    // Another process of the run still has a socket there, and removes the folder after it.
  }
}
