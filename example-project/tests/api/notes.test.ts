import { describe, expect, mark, param, test } from 'fixture-preset';

test('a new notebook is empty', async ({ client }) => {
  expect(await client.ids()).toEqual([]);
});

test('a note comes back as it was sent', mark.ticket('N-1'), async ({ client, note }) => {
  const id = await client.add(note);
  expect(await client.send('GET', `/${id}`)).toEqual({ status: 200, body: note });
});

test(
  'a bad note is refused',
  mark.parametrize('sent', [
    param({ body: 'x' }, { id: 'no title' }),
    param({ title: 7 }, { id: 'number' }),
    param({ title: ' ' }, { id: 'blank', marks: mark.xfail('titles are not trimmed') }),
  ]),
  async ({ client, sent }) => {
    expect((await client.send('POST', '', sent)).status).toBe(400);
  },
);

describe('a notebook with notes', mark.seeded('one', 'two'), () => {
  test('can lose one', async ({ client }) => {
    const [first, second] = await client.ids();
    await client.send('DELETE', `/${first}`);
    expect(await client.ids()).toEqual([second]);
  });

  test("does not show them in another's", async ({ otherClient }) => {
    expect(await otherClient.ids()).toEqual([]);
  });
});
