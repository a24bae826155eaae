// The entry point of the process that hosts session fixtures. It has a process group of its own, so that it
// survives whatever ends Jest, and then tears the fixtures down.
import net from 'node:net';
import { makePrivateFolder, removeFolder } from '../builtins/run-folder';
import { Failure } from '../container/failure';
import { atMost } from '../container/time-limit';
import { Site } from '../definitions/site';
import { Channel } from '../ipc/channel';
import { Outbox, printFailures } from '../ipc/outbox';
import { type Run, SILENCE_MARGIN, socketAddress } from '../ipc/protocol';
import { SessionFixtures } from './session-fixtures';

const { run, traces } = JSON.parse(process.argv[2] ?? '') as { run: Run; traces: boolean };
const outbox = new Outbox(run, traces);
const fixtures = new SessionFixtures(outbox);
const clients = new Set<Channel<object>>();
let ending: Promise<never> | undefined;

/** Workers go first, since their teardowns may still call session fixtures. */
async function end(isOrphan: boolean): Promise<never> {
  const patience = (): number => fixtures.longestLimit + SILENCE_MARGIN;
  const gone = Promise.all(Array.from(clients, (client) => client.whileResponsive(client.closed, patience)));
  await (isOrphan ? gone : atMost(gone, SILENCE_MARGIN));
  const { failures } = await fixtures.finish();
  printFailures(failures);
  if (isOrphan) removeFolder(run.folder);
  process.exit(failures.length > 0 ? 1 : 0);
}

process.on('disconnect', () => void (ending ??= end(true)));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => void (ending ??= end(false)));
// Whoever read the output may be gone.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
for (const event of ['uncaughtException', 'unhandledRejection']) {
  process.on(event, (error: unknown) =>
    outbox.report(new Failure('A session fixture left an error that nothing caught', error, Site.builtIn)),
  );
}

if (process.platform !== 'win32') makePrivateFolder(run.folder);
net
  .createServer((socket) => void clients.add(new Channel(socket, fixtures)))
  .on('error', (error) => {
    printFailures([{ text: String(error), file: undefined }]);
    process.exit(1);
  })
  .listen(socketAddress(run, 'session'), () => {
    // Jest may have ended before there was a listener for that.
    if (process.connected) process.send?.('ready');
    else ending ??= end(true);
  });
