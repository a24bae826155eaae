// Every test imports its `test` from here. Each fixture builds on those above it, and gets their types.
import { test as base } from 'fixture-preset';
import { Pool } from 'pg';
import { Client } from '../src/client';
import { startServer } from '../src/server';
import { migrate, Store } from '../src/store';
import { postgres } from './support/postgres';

export const test = base
  // One server for the run.
  .extend(postgres)

  // One database for each worker. It hands over a URL and not a pool: each file loads its own copy of pg,
  // and the errors of another copy would fail the store's `instanceof DatabaseError`.
  .extend('databaseUrl', { scope: 'worker', timeout: 30_000 }, async ({ postgres, request }) => {
    const { name, url } = await postgres.createDatabase();
    request.defer(() => postgres.dropDatabase(name));
    const pool = new Pool({ connectionString: url });
    await migrate(pool).finally(() => pool.end());
    return url;
  })

  // One pool for each file. What follows `yield` is the teardown.
  .extend('pool', { scope: 'module' }, async function* ({ databaseUrl }) {
    const pool = new Pool({ connectionString: databaseUrl });
    yield pool;
    await pool.end();
  })

  // One transaction for each test, so that every test starts with empty tables.
  .extend('db', async function* ({ pool, request }) {
    const db = await pool.connect();
    request.defer(() => db.release());
    await db.query('BEGIN');
    yield db;
    await db.query('ROLLBACK');
  })

  .extend('store', { defaults: { quota: 100 } }, ({ db, request }) => new Store(db, request.options.quota))

  // The service runs inside the test's transaction. Its log goes into the report.
  .extend('client', async function* ({ store, request }) {
    const log: string[] = [];
    const server = await startServer(store, (line) => log.push(line));
    yield new Client(server.url);
    await server.close();
    request.node.attach('requests', { body: log.join('\n'), contentType: 'text/plain' });
  })

  .extend('note', () => ({ title: 'Groceries', body: 'milk\neggs' }));
