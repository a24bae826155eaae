// The user's transform may compile this one file, so it keeps to syntax that needs no helper.
import fs = require('node:fs');
import Module = require('node:module');
import path = require('node:path');

type Resolve = (name: string, parent?: NodeJS.Module) => string;

const OWN_FOLDER = path.join(__dirname, '..', path.sep);
const OWN_NAME = /^\.\.?\/(?:[\w-]+\/)?[\w-]+$/;

/** Node's search for this package's own files is a quarter of their loading. Returns how to undo the short cut. */
function skipSearch(): () => void {
  const loader = Module as unknown as { _resolveFilename: Resolve };
  const search = loader._resolveFilename;
  loader._resolveFilename = function (this: unknown, name, parent): string {
    const isOwn = parent && OWN_NAME.test(name) && String(parent.filename).startsWith(OWN_FOLDER);
    // eslint-disable-next-line prefer-rest-params
    return isOwn ? path.join(parent.path, name + '.js') : (Reflect.apply(search, this, arguments) as string);
  };
  return function (): void {
    loader._resolveFilename = search;
  };
}

/**
 * Jest compiles whatever a runner or an environment requires as it loads, unless `transformIgnorePatterns`
 * spares it. A preset cannot add to the user's patterns, so this steps around Jest's hook.
 */
export function requireUntransformed(file: string): unknown {
  const hooked = require.extensions['.js'];
  require.extensions['.js'] = function (module, name): void {
    (module as unknown as { _compile(code: string, name: string): void })._compile(
      fs.readFileSync(name, 'utf8'),
      name,
    );
  };
  const restoreSearch = skipSearch();
  try {
    return require(file);
  } finally {
    restoreSearch();
    require.extensions['.js'] = hooked;
  }
}
