import type * as TsJest from 'ts-jest';
import type * as TypeScript from 'typescript';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { isKnownTypeScript, typeScriptVersion } from '../internals/typescript';
import { isConftest } from '../lifecycle/conftests';
import type { Compilation } from './compiler-options';
import type { Transformer, TransformOptions } from './transform-options';
import { TypeImports } from './type-imports';

export interface Compiler {
  process: Transformer['process'];
  /** The files of the tsconfig that are not tests. The type checker starts from them. */
  rootFiles(options: TransformOptions): string[];
  /** The project's own files that a file imports, directly or not. It works after `rootFiles`. */
  importsOf(source: string, file: string, options: TransformOptions): string[];
}

/** Complaints about options that matter to a build, or that another version of TypeScript is right to have. */
const OPTION_CODES = [
  1343, 5011, 5023, 5025, 5069, 5095, 5098, 5101, 5102, 5107, 5108, 5109, 5110, 6046, 6304, 6379, 151001,
  151002,
];
const LAST_MAJOR = 6;

function checkVersion(): void {
  const version = typeScriptVersion(__dirname);
  if (version && isKnownTypeScript(version, LAST_MAJOR)) return;
  throw new UsageError(
    `The preset compiles with TypeScript 5.4 to ${LAST_MAJOR}, but was installed with ${version ?? 'none'}. Let the ` +
      'package manager give it its own, without an override, or use withFixtures() with a transform of your choice.',
    Site.builtIn,
  );
}

let started = 0;

/** Loads the compiler, which takes longer than running a small suite. */
export function startTsJest({ file, overrides }: Compilation): Compiler {
  checkVersion();
  const { TsJestTransformer, ConfigSet } = require('ts-jest') as typeof TsJest;
  class Configs extends ConfigSet {
    // ts-jest takes either a tsconfig file or options to lay over the default one, and both are needed.
    protected override _resolveTsConfig(options?: object): ReturnType<TsJest.ConfigSet['_resolveTsConfig']> {
      return super._resolveTsConfig(options, file);
    }

    // The type checker starts from the files that are not tests, and a conftest's declarations must be among them.
    override isTestFile(name: string): boolean {
      return !isConftest(name) && super.isTestFile(name);
    }

    // A complaint that comes with a file but is about none is about a mix of options, which the preset has made.
    override raiseDiagnostics(diagnostics: TypeScript.Diagnostic[], compiled?: string): void {
      super.raiseDiagnostics(compiled ? diagnostics.filter((each) => each.file) : diagnostics, compiled);
    }
  }

  // ts-jest keeps one compiler for each Jest configuration, so each of ours needs one that differs.
  const suffix = `-${started++}`;
  const configs = new WeakMap<object, TransformOptions['config']>();
  const own = (options: TransformOptions): TransformOptions => {
    const config = configs.get(options.config) ?? { ...options.config, id: options.config.id + suffix };
    configs.set(options.config, config);
    return { ...options, config };
  };
  let configSet: TsJest.ConfigSet;
  // Files are read once for each test file.
  const imports = new WeakMap<object, TypeImports>();

  class Configured extends TsJestTransformer {
    protected override _createConfigSet(
      config: ConstructorParameters<typeof ConfigSet>[0],
    ): TsJest.ConfigSet {
      return (configSet = new Configs(config));
    }

    // With ES modules, `process` gets the type errors from the compiler and drops them.
    protected override _createCompiler(configs: TsJest.ConfigSet, cacheFS: Map<string, string>): void {
      super._createCompiler(configs, cacheFS);
      const compile = this._compiler.getCompiledOutput.bind(this._compiler);
      this._compiler.getCompiledOutput = (source, name, options): ReturnType<typeof compile> => {
        const output = compile(source, name, options);
        configs.raiseDiagnostics(output.diagnostics ?? [], name);
        return output;
      };
    }
  }
  const tsJest = new Configured({
    tsconfig: overrides,
    useESM: true,
    compiler: require.resolve('typescript'),
    diagnostics: { ignoreCodes: OPTION_CODES },
  });
  // Its types ask for more options than it reads.
  const transformer = tsJest as unknown as Transformer;
  return {
    process: (source, name, options) => transformer.process(source, name, own(options)),
    rootFiles(options): string[] {
      // ts-jest reads its configuration when it is first asked for something.
      transformer.getCacheKey('', __filename, own(options));
      const { fileNames } = configSet.parsedTsConfig as { fileNames: string[] };
      return fileNames.filter((name) => !configSet.isTestFile(name));
    },
    importsOf(source, name, { cacheFS }): string[] {
      const { options } = configSet.parsedTsConfig as TypeScript.ParsedCommandLine;
      const known =
        imports.get(cacheFS) ?? new TypeImports(require('typescript') as typeof TypeScript, options);
      imports.set(cacheFS, known);
      return known.of(source, name);
    },
  };
}
