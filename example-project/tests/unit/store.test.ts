import fs from 'node:fs/promises';
import { contextManager, expect, fixture, mark, test } from 'fixture-preset';
import { openFixture } from 'fixture-preset/testing';
import { QuotaError, Store } from '../../src/store';
import { store } from '../conftest';

const draft = fixture('draft', ({ store, request }) => store.draft((copy) => request.provide(copy)));

const strayFile = contextManager(async function* (folder: string) {
  await fs.writeFile(`${folder}/stray.txt`, '');
  yield 'stray';
  await fs.rm(`${folder}/stray.txt`);
});

test('a draft leaves the notebook alone', mark.usefixtures(draft), async ({ draft, store, note }) => {
  await draft.add(note);
  expect([await draft.ids(), await store.ids()].map((ids) => ids.length)).toEqual([1, 0]);
});

test('the quota is kept', mark.parametrize('store.quota', [0, 2]), async ({ store, note, request }) => {
  for (let added = 0; added < Number(request.node.params['store.quota']); added++) await store.add(note);
  await expect(store.add(note)).rejects.toThrow(QuotaError);
});

test('removing a note makes room', store.with({ quota: 1 }), async ({ store, note }) => {
  await store.remove(await store.add(note));
  await expect(store.add(note)).resolves.toEqual(expect.any(String));
});

test('the default quota comes from the environment', async ({ monkeypatch, tmpPath, note }) => {
  monkeypatch.setEnv('NOTES_QUOTA', 0);
  await expect(new Store(tmpPath).add(note)).rejects.toThrow('holds 0 notes');
});

test('any file in the folder counts as a note', async ({ tmpPath }) => {
  await using stray = await strayFile(tmpPath).enter();
  expect(await new Store(tmpPath).ids()).toEqual([stray.value]);
});

test('list() is deprecated', async ({ store, warnings }) => {
  await store.list();
  expect(warnings).toMatchObject([{ category: 'DeprecationWarning' }]);
});

test('the store fixture follows the format', async ({ note }) => {
  await using opened = await openFixture(store, { values: { format: 'markdown' } });
  const id = await opened.value.add(note);
  expect(await fs.readdir(opened.value.folder)).toEqual([`${id}.md`]);
});
