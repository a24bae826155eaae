import { describe, expect, mark, param } from 'fixture-preset';
import { test } from './fixtures';

test('a note comes back as it was sent', mark.smoke, async ({ client, note }) => {
  const id = await client.add(note);
  expect(await client.send('GET', `/notes/${id}`)).toEqual({ status: 200, body: note });
});

test(
  'a bad note is refused',
  mark.parametrize('sent', [
    param({ body: 'x' }, { id: 'no title' }),
    param({ title: 7 }, { id: 'number' }),
    param({ title: ' ' }, { id: 'blank', marks: mark.xfail('titles are not trimmed') }),
  ]),
  async ({ client, sent }) => {
    expect((await client.send('POST', '/notes', sent)).status).toBe(400);
  },
);

describe('a stored note', () => {
  // A fixture that only these tests need.
  const withNote = test.extend('id', ({ store, note }) => store.add(note));

  withNote('can be removed', async ({ client, id }) => {
    await client.send('DELETE', `/notes/${id}`);
    expect(await client.titles()).toEqual([]);
  });

  withNote('keeps its title to itself', mark.usefixtures('id'), async ({ client, note }) => {
    expect((await client.send('POST', '/notes', note)).status).toBe(409);
  });
});

test(
  'a full service refuses more',
  [mark.slow, mark.timeout(60_000), test.fixtures.store.with({ quota: 1000 })],
  async ({ client, store, note, request }) => {
    const start = performance.now();
    for (let added = 0; added < store.quota; added++) await client.add({ title: `Note ${added}`, body: '' });
    request.node.annotate('ms per note', ((performance.now() - start) / store.quota).toFixed(1));

    expect((await client.send('POST', '/notes', note)).status).toBe(413);
  },
);
