import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const RUNS_KEPT = 3;

export interface RunIdentity {
  readonly rootDir: string;
  readonly startedAt: number;
  /** Of Jest's main process. */
  readonly pid: number;
}

/** Makes a folder that only this user can enter, or checks that the one there is such a folder. */
export function makePrivateFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = fs.lstatSync(folder);
  if (
    process.getuid &&
    (!stats.isDirectory() || stats.uid !== process.getuid() || (stats.mode & 0o077) !== 0)
  ) {
    throw new Error(
      `${folder} is not a folder of this user's alone. Remove it, or set TMPDIR to another place.`,
    );
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export function removeFolder(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** The folder that holds the `tmpPath` folders of one run. */
export class RunFolder {
  readonly #project: string;
  readonly #name: string;
  #made: string | undefined;

  constructor(private readonly run: RunIdentity) {
    const project = createHash('sha256')
      .update(`${process.getuid?.()}:${run.rootDir}`)
      .digest('hex')
      .slice(0, 10);
    this.#project = path.join(os.tmpdir(), `fixture-preset-tmp-${project}`);
    this.#name = `run-${run.startedAt}-${run.pid}`;
  }

  make(): string {
    if (this.#made) return this.#made;
    makePrivateFolder(this.#project);
    const folder = path.join(this.#project, this.#name);
    if (fs.mkdirSync(folder, { recursive: true, mode: 0o700 })) this.#prune();
    return (this.#made = fs.realpathSync(folder));
  }

  /** After a run in which nothing failed. */
  remove(): void {
    if (!fs.existsSync(this.#project)) return;
    try {
      removeFolder(path.join(this.#project, this.#name));
      fs.rmdirSync(this.#project);
    } catch {
      // Other runs still have folders there.
    }
  }

  #prune(): void {
    const runs = fs
      .readdirSync(this.#project)
      .filter((name) => /^run-\d+-\d+$/.test(name) && name !== this.#name);
    for (const name of runs
      .sort()
      .reverse()
      .slice(RUNS_KEPT - 1)) {
      const pid = Number(name.split('-')[2]);
      try {
        if (pid === this.run.pid || !isAlive(pid)) removeFolder(path.join(this.#project, name));
      } catch {
        // What an old run left locked is no fault of this one.
      }
    }
  }
}
