import fs from 'node:fs';
import type * as Acorn from 'acorn';
import { isOneSlipFrom } from '../definitions/nearest';
import {
  type CommentLine,
  findPragmas,
  linesOfComment,
  looksLikeList,
  PRAGMA_NAMES,
  type PragmaName,
  pragmaNamed,
  readHeader,
  siteAt,
  tagsOf,
} from '../lifecycle/pragmas';

export type FileKind = 'test file' | 'conftest';
type Finding = readonly [offset: number, text: string];

const MISPLACED: Record<FileKind, Partial<Record<PragmaName, string>>> = {
  'test file': { preload: 'Move it to a conftest.' },
  conftest: {
    marks: 'Call mark.all() here, or move it to a test file.',
    nofixtures: 'Call mark.all(mark.nofixtures(...)) here, or move it to a test file.',
    isolate: 'Move it to the test files that need it.',
  },
};
const INSTEAD = new Map([
  ['marker', '@marks'],
  ['markers', '@marks'],
  ['isolation', '@isolate'],
  ['skip', '@marks skip'],
  ['xfail', '@marks xfail'],
  ['usefixtures', "@marks usefixtures('name')"],
]);

function checkTags(line: CommentLine): Finding[] {
  const opensLine = line.text.startsWith('@');
  return tagsOf(line).flatMap(({ word, text, offset }, at, tags): Finding[] => {
    if (pragmaNamed(word))
      return opensLine
        ? []
        : [[offset, `@${word} is read only at the start of a line. Give it a line of its own.`]];
    const list = opensLine && pragmaNamed(tags[at - 1]?.word ?? '');
    if (text === '' && (list === 'marks' || list === 'nofixtures'))
      return [[offset, `@${word} is not part of the @${list} before it. Write its names without "@".`]];
    if (opensLine && /^no-?isolat/i.test(word))
      return [[offset, `@${word} is not a pragma. Only the setting isolate: false shares a sandbox.`]];
    const near = PRAGMA_NAMES.find((name) => isOneSlipFrom(word, name));
    const meant = near ? `@${near}` : INSTEAD.get(word.toLowerCase());
    return opensLine && meant ? [[offset, `@${word} is not a pragma. Did you mean ${meant}?`]] : [];
  });
}

function checkHeader(lines: readonly CommentLine[], kind: FileKind): Finding[] {
  const findings = findPragmas(lines).flatMap(({ name, text, offset, next }): Finding[] => {
    const remedy = MISPLACED[kind][name];
    if (remedy) return [[offset, `@${name} has no effect in a ${kind}. ${remedy}`]];
    if (next && looksLikeList(next.text))
      return [
        [
          next.offset,
          `"${next.text}" is not part of the @${name} above it. To go on, end that line with a comma.`,
        ],
      ];
    return (name === 'isolate' || name === 'preload') && /^(false|no|off|0)$/i.test(text)
      ? [[offset, `@${name} takes no value, so "${text}" does not turn it off. Remove the pragma.`]]
      : [];
  });
  return [...findings, ...lines.flatMap(checkTags)];
}

/** The tokenizer tells a comment from a string that holds one. It stops at what only TypeScript or JSX allows. */
function checkBody(source: string, from: number): Finding[] {
  if (!/(\/\/|\*)[ \t]*@(marks|nofixtures|isolate|preload)\b/i.test(source.slice(from))) return [];
  const comments: Acorn.Comment[] = [];
  try {
    const { tokenizer } = require('acorn') as typeof Acorn;
    Array.from(tokenizer(source, { ecmaVersion: 'latest', onComment: comments }), () => undefined);
  } catch {
    // The comments so far are enough.
  }
  const lines = comments.flatMap(({ start, end }) =>
    start < from ? [] : linesOfComment(source.slice(start, end), start),
  );
  return findPragmas(lines).map(({ name, offset }) => [
    offset,
    `@${name} is read only before a file's first statement. Move it to the top.`,
  ]);
}

/** Warnings of what looks like a pragma in `file`, but has no effect. */
export function checkPragmas(file: string, kind: FileKind): string[] {
  const source = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  const { lines, end } = readHeader(source);
  return [...checkHeader(lines, kind), ...checkBody(source, end)].map(
    ([offset, text]) => `${String(siteAt(file, source, offset))}: ${text}`,
  );
}
