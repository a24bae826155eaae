// Jest's transform for TypeScript: ts-jest, loaded only when a file is not in Jest's cache.
import { type Compilation, readCompilation, type TransformSettings } from './compiler-options';
import { cacheKey, type Transformer, type TransformOptions } from './transform-options';
import type * as TsJest from './ts-jest';
import type * as Checking from './type-checker';

const VERSIONS = ['../../package.json', 'ts-jest/package.json', 'typescript/package.json'];

class Project {
  readonly key: string;
  readonly checker: Checking.TypeChecker | undefined;
  readonly #compilation: Compilation;
  #transpiler: TsJest.Compiler | undefined;

  constructor(settings: TransformSettings, rootDir: string) {
    this.#compilation = readCompilation(settings, rootDir);
    const versions = VERSIONS.map((manifest) => (require(manifest) as { version: string }).version);
    this.key = JSON.stringify([versions, this.#compilation]);
    if (!settings.typeCheck) return;
    const { TypeChecker } = require('./type-checker') as typeof Checking;
    this.checker = new TypeChecker(this.#compilation, this.key);
  }

  /** Compiles each file on its own, without types. */
  get transpiler(): TsJest.Compiler {
    const overrides = { ...this.#compilation.overrides, isolatedModules: true };
    const { startTsJest } = require('./ts-jest') as typeof TsJest;
    return (this.#transpiler ??= startTsJest({ ...this.#compilation, overrides }));
  }
}

const projects = new Map<string, Project>();

function projectOf(settings: TransformSettings, { config }: TransformOptions): Project {
  const id = JSON.stringify([config.id, config.rootDir, settings]);
  const project = projects.get(id) ?? new Project(settings, config.rootDir);
  projects.set(id, project);
  return project;
}

function toCommonJs(
  project: Project,
  source: string,
  file: string,
  options: TransformOptions,
): { code: string } {
  const { code } = project.transpiler.process(source, `${file}.ts`, options);
  return {
    code: code.replace(/(?<=sourceMappingURL=data:.*base64,)\S+\s*$/, (encoded) => {
      const map = JSON.parse(Buffer.from(encoded, 'base64').toString()) as object;
      return Buffer.from(JSON.stringify({ ...map, file, sources: [file] })).toString('base64');
    }),
  };
}

function createTransformer(settings: TransformSettings = {}): Transformer {
  return {
    getCacheKey(source, file, options): string {
      const { key, checker } = projectOf(settings, options);
      return cacheKey(key + (checker?.keyOf(source, file, options) ?? ''), source, file, options);
    },
    process(source, file, options): { code: string } {
      const project = projectOf(settings, options);
      const checked = project.checker?.compiler(options).process(source, file, options);
      // TypeScript keeps `import` in such files whatever the options say, and Jest may need CommonJS.
      if (/\.m[jt]s$/.test(file) && !options.supportsStaticESM)
        return toCommonJs(project, source, file, options);
      return checked ?? project.transpiler.process(source, file, options);
    },
  };
}

export = { createTransformer };
