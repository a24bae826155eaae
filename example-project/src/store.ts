import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { type Codec, json, type Note } from './codecs';

export class QuotaError extends Error {}

/** The notes of one notebook, a file each. */
export class Store {
  constructor(
    readonly folder: string,
    private readonly codec: Codec = json,
    private readonly quota = Number(process.env.NOTES_QUOTA ?? 1000),
  ) {}

  async add(note: Note): Promise<string> {
    if ((await this.ids()).length >= this.quota)
      throw new QuotaError(`A notebook holds ${this.quota} notes.`);
    const id = randomUUID();
    await fs.writeFile(this.#file(id), this.codec.write(note));
    return id;
  }

  async get(id: string): Promise<Note | undefined> {
    if (!(await this.ids()).includes(id)) return undefined;
    return this.codec.read(await fs.readFile(this.#file(id), 'utf8'));
  }

  async remove(id: string): Promise<void> {
    await fs.rm(this.#file(id), { force: true });
  }

  async ids(): Promise<string[]> {
    await fs.mkdir(this.folder, { recursive: true });
    return (await fs.readdir(this.folder)).map((name) => path.parse(name).name);
  }

  /** @deprecated Use `ids`. */
  list(): Promise<string[]> {
    process.emitWarning('Store.list() is deprecated. Use ids().', 'DeprecationWarning');
    return this.ids();
  }

  /** Runs `work` on a copy of the notebook, which is thrown away afterwards. */
  async draft<T>(work: (copy: Store) => Promise<T>): Promise<T> {
    const copy = new Store(`${this.folder}.draft`, this.codec, this.quota);
    await this.ids();
    await fs.cp(this.folder, copy.folder, { recursive: true });
    try {
      return await work(copy);
    } finally {
      await fs.rm(copy.folder, { recursive: true });
    }
  }

  #file(id: string): string {
    return path.join(this.folder, `${id}.${this.codec.extension}`);
  }
}
