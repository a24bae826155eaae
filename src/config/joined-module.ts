// Jest takes one `runtime` and one `dependencyExtractor`, by path and without options, and loads them in other
// processes too. So a project's own is joined to ours by a generated module.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { makePrivateFolder } from '../builtins/run-folder';
import { OWN_FILES } from './own-files';

export type JoinedKey = 'runtime' | 'dependencyExtractor';

const ARGUMENTS: Readonly<Record<JoinedKey, (quoted: string) => string>> = {
  runtime: (quoted) => `((theirs) => (theirs.__esModule ? theirs.default : theirs))(require(${quoted}))`,
  dependencyExtractor: (quoted) => quoted,
};

export function writeJoinedModule(key: JoinedKey, theirs: string): string {
  const text = `module.exports = require(${JSON.stringify(OWN_FILES[key])}).around(${ARGUMENTS[key](JSON.stringify(theirs))});\n`;
  const folder = path.join(os.tmpdir(), `fixture-preset-config-${process.getuid?.() ?? 'user'}`);
  const file = path.join(folder, `joined-${createHash('sha1').update(text).digest('hex')}.cjs`);
  makePrivateFolder(folder);
  // Another run may be reading it.
  const draft = `${file}.${process.pid}`;
  fs.writeFileSync(draft, text);
  fs.renameSync(draft, file);
  return file;
}

export function isJoinedModule(file: string): boolean {
  return /[\\/]fixture-preset-config-\w+[\\/]joined-[\da-f]{40}\.cjs$/.test(file);
}
