import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { expect, fixture, type FixturesOf, mark } from 'fixture-preset';
import { Client } from '../../src/client';
import { CODECS } from '../../src/codecs';
import { startServer } from '../../src/server';

mark.define('seeded', { description: 'The notebook starts with these titles.' });

export const service = fixture(
  'service',
  { scope: 'session', description: 'The HTTP service, started once for the run.' },
  async function* ({ format, tmpPathFactory }) {
    const root = tmpPathFactory.mktemp('data');
    const server = await startServer(root, CODECS[format]);
    yield { url: server.url, root };
    await server.close();
    // A last check, over what all tests did.
    expect(server.crashes).toEqual([]);
  },
);

export const shelf = fixture(
  'shelf',
  { scope: 'worker', description: "This worker's own data folder." },
  async function* ({ service }) {
    const folder = await fs.mkdtemp(path.join(service.root, 'worker-'));
    yield { folder, url: `${service.url}/${path.basename(folder)}` };
    await fs.rm(folder, { recursive: true });
  },
);

export const client = fixture(
  'client',
  { description: 'A client for a new notebook.' },
  ({ shelf }) => new Client(`${shelf.url}/${randomUUID()}`),
);

export const otherClient = client.as('otherClient', { description: 'The same, for a second notebook.' });

fixture('seed', { autouse: 'seeded' }, async ({ client, request }) => {
  for (const title of request.node.closestMark('seeded')?.args ?? [])
    await client.add({ title: String(title), body: '' });
});

// Not exported: the outer conftest has given this name its type.
fixture('note', ({ note }) => ({ ...note, title: `${note.title}, over HTTP` }));

declare module 'fixture-preset' {
  interface Fixtures extends FixturesOf<typeof import('./conftest')> {}
}
