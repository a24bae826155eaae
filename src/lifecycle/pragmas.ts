import fs from 'node:fs';
import { Site } from '../definitions/site';

export const PRAGMA_NAMES = ['marks', 'nofixtures', 'isolate', 'preload'] as const;
export type PragmaName = (typeof PRAGMA_NAMES)[number];

export interface Pragma {
  /** What follows the name. */
  readonly text: string;
  readonly site: Site;
}

/** Each pragma of a file, as often as it is written. `pragmas.has('isolate')` asks for a switch. */
export type Pragmas = ReadonlyMap<PragmaName, readonly Pragma[]>;

/** One line of a comment, without the comment's own signs. */
export interface CommentLine {
  readonly text: string;
  /** Where `text` starts in the source. */
  readonly offset: number;
  /** Whether the line before it belongs to the same comment. */
  readonly continues: boolean;
}

const LINE_END = /\r\n|[\n\r\u2028\u2029]/;
const LEADING = /\s+|#!.*|(['"])use [\w ]+\1;?|(\/\/.*|\/\*[^]*?\*\/)/y;
const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;
const TAG = /(?<=^|\s)@([\w-]+):?/g;
const LIST = /^[\w$-]+(\(.*\))?(\s*,\s*[\w$-]+(\(.*\))?)*,?$/;

export const pragmaNamed = (word: string): PragmaName | undefined =>
  PRAGMA_NAMES.find((name) => name === word.toLowerCase());

/** Whether a line reads as names with commas between them, which a sentence does not. */
export const looksLikeList = (text: string): boolean => LIST.test(text);

/** Blanks out strings, so that no sign inside one is taken for syntax. */
const withoutStrings = (text: string): string => text.replace(QUOTED, (match) => '_'.repeat(match.length));

export function siteAt(file: string, source: string, offset: number): Site {
  const lines = source.slice(0, offset).split(LINE_END);
  return new Site({ stack: `    at ${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}` });
}

export function linesOfComment(comment: string, start: number): CommentLine[] {
  const body = comment.startsWith('/*') ? comment.replace(/\*+\/$/, '') : comment;
  return Array.from(body.matchAll(/^((?:[^\S\r\n\u2028\u2029]|[/*!])*)(.*)/gm))
    .filter(({ index }) => body.slice(index - 1, index + 1) !== '\r\n')
    .map(({ 1: signs = '', 2: text = '', index }) => ({
      text: text.trimEnd(),
      offset: start + index + signs.length,
      continues: index > 0,
    }));
}

/** The comments before the first statement, and where that statement starts. */
export function readHeader(source: string): { lines: CommentLine[]; end: number } {
  const lines: CommentLine[] = [];
  let end = 0;
  let endOfLineComment: number | undefined;
  LEADING.lastIndex = 0;
  for (let match = LEADING.exec(source); match; match = LEADING.exec(source)) {
    const { 2: comment, index } = match;
    end = LEADING.lastIndex;
    if (!comment) continue;
    const isLineComment = comment.startsWith('//');
    // Line comments directly below each other read as one.
    const continues =
      isLineComment &&
      endOfLineComment !== undefined &&
      source.slice(endOfLineComment, index).split(LINE_END).length === 2;
    for (const line of linesOfComment(comment, index)) lines.push(continues ? { ...line, continues } : line);
    endOfLineComment = isLineComment ? end : undefined;
  }
  return { lines, end };
}

/** The `@words` of a line, each with the text up to the next one. */
export function tagsOf({ text, offset }: CommentLine): { word: string; text: string; offset: number }[] {
  const bare = withoutStrings(text).replace(/\s\/\/.*/, '');
  const matches = [...bare.matchAll(TAG)];
  return matches.map(({ 0: whole, 1: word = '', index }, at) => ({
    word,
    text: text.slice(index + whole.length, matches[at + 1]?.index ?? bare.length).trim(),
    offset: offset + index,
  }));
}

function goesOn(list: string, next: string): boolean {
  if (next === '' || next.startsWith('@')) return false;
  const bare = withoutStrings(list);
  if (bare === '') return looksLikeList(next);
  return bare.endsWith(',') || bare.split('(').length > bare.split(')').length;
}

export interface WrittenPragma {
  readonly name: PragmaName;
  readonly text: string;
  readonly offset: number;
  /** The line after it, if the same comment has one. */
  readonly next: CommentLine | undefined;
}

/** A pragma opens a line, or follows another tag that does. Anything else is prose. */
export function findPragmas(lines: readonly CommentLine[]): WrittenPragma[] {
  return lines.flatMap((line, at) => {
    if (!line.text.startsWith('@')) return [];
    return tagsOf(line).flatMap(({ word, text: first, offset }, place, tags) => {
      const name = pragmaNamed(word);
      if (!name) return [];
      const takesList = place === tags.length - 1 && (name === 'marks' || name === 'nofixtures');
      const lineAfter = (index: number): CommentLine | undefined =>
        takesList && lines[index + 1]?.continues ? lines[index + 1] : undefined;
      let [text, last] = [first, at];
      for (let next = lineAfter(last); next && goesOn(text, next.text); next = lineAfter(++last)) {
        const comment = withoutStrings(next.text).search(/\s\/\//);
        text = `${text} ${comment < 0 ? next.text : next.text.slice(0, comment)}`.trim();
      }
      return { name, text, offset, next: lineAfter(last) };
    });
  });
}

/** Reads the comments before a file's first statement. Give `source` if the file has been read already. */
export function pragmasOf(file: string, source: string = fs.readFileSync(file, 'utf8')): Pragmas {
  const pragmas = new Map<PragmaName, Pragma[]>();
  if (!/@(marks|nofixtures|isolate|preload)/i.test(source)) return pragmas;
  for (const { name, text, offset } of findPragmas(readHeader(source).lines))
    pragmas.set(name, [...(pragmas.get(name) ?? []), { text, site: siteAt(file, source, offset) }]);
  return pragmas;
}
