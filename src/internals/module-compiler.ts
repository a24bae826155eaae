// Where each Jest compiles a CommonJS module and makes its `jest` object. Nothing here is public in Jest, so
// each place is recognised by what its code does, and an unknown one is left alone.
import type { Compile, ModuleCompiler, ModuleFunction } from './compiler-types';
import { scriptCompiler } from './jest-29';
import { hasMethod } from './runtime-parts';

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
    return scriptCompiler(runtime, transforms as Map<string, object>, skipperWithMap(runtime));
  return undefined;
}
