import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { isPlainObject } from '../definitions/plain-data';

/** What failed in one test file when it last ran. */
export interface Failures {
  /** The full names of the cases. */
  readonly names: readonly string[];
  /** Whether the file failed outside any case. */
  readonly whole: boolean;
  /** The filters of the run in which it did. */
  readonly filters: string;
}

export interface ProjectCache {
  readonly cacheDirectory: string;
  readonly id: string;
}

/** Each test file has a record of its own, so that runs of other files, even at the same time, leave it alone. */
export class LastFailures {
  readonly folder: string;

  constructor({ cacheDirectory, id }: ProjectCache) {
    this.folder = path.join(cacheDirectory, `fixture-preset-failures-${id.replace(/\W/g, '_')}`);
  }

  #fileOf(testFile: string): string {
    return path.join(this.folder, `${createHash('sha256').update(testFile).digest('hex').slice(0, 32)}.json`);
  }

  /** A record that cannot be read counts as none. */
  read(testFile: string): Failures | undefined {
    try {
      const file = this.#fileOf(testFile);
      const record: unknown = fs.existsSync(file) && JSON.parse(fs.readFileSync(file, 'utf8'));
      if (!isPlainObject(record) || !Array.isArray(record.names)) return undefined;
      const names = record.names.filter((name) => typeof name === 'string');
      const whole = record.whole === true;
      const filters = typeof record.filters === 'string' ? record.filters : '';
      return names.length > 0 || whole ? { names, whole, filters } : undefined;
    } catch {
      return undefined;
    }
  }

  write(testFile: string, failures: Failures): void {
    const file = this.#fileOf(testFile);
    if (failures.names.length === 0 && !failures.whole) return fs.rmSync(file, { force: true });
    fs.mkdirSync(this.folder, { recursive: true });
    const draft = `${file}.${process.pid}`;
    fs.writeFileSync(draft, JSON.stringify(failures));
    fs.renameSync(draft, file);
  }
}
