// Node's modules are shared with the sandboxes, where a test may have replaced their functions. Keeping the
// functions is not enough, since Node's own `rmSync` calls others through the module.
import crypto from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const FILE_FUNCTIONS = Object.keys(fs).filter((name) => name.endsWith('Sync'));

const ORIGINALS = (
  [
    [fs, FILE_FUNCTIONS],
    [os, ['tmpdir']],
    [path, ['join', 'resolve', 'toNamespacedPath']],
    [crypto, ['createHash']],
  ] as [object, string[]][]
).flatMap(([module, names]) =>
  names.map((name) => ({ module, name, value: Reflect.get(module, name) as unknown })),
);

/** Runs synchronous work on files with the functions that Node had before any test ran. */
export function withRealModules<T>(work: () => T): T {
  const replaced = ORIGINALS.flatMap(({ module, name, value }) => {
    const present: unknown = Reflect.get(module, name);
    return present !== value && Reflect.set(module, name, value) ? [{ module, name, present }] : [];
  });
  try {
    return work();
  } finally {
    for (const { module, name, present } of replaced) Reflect.set(module, name, present);
  }
}
