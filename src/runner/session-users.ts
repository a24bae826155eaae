import fs from 'node:fs';
import path from 'node:path';
import type { ProjectFile } from './run-events';

/** Which files used a session fixture when they last ran, so that its process can start while they load. */
export class SessionUsers {
  readonly #place: string;
  readonly #earlier: ReadonlySet<unknown>;
  readonly #now = new Set<string>();

  constructor(private readonly files: readonly ProjectFile[]) {
    const { cacheDirectory, id } = (files[0] as ProjectFile).context.config;
    this.#place = path.join(cacheDirectory, `fixture-preset-session-${id}.json`);
    this.#earlier = read(this.#place);
  }

  /** A file of this run that is known to need the process. */
  get expected(): ProjectFile | undefined {
    return this.#earlier.size > 0 ? this.files.find((file) => this.#earlier.has(file.path)) : undefined;
  }

  add(file: string): void {
    this.#now.add(file);
  }

  /** After a run in which every file ran whole. */
  save(): void {
    const users = new Set(this.#earlier);
    const changed = this.files.filter((file) => users.has(file.path) !== this.#now.has(file.path));
    if (changed.length === 0) return;
    for (const file of changed) users[this.#now.has(file.path) ? 'add' : 'delete'](file.path);
    try {
      fs.writeFileSync(this.#place, JSON.stringify([...users]));
    } catch {
      // The process then starts when it is first needed.
    }
  }
}

function read(file: string): Set<unknown> {
  try {
    return new Set(fs.existsSync(file) ? (JSON.parse(fs.readFileSync(file, 'utf8')) as unknown[]) : []);
  } catch {
    return new Set();
  }
}
