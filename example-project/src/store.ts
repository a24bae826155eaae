import { type ClientBase, DatabaseError } from 'pg';
import type { Note } from './codecs';

const UNIQUE_VIOLATION = '23505';

/** A pool in production, and in tests one connection with an open transaction. */
export type Database = Pick<ClientBase, 'query'>;

export class QuotaError extends Error {}
export class DuplicateError extends Error {}

export async function migrate(db: Database): Promise<void> {
  await db.query(`CREATE TABLE notes (
    id    integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    title text NOT NULL UNIQUE,
    body  text NOT NULL
  )`);
}

export class Store {
  constructor(
    private readonly db: Database,
    readonly quota = 1000,
  ) {}

  async add({ title, body }: Note): Promise<number> {
    try {
      const { rows } = await this.db.query<{ id: number }>(
        'INSERT INTO notes (title, body) SELECT $1, $2 WHERE (SELECT count(*) FROM notes) < $3 RETURNING id',
        [title, body, this.quota],
      );
      if (!rows[0]) throw new QuotaError(`There is room for ${this.quota} notes.`);
      return rows[0].id;
    } catch (error) {
      const isTaken = error instanceof DatabaseError && error.code === UNIQUE_VIOLATION;
      throw isTaken ? new DuplicateError(`The title "${title}" is taken.`) : error;
    }
  }

  async get(id: number): Promise<Note | undefined> {
    return (await this.db.query<Note>('SELECT title, body FROM notes WHERE id = $1', [id])).rows[0];
  }

  async all(): Promise<Note[]> {
    return (await this.db.query<Note>('SELECT title, body FROM notes ORDER BY id')).rows;
  }

  /** Finds the notes that have these words in any of their English forms. */
  async search(words: string): Promise<Note[]> {
    const { rows } = await this.db.query<Note>(
      `SELECT title, body FROM notes
       WHERE to_tsvector('english', title || ' ' || body) @@ plainto_tsquery('english', $1) ORDER BY id`,
      [words],
    );
    return rows;
  }

  async remove(id: number): Promise<void> {
    await this.db.query('DELETE FROM notes WHERE id = $1', [id]);
  }
}
