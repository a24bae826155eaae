import fs from 'node:fs/promises';
import { expect, mark, test } from 'fixture-preset';

test.concurrent(
  'writes at once all land',
  mark.parametrize('writers', [2, 10]),
  async ({ client, note, writers }) => {
    await Promise.all(Array.from({ length: writers }, () => client.add(note)));
    expect(await client.ids()).toHaveLength(writers);
  },
);

test(
  "notebooks are kept on this worker's shelf",
  mark.depends('writes at once all land'),
  async ({ shelf }) => {
    expect((await fs.readdir(shelf.folder)).length).toBeGreaterThanOrEqual(2);
  },
);

test(
  'a full notebook refuses more',
  [mark.slow, mark.timeout(60_000), mark.order(-1)],
  async ({ client, note }) => {
    for (let added = 0; added < 1000; added++) await client.add(note);
    expect((await client.send('POST', '', note)).status).toBe(413);
  },
);
