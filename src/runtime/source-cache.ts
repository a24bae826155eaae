// Sources and their transforms, kept for as long as one `stat` says that the file is the same.
import { type Stats, statSync } from 'node:fs';
import type { Transformer, TransformOptions } from '../internals/runtime-parts';
import { BoundedStore, storeLimit } from './bounded-store';
import { unseen } from './unseen';

type Stamp = Pick<Stats, 'ctimeMs' | 'mtimeMs' | 'size' | 'ino'>;

interface Source extends Stamp {
  readonly text: string;
  readonly weight: number;
  transformed?: { readonly project: object; readonly dialect: number; readonly result: unknown };
}

const sources = new BoundedStore<Source>(storeLimit());
const IF_PRESENT = { throwIfNoEntry: false } as const;
// Core modules are shared with the sandboxes, where a test may spy on them.
const stat = statSync;

function stampOf(file: string): Stamp | undefined {
  try {
    return stat(file, IF_PRESENT);
  } catch {
    // Jest's own reading reports it.
    return undefined;
  }
}

const isSame = (a: Stamp, b: Stamp): boolean =>
  a.ctimeMs === b.ctimeMs && a.mtimeMs === b.mtimeMs && a.size === b.size && a.ino === b.ino;

/** A file that was changed within the current tick of its file system's clock could change again unnoticed. */
function isSettled({ ctimeMs }: Stamp): boolean {
  return Date.now() - ctimeMs > (ctimeMs % 1000 === 0 ? 2000 : 50);
}

const dialectOf = (options: TransformOptions): number =>
  Number(options.supportsDynamicImport === true) |
  (Number(options.supportsExportNamespaceFrom === true) << 1) |
  (Number(options.supportsStaticESM === true) << 2) |
  (Number(options.supportsTopLevelAwait === true) << 3);

/**
 * Stands in for the map in which one Jest runtime remembers what it has read. The runtime asks it first, and
 * tells it what it had to read. Transformers look into the original, so that one is filled too.
 */
export class SourceCache extends Map<string, string> {
  #missed: { readonly file: string; readonly stamp: Stamp } | undefined;
  #justChecked: Source | undefined;

  constructor(private readonly original: Map<string, string>) {
    super();
    sources.nextRound();
  }

  override get(file: string): string | undefined {
    this.#missed = this.#justChecked = undefined;
    const known = this.original.get(file);
    if (known !== undefined) return known;
    const stamp = stampOf(file);
    const source = sources.get(file);
    if (source && stamp && isSame(source, stamp)) {
      this.#justChecked = source;
      this.original.set(file, source.text);
      return source.text;
    }
    sources.delete(file);
    if (stamp && isSettled(stamp)) this.#missed = { file, stamp };
    return undefined;
  }

  override set(file: string, text: string): this {
    this.original.set(file, text);
    if (this.#missed?.file !== file) return this;
    const { ctimeMs, mtimeMs, size, ino } = this.#missed.stamp;
    this.#missed = undefined;
    sources.offer(file, { ctimeMs, mtimeMs, size, ino, text, weight: text.length });
    return this;
  }

  override has(file: string): boolean {
    return this.original.has(file);
  }

  override delete(file: string): boolean {
    return this.original.delete(file);
  }

  override clear(): void {
    this.original.clear();
  }

  /** Jest keeps transforms itself, but looks at the file once more to find them. `project` is whose they are. */
  keepTransforms(transformer: Transformer, project: object): void {
    const transform = unseen(transformer.transform.bind(transformer));
    transformer.transform = (file, options, text): unknown => {
      const source = this.#justChecked;
      this.#justChecked = undefined;
      if (!source || source !== sources.get(file) || source.text !== text || options.collectCoverage)
        return transform(file, options, text);
      const dialect = dialectOf(options);
      if (source.transformed?.project !== project || source.transformed.dialect !== dialect)
        source.transformed = { project, dialect, result: transform(file, options, text) };
      return source.transformed.result;
    };
  }
}
