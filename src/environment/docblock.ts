import fs from 'node:fs';
import { parseTerms } from '../definitions/expression';
import { createMark, type Mark } from '../definitions/mark';
import { UsageError } from '../definitions/usage-error';
import { loadFromJest } from '../internals/installed';
import { type Pragma, pragmasOf } from '../lifecycle/pragmas';

type EnvironmentOptions = Readonly<Record<string, unknown>>;

interface Docblock {
  extract(source: string): string;
  parse(docblock: string): Record<string, string | string[] | undefined>;
}

function readMarks({ text, site }: Pragma): Mark[] {
  return parseTerms(text, "the docblock's @marks", site).map(({ name, args, options }) => {
    if (/^[.:+*-]|[.:]$/.test(name)) {
      throw new UsageError(
        `The docblock's @marks has "${name}", which is not the name of a mark. Put prose on a line of its own.`,
        site,
      );
    }
    return createMark(name, options.length > 0 ? [...args, Object.fromEntries(options)] : args, site);
  });
}

/** This pragma is Jest's, so Jest's parser reads it. */
function readEnvironmentOptions(source: string): EnvironmentOptions | undefined {
  if (!source.includes('fixturePreset')) return undefined;
  const docblock = loadFromJest('jest-docblock') as Docblock;
  const options = docblock.parse(docblock.extract(source.replace(/^\uFEFF?(#!.*)?/, '')))[
    'jest-environment-options'
  ];
  return typeof options === 'string' ? (JSON.parse(options) as EnvironmentOptions) : undefined;
}

/** The marks that `@marks` and `@nofixtures` give a file, and its own `@jest-environment-options`. */
export function readDocblock(file: string): { marks: Mark[]; environmentOptions?: EnvironmentOptions } {
  const source = fs.readFileSync(file, 'utf8');
  const pragmas = pragmasOf(file, source);
  const marks = (pragmas.get('marks') ?? []).flatMap(readMarks);
  const optOuts = (pragmas.get('nofixtures') ?? []).map(({ text, site }) =>
    createMark('nofixtures', text.match(/[^\s,]+/g) ?? [], site),
  );
  return { marks: [...marks, ...optOuts], environmentOptions: readEnvironmentOptions(source) };
}
