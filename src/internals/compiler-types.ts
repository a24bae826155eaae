import type { Context, Script, ScriptOptions } from 'node:vm';

export type Compile = (code: string, file: string) => unknown;
export type ModuleFunction = (...args: unknown[]) => unknown;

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
