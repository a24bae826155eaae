// Where each Jest compiles a CommonJS module and makes its `jest` object. Nothing here is public in Jest, so
// each place is recognised by what its code does, and an unknown one is left alone.
import type { Context, Script, ScriptOptions } from 'node:vm';
import { hasMethod } from './runtime-parts';

type Compile = (code: string, file: string) => unknown;
type ModuleFunction = (...args: unknown[]) => unknown;

export interface ModuleCompiler {
  /** Equal for two compilers if a script that one made of this module will do for the other. */
  signature(file: string): string;
  /** Jest's own. Its result is of the kind that `instantiate` gives. */
  readonly compile: Compile;
  /** The source and options of a script that stands for the module, with the lines and columns that Jest's has. */
  wrap(code: string, file: string): [source: string, options: ScriptOptions];
  /** What Jest expects of its compiler, or undefined if the script turns out not to be one module. */
  instantiate(script: Script, context: Context): unknown;
  /** The module's function, from what `compile` gave. */
  functionOf(compiled: unknown, context: Context): ModuleFunction;
  replace(compile: Compile): void;
  /** Spares Jest the `jest` object of the module that was just compiled, unless something asks for it later. */
  skipJestObject(file: string): void;
}

type Members = Record<string, unknown>;

const isNames = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((name) => typeof name === 'string' && /^[\w$]+$/.test(name));

/** The names of the options in a compiler's source, all of which a kept script must stand in for. */
const KNOWN_OPTIONS = new Set([
  'columnOffset',
  'displayErrors',
  'filename',
  'importModuleDynamically',
  'parsingContext',
]);

function compilesBy(owner: Members, name: string, call: RegExp): boolean {
  const text = hasMethod(owner, name, 2) ? String(owner[name]) : '';
  if (!call.test(text) || /\bscriptSource\s*\+?=[^=]/.test(text)) return false;
  return Array.from(text.matchAll(/^ +(\w+): /gm)).every(([, option = '']) => KNOWN_OPTIONS.has(option));
}

/** Makes the next call of a method for `file` give nothing. */
function skipper(owner: Members, name: string): (file: string) => void {
  const build = (owner[name] as (file: string) => unknown).bind(owner);
  let skipped: string | undefined;
  owner[name] = (file: string): unknown => {
    const isSkipped = file === skipped;
    skipped = undefined;
    return isSkipped ? undefined : build(file);
  };
  return (file) => (skipped = file);
}

/** Before Jest's runtime was split into parts, `@jest/globals` took the object from a map that loading fills. */
function skipperWithMap(runtime: Members): (file: string) => void {
  const objects = runtime.jestObjectCaches;
  if (!(objects instanceof Map) || !hasMethod(runtime, '_createJestObjectFor', 1)) return () => undefined;
  const build = (runtime._createJestObjectFor as (file: string) => unknown).bind(runtime);
  const get = objects.get.bind(objects);
  objects.get = (file: string): unknown => {
    if (objects.has(file) && get(file) === undefined) objects.set(file, build(file));
    return get(file);
  };
  return skipper(runtime, '_createJestObjectFor');
}

/** Jest 30 compiles a function with the module's text as its body. */
function functionCompiler(
  owner: Members,
  name: string,
  parameters: string[],
  skipJestObject: (file: string) => void,
): ModuleCompiler {
  // In an array, a module with a stray `});` is the syntax error that it would be as a body.
  const head = `[(function (${parameters.join(', ')}) {\n`;
  return {
    signature: () => head,
    compile: (owner[name] as Compile).bind(owner),
    wrap: (code, filename) => [`${head}${code}\n})]`, { filename, lineOffset: -1 }],
    instantiate(script, context) {
      const functions = script.runInContext(context) as unknown[];
      return functions.length === 1 ? functions[0] : undefined;
    },
    functionOf: (compiled) => compiled as ModuleFunction,
    replace: (compile) => (owner[name] = compile),
    skipJestObject,
  };
}

/** Jest 29 compiles a script, and runs it itself. */
function scriptCompiler(
  runtime: Members,
  transforms: Map<string, { wrapperLength?: number }>,
): ModuleCompiler {
  const wrap = (runtime.wrapCodeInModuleWrapper as (code: string) => string).bind(runtime);
  const empty = wrap('');
  return {
    // Jest's own modules get no offset, and a user may load one of them too.
    signature: (file) => (transforms.has(file) ? empty : `${empty} `),
    compile: (runtime.createScriptFromCode as Compile).bind(runtime),
    wrap: (code, filename) => [
      wrap(code),
      { filename, columnOffset: transforms.get(filename)?.wrapperLength },
    ],
    instantiate: (script) => script,
    functionOf: (script, context) =>
      Object.values((script as Script).runInContext(context) as Members)[0] as ModuleFunction,
    replace: (compile) => (runtime.createScriptFromCode = compile),
    skipJestObject: skipperWithMap(runtime),
  };
}

const AS_FUNCTION = /compileFunction\)\(scriptSource, this\.\w+(\(\))?, \{/;
const AS_SCRIPT = /Script\)\(this\.wrapCodeInModuleWrapper\(scriptSource\), \{/;

export function findCompiler(given: object): ModuleCompiler | undefined {
  const runtime = given as Members;
  const executor = Object(runtime.executor) as Members;
  if (compilesBy(executor, 'compile', AS_FUNCTION) && isNames(executor.injectedModuleParameters)) {
    const parameters = executor.injectedModuleParameters;
    const globals = runtime.jestGlobals as Members;
    const canSkip = parameters.includes('jest') && hasMethod(globals, 'jestObjectFor', 1);
    const skip = canSkip ? skipper(globals, 'jestObjectFor') : (): void => undefined;
    return functionCompiler(executor, 'compile', parameters, skip);
  }
  if (!hasMethod(runtime, 'constructInjectedModuleParameters', 0)) return undefined;
  const parameters = (runtime.constructInjectedModuleParameters as () => unknown)();
  if (compilesBy(runtime, 'createScriptFromCode', AS_FUNCTION) && isNames(parameters))
    return functionCompiler(runtime, 'createScriptFromCode', parameters, skipperWithMap(runtime));
  const transforms = runtime._fileTransforms;
  if (compilesBy(runtime, 'createScriptFromCode', AS_SCRIPT) && transforms instanceof Map)
    return scriptCompiler(runtime, transforms as Map<string, object>);
  return undefined;
}
