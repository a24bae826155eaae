// The user's transform may compile this one file, so it keeps to syntax that needs no helper.
import fs = require('node:fs');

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
  try {
    return require(file);
  } finally {
    require.extensions['.js'] = hooked;
  }
}
