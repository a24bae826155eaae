import fs from 'node:fs/promises';
import type { Store } from './store';

/** Writes all notes to a dated file in the working folder. */
export async function backUp(store: Store): Promise<string> {
  const notes = await Promise.all((await store.ids()).map((id) => store.get(id)));
  const file = `notes-${new Date().toISOString().slice(0, 10)}.json`;
  await fs.writeFile(file, JSON.stringify(notes));
  console.log(`Saved ${notes.length} to ${file}`);
  return file;
}
