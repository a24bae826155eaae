// The entry point of the process that hosts session fixtures. It has a process group of its own, so that it
// survives whatever ends Jest, and then tears the fixtures down.
import net from 'node:net';
import { makePrivateFolder, removeFolder, RunFolder } from '../builtins/run-folder';
import { atMost, shortenLimits } from '../container/time-limit';
import { preload } from '../internals/start-runtime';
import { Channel } from '../ipc/channel';
import { Outbox, printFailures } from '../ipc/outbox';
import {
  type FailureMethods,
  LOAD_LIMIT,
  ORPHAN_LIMIT,
  type SessionStart,
  SILENCE_MARGIN,
  socketAddress,
  STOP_LIMIT,
} from '../ipc/protocol';
import { StrayErrors } from '../ipc/stray-errors';
import { SessionFixtures } from './session-fixtures';

const start = JSON.parse(process.argv[2] ?? '') as SessionStart;
// In watch mode the temporary folders of kept fixtures outlast the runs, so this process owns them.
const run = start.isWatching ? { ...start.run, pid: process.pid } : start.run;
const clients = new Set<Channel<FailureMethods>>();
/** The first to connect, since the workers get the address from it. */
let runner: Channel<FailureMethods> | undefined;
let ending: Promise<never> | undefined;

const outbox = new Outbox(run, start.traces, () => runner);
const strays = new StrayErrors(outbox.report);
const fixtures = new SessionFixtures(outbox, strays, start.isWatching, () => {
  for (const client of clients) client.excuseSilence(LOAD_LIMIT);
});

/** Workers go first, since their teardowns may still call session fixtures. */
async function end(isOrphan: boolean): Promise<never> {
  const patience = (): number => fixtures.longestLimit + SILENCE_MARGIN;
  const gone = Promise.all(Array.from(clients, (client) => client.whileResponsive(client.closed, patience)));
  await atMost(gone, isOrphan ? ORPHAN_LIMIT : SILENCE_MARGIN);
  await fixtures.finish({ mayKeep: false });
  if (isOrphan) removeFolder(run.folder);
  if (start.isWatching && !outbox.hasFailed) new RunFolder(run).remove();
  process.exit(outbox.hasFailed ? 1 : 0);
}

function endWithin(limit: number, isOrphan: boolean): void {
  shortenLimits(limit);
  ending ??= end(isOrphan);
}

process.on('disconnect', () => endWithin(ORPHAN_LIMIT, true));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => endWithin(STOP_LIMIT, false));
// Whoever read the output may be gone.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.on('uncaughtException', (error) => strays.take(error, undefined, 'A session fixture'));
process.on('unhandledRejection', (error, promise) => strays.take(error, promise, 'A session fixture'));
process.on('rejectionHandled', (promise) => strays.forgive(promise));

if (process.platform !== 'win32') makePrivateFolder(run.folder);
net
  .createServer((socket) => {
    const client = new Channel<FailureMethods>(socket, fixtures);
    runner ??= client;
    clients.add(client);
    void client.closed.then(() => clients.delete(client));
  })
  .on('error', (error) => {
    printFailures([{ text: String(error), file: undefined }]);
    process.exit(1);
  })
  .listen(socketAddress(run, 'session'), () => {
    // Jest may have ended before there was a listener for that.
    if (process.connected) process.send?.('ready');
    else endWithin(ORPHAN_LIMIT, true);
    if (start.preload) preload(start.preload);
  });
