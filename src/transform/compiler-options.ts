import path from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';

export type CompilerOptions = Record<string, unknown>;

export interface TransformSettings {
  readonly typeCheck?: boolean | undefined;
  readonly tsconfig?: string | CompilerOptions | undefined;
}

export interface Compilation {
  /** The tsconfig file, if one was named. */
  readonly file: string | undefined;
  /** The user's options, with all that their tsconfig extends. */
  readonly given: CompilerOptions;
  /** What chooses the files that the type checker starts from. */
  readonly selection: unknown;
  /** What is laid over the file. */
  readonly overrides: CompilerOptions;
}

/**
 * Below ES2021 TypeScript may move destructuring out of the parameter list. ES2022 would change what class
 * fields do, so it is not chosen for anyone. ESNext leaves decorators and `using` to a Node that lacks them.
 */
function targetFor(given: string): string {
  if (given === 'esnext') return 'es2022';
  return /^es20(2[1-9]|[3-9]\d)$/.test(given) ? given : 'es2021';
}

export function readCompilation(
  { typeCheck = false, tsconfig }: TransformSettings,
  rootDir: string,
): Compilation {
  const { getTsconfig, parseTsconfig } = require('get-tsconfig') as typeof GetTsconfig;
  const file =
    typeof tsconfig === 'string' ? path.resolve(rootDir, tsconfig.replace('<rootDir>', rootDir)) : undefined;
  const inline = typeof tsconfig === 'object' ? tsconfig : {};
  const config = file ? parseTsconfig(file) : getTsconfig(rootDir)?.config;
  const given: CompilerOptions = { ...config?.compilerOptions, ...inline };
  const text = (name: string): string => (typeof given[name] === 'string' ? given[name].toLowerCase() : '');

  const overrides: CompilerOptions = {
    ...inline,
    target: targetFor(text('target')),
    isolatedModules: !typeCheck,
    // ts-jest makes CommonJS of this for every file that Jest does not load as an ES module.
    module: 'esnext',
    moduleResolution: 'bundler',
    verbatimModuleSyntax: false,
    sourceMap: true,
    inlineSourceMap: false,
    // With a tsconfig that is meant for `tsc` alone, these would leave nothing to run.
    noEmitOnError: false,
    emitDeclarationOnly: false,
    // The module format and target above can need helpers that the project's own build does not.
    noEmitHelpers: false,
    importHelpers: false,
  };
  if (!/^react(-jsx|-jsxdev)?$/.test(text('jsx'))) {
    const hasFactory = (given.jsxFactory ?? given.reactNamespace) !== undefined && !given.jsxImportSource;
    overrides.jsx = hasFactory ? 'react' : 'react-jsx';
  }
  // Those module settings imply it, and they are replaced above.
  if (given.esModuleInterop === undefined && (!config || /^(node|preserve)/.test(text('module'))))
    overrides.esModuleInterop = true;
  if (!given.lib && ['', 'esnext'].includes(text('target')))
    overrides.lib = ['esnext', 'dom', 'dom.iterable'];
  const selection = typeCheck && [config?.files, config?.include, config?.exclude];
  return { file, given, selection, overrides };
}
