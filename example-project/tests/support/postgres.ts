// This module imports nothing from src, so that an edit there does not restart the server in watch mode.
import { randomBytes } from 'node:crypto';
import { fixture, option } from 'fixture-preset';
import { Pool } from 'pg';
import { startEmbeddedServer } from './embedded-server';

const ownServer = option('database-url', {
  default: '',
  description: 'A PostgreSQL server to use in place of the embedded one. The user needs CREATEDB.',
});

export const postgres = fixture(
  'postgres',
  { scope: 'session', keepAlive: true, timeout: 60_000, description: 'One server for the run.' },
  async function* ({ request }) {
    const url = ownServer || (await request.enter(startEmbeddedServer())).url;
    const admin = new Pool({ connectionString: url, max: 1 });
    request.defer(() => admin.end());

    // A session fixture runs in a process of its own. Workers call these functions there.
    const names = new Set<string>();
    async function createDatabase() {
      const name = `notes_test_${randomBytes(6).toString('hex')}`;
      await admin.query(`CREATE DATABASE ${name}`);
      names.add(name);
      return { name, url: new URL(`/${name}${new URL(url).search}`, url).href };
    }
    async function dropDatabase(name: string) {
      await admin.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
      names.delete(name);
    }
    yield { createDatabase, dropDatabase };

    // A worker that crashed has not dropped its own.
    for (const name of names) await dropDatabase(name);
  },
);
