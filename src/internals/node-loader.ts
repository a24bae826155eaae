// Where Node compiles the CommonJS modules outside the sandboxes: Jest's own, the environment's and this package's.
import Module from 'node:module';
import path from 'node:path';
import type { Script, ScriptOptions } from 'node:vm';

/** Gives a script for the wrapped `source`, or undefined to leave the module to Node. */
export type CompileScript = (file: string, source: string, options: ScriptOptions) => Script | undefined;

type Compile = (this: NodeJS.Module, code: string, file: string, format?: string) => unknown;

const HEAD = '(function (exports, require, module, __filename, __dirname) { ';
/** Only such a module can reach the members of its `require`, which take time to make. */
const MORE_THAN_CALLED = /\brequire\b(?!\()|\barguments\b|\beval\b/;
const { createRequire } = Module;

/** Node 22.8 and later keep compiled code themselves, on request. Returns whether this one does. */
export function enableNodeCache(folder: string): boolean {
  const { enableCompileCache } = Module as { enableCompileCache?: (folder: string) => unknown };
  enableCompileCache?.(folder);
  return enableCompileCache !== undefined;
}

/** A tool may change either at any time. Before 20.7, Node does not tell whether it keeps source maps. */
const compilesPlainly = (): boolean =>
  (process.sourceMapsEnabled as boolean | undefined) === false && Module.wrap('') === `${HEAD}\n});`;

/** Does nothing where another tool, or an earlier call, has a hand in Node's compiling. */
export function replaceNodeCompiler(compileScript: CompileScript): void {
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const original = prototype._compile;
  if (!String(original).includes('wrapSafe(')) return;

  prototype._compile = function (...args): unknown {
    const [code, file, format = 'commonjs'] = args;
    const script =
      format === 'commonjs' &&
      compilesPlainly() &&
      compileScript(file, `${HEAD}\n${code}\n})`, { filename: file, lineOffset: -1 });
    if (!script) return original.apply(this, args);
    const load = (name: string): unknown => this.require(name);
    if (MORE_THAN_CALLED.test(code)) Object.assign(load, createRequire(file));
    const exported: unknown = this.exports;
    const body = script.runInThisContext() as (...values: unknown[]) => unknown;
    return body.call(exported, exported, load, this, file, path.dirname(file));
  };
}
