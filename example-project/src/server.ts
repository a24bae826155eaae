import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { Note } from './codecs';
import { DuplicateError, QuotaError, type Store } from './store';

type Answer = [status: number, body: unknown];

const ROUTE = /^\/notes(?:\/(\d{1,9}))?$/;

function toNote(sent: unknown): Note | undefined {
  const { title, body = '' } = (sent ?? {}) as Partial<Note>;
  return typeof title === 'string' && title !== '' && typeof body === 'string' ? { title, body } : undefined;
}

async function answer(request: http.IncomingMessage, store: Store): Promise<Answer> {
  const [route, id] = ROUTE.exec(request.url ?? '') ?? [];
  if (!route) return [404, { error: 'No such path.' }];
  if (request.method === 'POST' && !id) {
    const note = toNote(await json(request).catch(() => undefined));
    return note ? [201, { id: await store.add(note) }] : [400, { error: 'A note needs a title.' }];
  }
  if (request.method === 'DELETE' && id) return store.remove(Number(id)).then(() => [200, {}]);
  if (request.method !== 'GET') return [405, { error: 'No such method.' }];
  const found = id ? await store.get(Number(id)) : await store.all();
  return found ? [200, found] : [404, { error: 'No such note.' }];
}

function answerError(error: Error): Answer {
  const status = error instanceof DuplicateError ? 409 : error instanceof QuotaError ? 413 : 500;
  return [status, { error: error.message }];
}

/** Serves the notes on a free loopback port. `log` gets a line for each request. */
export async function startServer(store: Store, log: (line: string) => void) {
  const server = http.createServer(async (request, response) => {
    const [status, body] = await answer(request, store).catch(answerError);
    const text = JSON.stringify(body);
    log(`${request.method} ${request.url} ${status} ${text}`);
    response.writeHead(status, { 'content-type': 'application/json' }).end(text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
