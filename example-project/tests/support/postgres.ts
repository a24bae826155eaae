// This module imports nothing from src, so that an edit there does not restart the server in watch mode.
import { randomBytes } from 'node:crypto';
import { fixture, option } from 'fixture-preset';
import { Client } from 'pg';
import { startEmbeddedServer } from './embedded-server';

const ownServer = option('database-url', {
  default: '',
  description: 'A PostgreSQL server to use in place of the embedded one. The user needs CREATEDB.',
});

// Not a pool: its `end` does not wait for the socket, which would then get the error of a server that stops.
async function runOn(url: string, sql: string) {
  const client = new Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

export const postgres = fixture(
  'postgres',
  { scope: 'session', keepAlive: true, timeout: 60_000, description: 'One server for the run.' },
  async function* ({ request }) {
    const url = ownServer || (await request.enter(startEmbeddedServer())).url;

    // A session fixture runs in a process of its own. Workers call these functions there.
    const names = new Set<string>();
    async function createDatabase() {
      const name = `notes_test_${randomBytes(6).toString('hex')}`;
      await runOn(url, `CREATE DATABASE ${name}`);
      names.add(name);
      return { name, url: new URL(`/${name}${new URL(url).search}`, url).href };
    }
    async function dropDatabase(name: string) {
      await runOn(url, `DROP DATABASE IF EXISTS ${name}`);
      names.delete(name);
    }
    yield { createDatabase, dropDatabase };

    // A worker that crashed has not dropped its own.
    for (const name of names) await dropDatabase(name);
  },
);
