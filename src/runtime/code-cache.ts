// V8's compiled form of installed packages, kept on disk from one run to the next. A process then need not parse
// them for its first file.
import { createHash } from 'node:crypto';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';

/** The modules of one package, each with the digest of the text that its code was compiled from. */
type Pack = Map<string, { readonly digest: string; readonly code: Uint8Array }>;

interface Unsaved {
  readonly key: string;
  readonly digest: string;
  readonly script: vm.Script;
}

// Core modules are shared with the sandboxes, where a test may spy on them.
const disk = { readFileSync, renameSync, writeFileSync };
const node = { createHash, serialize: v8.serialize, deserialize: v8.deserialize, Script: vm.Script };

const OWN_FOLDER = path.join(__dirname, '..', path.sep);
const PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
/** Code from the cache has lost the link through which Node serves its `import()`. */
export const IMPORTS = /\bimport\s*(?:\(|\/[/*])/;
const DIGEST_LENGTH = 40;

const digestOf = (data: string | Uint8Array): string => node.createHash('sha1').update(data).digest('hex');

/** A project's own files change too often to be worth keeping. */
export const packageOf = (file: string): string | undefined =>
  file.startsWith(OWN_FOLDER) ? OWN_FOLDER : PACKAGE.exec(file)?.[0];

/** V8 trusts what it is given, and checks only the source's length. So both are checked here. */
class CodeCache {
  readonly #packs = new Map<string, Pack>();
  readonly #unsaved = new Map<string, Unsaved[]>();
  readonly #engine = `${process.version} ${process.arch} ${v8.cachedDataVersionTag()}`;

  constructor(readonly folder: string) {}

  /** `variant` tells the ways in which one file is wrapped. */
  compile(file: string, variant: string, source: string, options: vm.ScriptOptions): vm.Script {
    const owner = packageOf(file);
    if (owner === undefined) return new node.Script(source, options);
    let pack = this.#packs.get(owner);
    if (!pack) this.#packs.set(owner, (pack = this.#read(owner)));
    const [key, digest] = [`${variant} ${file}`, digestOf(source)];
    const kept = pack.get(key);
    const cachedData = kept?.digest === digest ? kept.code : undefined;
    const script = new node.Script(source, { ...options, cachedData });
    if (!cachedData || script.cachedDataRejected) {
      if (!this.#unsaved.has(owner)) this.#unsaved.set(owner, []);
      this.#unsaved.get(owner)?.push({ key, digest, script });
    }
    return script;
  }

  /** Call it once the code has run: V8 compiles a function when it is first called. */
  save(): void {
    this.#packs.clear();
    for (const [owner, modules] of this.#unsaved) {
      // Another worker may have added to it since.
      const pack = this.#read(owner);
      const missing = modules.filter(
        ({ key, digest, script }) => script.cachedDataRejected || pack.get(key)?.digest !== digest,
      );
      for (const { key, digest, script } of missing)
        pack.set(key, { digest, code: script.createCachedData() });
      if (missing.length > 0) this.#write(owner, pack);
    }
    this.#unsaved.clear();
  }

  #fileOf(owner: string): string {
    // Not by `path.join`, which a test may have mocked.
    return this.folder + path.sep + digestOf(`${this.#engine} ${owner}`);
  }

  #read(owner: string): Pack {
    try {
      const bytes = disk.readFileSync(this.#fileOf(owner));
      const body = bytes.subarray(DIGEST_LENGTH);
      if (bytes.toString('latin1', 0, DIGEST_LENGTH) === digestOf(body))
        return node.deserialize(body) as Pack;
    } catch {
      // The code is compiled instead.
    }
    return new Map();
  }

  #write(owner: string, pack: Pack): void {
    const file = this.#fileOf(owner);
    const draft = `${file}.${process.pid}`;
    const body = node.serialize(pack);
    try {
      disk.writeFileSync(draft, Buffer.concat([Buffer.from(digestOf(body)), body]));
      disk.renameSync(draft, file);
    } catch {
      // A cache that cannot be written costs only time.
    }
  }
}

let current: CodeCache | undefined;

/** The cache of this process, if the run has one. */
export const codeCache = (): CodeCache | undefined => current;

export function useCodeCache(folder: string | undefined): void {
  if (current?.folder !== folder) current = folder === undefined ? undefined : new CodeCache(folder);
}
