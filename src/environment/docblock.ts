import fs from 'node:fs';
import { parseTerms } from '../definitions/expression';
import { createMark, type Mark } from '../definitions/mark';
import { Site } from '../definitions/site';
import { loadFromJest } from '../internals/installed';

interface Docblock {
  extract(source: string): string;
  parse(docblock: string): Record<string, string | string[] | undefined>;
}

/** The marks that `@marks` and `@nofixtures` give a file, and its own `@jest-environment-options`. */
export function readDocblock(file: string): { marks: Mark[]; environmentOptions?: object } {
  const source = fs.readFileSync(file, 'utf8');
  if (!/@marks|@nofixtures|fixturePreset/.test(source)) return { marks: [] };
  const docblock = loadFromJest('jest-docblock') as Docblock;
  const pragmas = docblock.parse(docblock.extract(source.replace(/^\uFEFF?(#!.*)?/, '')));
  const siteOf = (pragma: string): Site => {
    const lines = source.slice(0, source.indexOf(pragma)).split('\n');
    return new Site({ stack: `    at ${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}` });
  };

  const marks = [pragmas.marks ?? []].flat().flatMap((text) => {
    const site = siteOf('@marks');
    return parseTerms(text, "the docblock's @marks", site).map(({ name, args, options }) =>
      createMark(name, options.length > 0 ? [...args, Object.fromEntries(options)] : args, site),
    );
  });
  const optOuts = [pragmas.nofixtures ?? []]
    .flat()
    .map((text) => createMark('nofixtures', text.match(/[^\s,]+/g) ?? [], siteOf('@nofixtures')));
  const options = pragmas['jest-environment-options'];
  return {
    marks: [...marks, ...optOuts],
    environmentOptions: typeof options === 'string' ? (JSON.parse(options) as object) : undefined,
  };
}
