// Compiled code. A `vm.Script` belongs to no sandbox: each one that runs it gets functions of its own.
import vm from 'node:vm';
import type { ModuleCompiler } from '../internals/compiler-types';
import { BoundedStore, storeLimit } from './bounded-store';
import { codeCache, IMPORTS } from './code-cache';
import { unseen } from './unseen';

interface Compiled {
  readonly code: string;
  readonly signature: string;
  readonly weight: number;
  /** Missing where each sandbox must have Jest compile the code. */
  script: vm.Script | undefined;
  readonly mayUseJest: boolean;
  /** The sandbox that ran it last. */
  user: WeakRef<Sandbox>;
}

export interface Sandbox {
  readonly compiler: ModuleCompiler;
  context(): vm.Context | null;
  /** Whether a module is worth keeping, and can do with a script that other sandboxes have run. */
  canShare(file: string): boolean;
}

const { Script } = vm;
const scripts = new BoundedStore<Compiled>(storeLimit());
const HAS_IMPORT = 'SyntheticModule' in vm;
/** A script has one callback for `import()`, also in code that it evaluates, and Jest's serves one sandbox. */
const MAY_IMPORT = /\bimport\s*[(./]|\beval\b|Function\s*\(/;
const MAY_USE_JEST = /\b(?:jest|eval)\b/;

/** For an `import()` that {@link MAY_IMPORT} cannot see: has Jest compile one in the module's name. */
function importThrough({ user }: Compiled, file: string, specifier: string, attributes: object): unknown {
  const sandbox = user.deref();
  const context = sandbox?.context();
  if (!sandbox || !context) throw new Error('Test environment has been torn down');
  const { compiler } = sandbox;
  const compiled = compiler.compile('return import(arguments[0], arguments[1]);', file);
  return compiler.functionOf(compiled, context)(specifier, { with: attributes });
}

/** Outside any closure over a sandbox, which the script's callback would keep alive. */
function toScript(
  compiled: Compiled,
  file: string,
  source: string,
  options: vm.ScriptOptions,
): vm.Script | undefined {
  const importModuleDynamically: vm.ScriptOptions['importModuleDynamically'] = (specifier, _, attributes) =>
    importThrough(compiled, file, specifier, attributes) as vm.Module;
  const all = { ...options, importModuleDynamically };
  const kept = HAS_IMPORT ? undefined : codeCache();
  try {
    return kept && !IMPORTS.test(source)
      ? kept.compile(file, compiled.signature, source, all)
      : new Script(source, all);
  } catch {
    // Jest's own attempt words the error.
    return undefined;
  }
}

function compileOnce(code: string, file: string, compiler: ModuleCompiler, user: WeakRef<Sandbox>): Compiled {
  const signature = compiler.signature(file);
  const known = scripts.get(file);
  if (known?.code === code && known.signature === signature) return known;
  const mayUseJest = MAY_USE_JEST.test(code);
  const compiled: Compiled = { code, signature, weight: code.length, script: undefined, mayUseJest, user };
  if (!HAS_IMPORT || !MAY_IMPORT.test(code))
    compiled.script = toScript(compiled, file, ...compiler.wrap(code, file));
  scripts.offer(file, compiled);
  return compiled;
}

export function keepScripts(sandbox: Sandbox): void {
  const { compiler } = sandbox;
  const user = new WeakRef(sandbox);
  const compile = unseen(compiler.compile);
  scripts.nextRound();
  compiler.replace((code, file) => {
    const context = sandbox.context();
    if (!context || !sandbox.canShare(file)) return compile(code, file);
    const compiled = compileOnce(code, file, compiler, user);
    compiled.user = user;
    const result = (compiled.script && compiler.instantiate(compiled.script, context)) ?? compile(code, file);
    if (!compiled.mayUseJest) compiler.skipJestObject(file);
    return result;
  });
}
