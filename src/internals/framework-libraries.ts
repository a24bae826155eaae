// Jest loads its test framework into each sandbox, with all that it depends on. It makes an exception for chalk,
// which it takes from outside. These libraries can do with the same.
import { createRequire } from 'node:module';

/** They keep no state, change no global, and take and give only text, numbers and patterns. */
const STATELESS = new Set([
  '@jest/diff-sequences',
  '@jest/react-is-18',
  '@jest/react-is-19',
  'ansi-styles',
  'diff-sequences',
  'micromatch',
  'natural-compare',
  'picomatch',
  'pure-rand',
  'react-is',
  'semver',
  'slash',
  'stack-utils',
]);

const loaded = new Map<string, unknown>();

/** What a module of Jest's own gets for `require(name)`, if one copy can serve every sandbox. */
export function frameworkLibrary(from: string, name: string | undefined): unknown {
  if (name === undefined || !STATELESS.has(name)) return undefined;
  const key = `${from}\0${name}`;
  if (!loaded.has(key)) loaded.set(key, load(from, name));
  return loaded.get(key);
}

function load(from: string, name: string): unknown {
  try {
    return createRequire(from)(name);
  } catch {
    // Jest may still find it, and words the error if not.
    return undefined;
  }
}
