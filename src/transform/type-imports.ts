import fs from 'node:fs';
import path from 'node:path';
import type * as TypeScript from 'typescript';

const INSTALLED = /[\\/]node_modules[\\/]/;

/** Follows what gives a file its types. ts-jest's own list ends two imports away, and at a linked package. */
export class TypeImports {
  readonly #direct = new Map<string, readonly string[]>();
  readonly #ways: readonly TypeScript.CompilerOptions[];

  constructor(
    private readonly ts: typeof TypeScript,
    options: TypeScript.CompilerOptions,
  ) {
    // ts-jest resolves in one of these ways, by the module format and the version of TypeScript.
    const { Bundler, Node10 } = ts.ModuleResolutionKind;
    this.#ways = [Bundler, Node10].map((moduleResolution) => ({ ...options, moduleResolution }));
  }

  /** The files that `file` imports or refers to, directly or not, except for installed ones. */
  of(source: string, file: string): string[] {
    const found = new Set(this.#read(source, file));
    for (const each of found) {
      const next = this.#direct.get(each) ?? this.#read(this.ts.sys.readFile(each) ?? '', each);
      this.#direct.set(each, next);
      for (const imported of next) found.add(imported);
    }
    return [...found];
  }

  #read(source: string, file: string): string[] {
    const { ts } = this;
    const { importedFiles, referencedFiles } = ts.preProcessFile(source, true, true);
    const imported = importedFiles.flatMap(({ fileName }) =>
      this.#ways.flatMap(
        (way) => ts.resolveModuleName(fileName, file, way, ts.sys).resolvedModule?.resolvedFileName ?? [],
      ),
    );
    const referred = referencedFiles.map(({ fileName }) => path.resolve(path.dirname(file), fileName));
    return [...new Set([...imported, ...referred])].filter(
      (each) => !INSTALLED.test(each) && fs.existsSync(each),
    );
  }
}
