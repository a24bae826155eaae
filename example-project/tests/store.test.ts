import { describe, expect, mark } from 'fixture-preset';
import { DuplicateError, QuotaError } from '../src/store';
import { test } from './fixtures';

test('a note comes back as it was stored', async ({ store, note }) => {
  expect(await store.get(await store.add(note))).toEqual(note);
});

test('each test starts with no notes', async ({ store }) => {
  expect(await store.all()).toEqual([]);
});

test('other connections see nothing of a test', async ({ store, note, pool }) => {
  await store.add(note);
  expect((await pool.query('SELECT * FROM notes')).rows).toEqual([]);
});

test('a title is used once', async ({ store, note }) => {
  await store.add(note);
  await expect(store.add(note)).rejects.toThrow(DuplicateError);
});

describe('with room for one note', test.fixtures.store.with({ quota: 1 }), () => {
  test('a second is refused', async ({ store, note }) => {
    await store.add(note);
    await expect(store.add({ title: 'More', body: '' })).rejects.toThrow(QuotaError);
  });

  test('removing it makes room', async ({ store, note }) => {
    await store.remove(await store.add(note));
    await store.add(note);
    expect(await store.all()).toEqual([note]);
  });
});

// The cases run at once, each on its own connection and in its own transaction.
test.concurrent(
  'search finds other forms of a word',
  mark.parametrize([
    { title: 'Running', word: 'runs' },
    { title: 'Boxes', word: 'box' },
  ]),
  async ({ store, note, title, word }) => {
    await store.add({ ...note, title });
    expect(await store.search(word)).toEqual([{ ...note, title }]);
  },
);
