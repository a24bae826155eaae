// Jest takes one `dependencyExtractor`, by path and without options, and loads it in other processes too.
// So a project's own is joined to ours by a generated module.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { makePrivateFolder } from '../builtins/run-folder';
import { OWN_FILES } from './own-files';

export function writeJoinedExtractor(theirs: string): string {
  const text = `module.exports = require(${JSON.stringify(OWN_FILES.dependencyExtractor)}).around(${JSON.stringify(theirs)});\n`;
  const folder = path.join(os.tmpdir(), `fixture-preset-config-${process.getuid?.() ?? 'user'}`);
  const file = path.join(folder, `joined-extractor-${createHash('sha1').update(text).digest('hex')}.cjs`);
  makePrivateFolder(folder);
  // Another run may be reading it.
  const draft = `${file}.${process.pid}`;
  fs.writeFileSync(draft, text);
  fs.renameSync(draft, file);
  return file;
}

export function isJoinedExtractor(file: string): boolean {
  return /[\\/]joined-extractor-[\da-f]{40}\.cjs$/.test(file);
}
