import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import type { Codec, Note } from './codecs';
import { QuotaError, Store } from './store';

/** `/SHELF/NOTEBOOK` and `/SHELF/NOTEBOOK/ID`. A shelf is a folder of notebooks. */
const ROUTE = /^\/([\w-]+)\/([\w-]+)(?:\/([\w-]+))?$/;

function readNote(body: string): Note | undefined {
  try {
    const { title, body: content = '' } = JSON.parse(body) as Partial<Note>;
    return typeof title === 'string' && title !== '' && typeof content === 'string'
      ? { title, body: content }
      : undefined;
  } catch {
    return undefined;
  }
}

async function answer(request: http.IncomingMessage, root: string, codec: Codec): Promise<[number, unknown]> {
  const [, shelf, notebook, id] = ROUTE.exec(request.url ?? '') ?? [];
  if (!shelf || !notebook) return [404, { error: 'No such path.' }];
  const store = new Store(path.join(root, shelf, notebook), codec);
  if (request.method === 'POST' && !id) {
    const note = readNote(await text(request));
    return note ? [201, { id: await store.add(note) }] : [400, { error: 'A note needs a title.' }];
  }
  if (request.method === 'DELETE' && id) return [200, { removed: await store.remove(id).then(() => id) }];
  if (request.method !== 'GET') return [405, { error: 'No such method.' }];
  const found = id ? await store.get(id) : await store.ids();
  return found ? [200, found] : [404, { error: 'No such note.' }];
}

/** Serves the notebooks under `root` on a free loopback port. */
export async function startServer(root: string, codec: Codec) {
  const crashes: string[] = [];
  const server = http.createServer(async (request, response) => {
    const [status, body] = await answer(request, root, codec).catch((error: Error): [number, unknown] => {
      if (!(error instanceof QuotaError)) crashes.push(`${request.method} ${request.url}: ${error.message}`);
      return [error instanceof QuotaError ? 413 : 500, { error: error.message }];
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    crashes,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
