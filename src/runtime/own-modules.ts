import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { compileFunction, type Context } from 'node:vm';
import { OWN_CODE } from '../definitions/site';

/**
 * Loads files of this package in a sandbox. Through Jest's runtime, the user's `transform` would compile them,
 * `moduleNameMapper` would redirect their imports, and `automock` would empty them.
 */
export function createOwnLoader(context: Context): (file: string) => unknown {
  const modules = new Map<string, { exports: unknown }>();
  const load = (file: string): unknown => {
    let module = modules.get(file);
    if (module) return module.exports;
    modules.set(file, (module = { exports: {} }));
    const outside = createRequire(file);
    const inside = (name: string): unknown => {
      const found = outside.resolve(name);
      return found.startsWith(OWN_CODE) ? load(found) : outside(name);
    };
    const scope = {
      module,
      exports: module.exports,
      require: Object.assign(inside, { resolve: outside.resolve }),
      __filename: file,
      __dirname: path.dirname(file),
    };
    const options = { filename: file, parsingContext: context };
    Reflect.apply(
      compileFunction(fs.readFileSync(file, 'utf8'), Object.keys(scope), options),
      undefined,
      Object.values(scope),
    );
    return module.exports;
  };
  return load;
}
