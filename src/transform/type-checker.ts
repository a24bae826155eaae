// A checked file is stale when anything that gives it types has changed: what it imports, and what declares
// types without being imported, as a conftest does. Those lists are kept in Jest's cache, so that a run in
// which nothing has changed need not load the compiler to learn them.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { conftestFolders, conftestIn } from '../lifecycle/conftests';
import type { Compilation } from './compiler-options';
import { installStamp, stampOf } from './file-stamp';
import type { TransformOptions } from './transform-options';
import { type Compiler, startTsJest } from './ts-jest';

/** Files, and how they and their folders stood when they were listed. */
interface Listing {
  readonly files: readonly string[];
  readonly watched: readonly string[];
  readonly stamp: string;
}

const DECLARES = /\bdeclare\s+(module|global)\b|^\/\/\/\s*<reference/m;
const IS_MODULE = /^\s*(import|export)\b/m;

const digest = (text: string): string => createHash('sha1').update(text).digest('hex');
const read = (file: string): string => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '');

function declaresGlobally(file: string): boolean {
  const source = read(file);
  return !file.endsWith('.json') && (DECLARES.test(source) || !IS_MODULE.test(source));
}

export class TypeChecker {
  #compiler: Compiler | undefined;
  /** How each file stood when the compiler came to know it. It never reads one again. */
  readonly #known = new Map<string, string>();
  /** Files are looked at once for each test file. */
  readonly #stamps = new WeakMap<object, Map<string, string>>();

  constructor(
    private readonly compilation: Compilation,
    private readonly projectKey: string,
  ) {}

  keyOf(source: string, file: string, options: TransformOptions): string {
    const globals = this.#once('globals', options, () => this.#stampAll(this.#globals(options), options));
    const installed = this.#once('installed', options, () => installStamp(options.config.rootDir));
    const imports = this.#listing(`${file}\0${source}`, options, (compiler) => {
      const files = compiler.importsOf(source, file, options);
      return { files, watched: files.map((each) => path.dirname(each)) };
    });
    // A conftest may be the first file of its folder that is not a test.
    const conftests = conftestFolders(options.config, path.dirname(file)).flatMap(
      (each) => conftestIn(each) ?? [],
    );
    return [globals, installed, this.#stampAll([...imports, ...conftests], options)].join();
  }

  #globals(options: TransformOptions): readonly string[] {
    return this.#listing('globals', options, (compiler) => {
      const roots = compiler.rootFiles(options);
      const declaring = roots.filter(declaresGlobally);
      const files = declaring.flatMap((each) => [each, ...compiler.importsOf(read(each), each, options)]);
      const folders = roots.flatMap((each) => conftestFolders(options.config, path.dirname(each)));
      return { files, watched: [...roots, options.config.rootDir, ...folders] };
    });
  }

  /** A compiler that knows the files as they are now, which in watch mode may have to be a new one. */
  compiler(options: TransformOptions): Compiler {
    if ([...this.#known].some(([file, stamp]) => this.#stamp(file, options) !== stamp))
      this.#compiler = undefined;
    if (!this.#compiler) {
      this.#compiler = startTsJest(this.compilation);
      this.#known.clear();
      this.#remember(this.#compiler.rootFiles(options), options);
    }
    return this.#compiler;
  }

  #remember(files: readonly string[], options: TransformOptions): void {
    for (const file of files) if (!this.#known.has(file)) this.#known.set(file, this.#stamp(file, options));
  }

  #listing(
    name: string,
    options: TransformOptions,
    list: (compiler: Compiler) => Omit<Listing, 'stamp'>,
  ): readonly string[] {
    const { cache, cacheDirectory, id } = options.config;
    const place = path.join(
      cacheDirectory,
      'fixture-preset-types',
      digest([id, this.projectKey, name].join('\0')),
    );
    const stampOfListing = ({ files, watched }: Omit<Listing, 'stamp'>): string =>
      this.#stampAll([...files, ...watched], options);
    try {
      const kept = JSON.parse(fs.readFileSync(place, 'utf8')) as Listing;
      if (cache && kept.stamp === stampOfListing(kept)) return kept.files;
    } catch {
      // There is none yet, or another worker is writing it.
    }
    const made = list(this.compiler(options));
    const listing = { files: [...new Set(made.files)], watched: [...new Set(made.watched)] };
    this.#remember(listing.files, options);
    fs.mkdirSync(path.dirname(place), { recursive: true });
    fs.writeFileSync(place, JSON.stringify({ ...listing, stamp: stampOfListing(listing) }));
    return listing.files;
  }

  #stampAll(files: readonly string[], options: TransformOptions): string {
    return digest(files.map((file) => this.#stamp(file, options)).join());
  }

  #stamp(file: string, options: TransformOptions): string {
    return this.#once(file, options, stampOf);
  }

  #once(key: string, { cacheFS }: TransformOptions, make: (key: string) => string): string {
    const stamps = this.#stamps.get(cacheFS) ?? new Map<string, string>();
    this.#stamps.set(cacheFS, stamps);
    const stamp = stamps.get(key) ?? make(key);
    stamps.set(key, stamp);
    return stamp;
  }
}
