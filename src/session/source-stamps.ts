import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const NODE_MODULES = `${path.sep}node_modules${path.sep}`;

function stampOf(file: string): string {
  try {
    if (!file.includes(NODE_MODULES)) return createHash('sha256').update(fs.readFileSync(file)).digest('hex');
    const { mtimeMs, size } = fs.statSync(file);
    return `${mtimeMs} ${size}`;
  } catch {
    return 'missing';
  }
}

/** What the files that one sandbox has loaded were like at the time. Saving a file unchanged is no change. */
export class SourceStamps {
  readonly #stamps = new Map<string, string | undefined>();

  /** `since`: when the sandbox started. */
  constructor(private since: number) {}

  /** Call it with all that is loaded, whenever more may have been. */
  note(files: Iterable<string>): void {
    const now = Date.now();
    for (const file of files) {
      if (this.#stamps.has(file)) continue;
      // Of one that was written meanwhile, nobody knows which version was read.
      const written = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      this.#stamps.set(file, written > this.since + 1 && written <= now + 1 ? undefined : stampOf(file));
    }
    this.since = now;
  }

  changed(): Set<string> {
    return new Set([...this.#stamps].flatMap(([file, stamp]) => (stamp === stampOf(file) ? [] : file)));
  }
}
