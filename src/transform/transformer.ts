// Jest's transform for TypeScript: ts-jest, loaded only when a file is not in Jest's cache. Loading the
// compiler takes longer than running a small suite.
import { createHash } from 'node:crypto';
import type * as TsJest from 'ts-jest';
import { isConftest } from '../lifecycle/conftests';
import type { ProjectConfig } from '../internals/jest-types';
import { type Compilation, readCompilation, type TransformSettings } from './compiler-options';

interface Options {
  readonly config: ProjectConfig;
  readonly configString: string;
  readonly instrument: boolean;
  readonly supportsStaticESM: boolean;
}

interface Transformer {
  getCacheKey(source: string, file: string, options: Options): string;
  process(source: string, file: string, options: Options): { code: string };
}

interface Project {
  readonly compilation: Compilation;
  readonly key: string;
  tsJest?: Transformer;
}

/** Complaints about options that matter to a build, or that another version of TypeScript is right to have. */
const OPTION_CODES = [
  1343, 5011, 5023, 5025, 5069, 5095, 5098, 5101, 5102, 5107, 5108, 5109, 5110, 6046, 6304, 6379, 151001,
  151002,
];
const VERSIONS = ['../../package.json', 'ts-jest/package.json', 'typescript/package.json'];

const projects = new Map<string, Project>();

function projectOf(settings: TransformSettings, { config }: Options): Project {
  const id = JSON.stringify([config.id, config.rootDir, settings]);
  let project = projects.get(id);
  if (!project) {
    const compilation = readCompilation(settings, config.rootDir);
    const versions = VERSIONS.map((manifest) => (require(manifest) as { version: string }).version);
    projects.set(id, (project = { compilation, key: JSON.stringify([versions, compilation]) }));
  }
  return project;
}

function startTsJest({ file, overrides }: Compilation): Transformer {
  const { TsJestTransformer, ConfigSet } = require('ts-jest') as typeof TsJest;
  // ts-jest takes either a tsconfig file or options to lay over the default one, and both are needed.
  class Configs extends ConfigSet {
    protected override _resolveTsConfig(options?: object): ReturnType<TsJest.ConfigSet['_resolveTsConfig']> {
      return super._resolveTsConfig(options, file);
    }

    // The type checker starts from the files that are not tests, and a conftest's declarations must be among them.
    override isTestFile(name: string): boolean {
      return !isConftest(name) && super.isTestFile(name);
    }
  }
  class Configured extends TsJestTransformer {
    protected override _createConfigSet(
      config: ConstructorParameters<typeof ConfigSet>[0],
    ): TsJest.ConfigSet {
      return new Configs(config);
    }
  }
  const options = {
    tsconfig: overrides,
    useESM: true,
    compiler: require.resolve('typescript'),
    diagnostics: { ignoreCodes: OPTION_CODES },
  };
  return new Configured(options);
}

function createTransformer(settings: TransformSettings = {}): Transformer {
  const tsJest = (options: Options): Transformer => {
    const project = projectOf(settings, options);
    return (project.tsJest ??= startTsJest(project.compilation));
  };
  return {
    getCacheKey(source, file, options): string {
      // A checked file is also stale when something that it imports has changed, which ts-jest knows.
      if (settings.typeCheck) return tsJest(options).getCacheKey(source, file, options);
      const parts = [
        projectOf(settings, options).key,
        options.configString,
        options.instrument,
        options.supportsStaticESM,
        file,
        source,
      ];
      return createHash('sha1').update(parts.join('\0')).digest('hex');
    },
    process(source, file, options): { code: string } {
      // TypeScript keeps `import` in such files whatever the options say, and Jest may need CommonJS.
      if (/\.m[jt]s$/.test(file) && !options.supportsStaticESM)
        return toCommonJs(source, file, projectOf(settings, options).compilation, options);
      return tsJest(options).process(source, file, options);
    },
  };
}

const transpilers = new WeakMap<Compilation, Transformer>();

function toCommonJs(
  source: string,
  file: string,
  compilation: Compilation,
  options: Options,
): { code: string } {
  const transpiler =
    transpilers.get(compilation) ??
    startTsJest({ ...compilation, overrides: { ...compilation.overrides, isolatedModules: true } });
  transpilers.set(compilation, transpiler);
  // ts-jest remembers its settings by Jest's configuration, so this one must differ.
  const config = { ...options.config, id: `${options.config.id}-commonjs` };
  const { code } = transpiler.process(source, `${file}.ts`, { ...options, config });
  return {
    code: code.replace(/(?<=sourceMappingURL=data:.*base64,)\S+\s*$/, (encoded) => {
      const map = JSON.parse(Buffer.from(encoded, 'base64').toString()) as object;
      return Buffer.from(JSON.stringify({ ...map, file, sources: [file] })).toString('base64');
    }),
  };
}

export = { createTransformer };
