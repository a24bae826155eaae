import fs from 'node:fs/promises';
import { expect, test } from 'fixture-preset';
import { backUp } from '../../src/backup';

test('a backup is a dated file in the working folder', async ({
  store,
  note,
  tmpPath,
  monkeypatch,
  clock,
  capture,
}) => {
  await store.add(note);
  monkeypatch.chdir(tmpPath);
  clock.setSystemTime(new Date('2030-01-02'));

  await backUp(store);

  expect(JSON.parse(await fs.readFile(`${tmpPath}/notes-2030-01-02.json`, 'utf8'))).toEqual([note]);
  expect(capture.stdout).toBe('Saved 1 to notes-2030-01-02.json\n');
});
