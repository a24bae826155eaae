import fs from 'node:fs/promises';
import { expect, mark } from 'fixture-preset';
import { backUp } from '../src/backup';
import { json, markdown } from '../src/codecs';
import { test as base } from './fixtures';

// Each test that names `codec` runs once for each format.
const test = base.extend('codec', { params: [json, markdown], ids: ['json', 'markdown'] });

// `tmpPath`, `monkeypatch`, `clock` and `capture` are built in, and undo themselves.
test('a backup is a dated folder', async ({ store, note, codec, tmpPath, monkeypatch, clock, capture }) => {
  await store.add(note);
  monkeypatch.setEnv('BACKUP_FOLDER', tmpPath);
  clock.setSystemTime(new Date('2030-01-02'));

  await backUp(store, codec);

  expect(codec.read(await fs.readFile(`${tmpPath}/2030-01-02/1.${codec.extension}`, 'utf8'))).toEqual(note);
  expect(capture.stdout).toContain('Saved 1');
});

// This one needs no database, so on its own it starts none.
test('a title may have two lines', ({ codec, request }) => {
  if (codec === markdown) request.node.addMark(mark.xfail('a heading is one line'));
  expect(codec.read(codec.write({ title: 'a\nb', body: '' })).title).toBe('a\nb');
});
