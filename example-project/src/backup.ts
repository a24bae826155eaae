import fs from 'node:fs/promises';
import path from 'node:path';
import type { Codec } from './codecs';
import type { Store } from './store';

/** Writes each note to a file, in a dated folder under `BACKUP_FOLDER`. */
export async function backUp(store: Store, codec: Codec): Promise<void> {
  const folder = path.join(process.env.BACKUP_FOLDER ?? 'backups', new Date().toISOString().slice(0, 10));
  const notes = await store.all();
  await fs.mkdir(folder, { recursive: true });
  for (const [at, note] of notes.entries())
    await fs.writeFile(path.join(folder, `${at + 1}.${codec.extension}`), codec.write(note));
  console.log(`Saved ${notes.length} to ${folder}`);
}
