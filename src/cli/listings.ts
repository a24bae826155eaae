import { shortPath } from '../definitions/site';
import { count } from '../definitions/usage-error';
import type { FixtureEntry, Inventory } from '../lifecycle/report';
import { BUILT_IN_MARKS } from '../planning/mark-rules';
import { RUNNING_MARKS } from '../planning/running-marks';
import { columns, type Paint } from './paint';

export interface Listed {
  readonly path: string;
  readonly inventory: Inventory;
}

const inNaturalOrder = new Intl.Collator('en', { numeric: true }).compare;

/** Each definition once, though many files see it: the built-in ones, then by place. */
export function allFixtures(files: readonly Listed[]): FixtureEntry[] {
  const unique = new Map(
    files
      .flatMap(({ inventory }) => inventory.fixtures)
      .map((entry) => [`${entry.name}\0${entry.place}`, entry]),
  );
  const key = ({ place }: FixtureEntry): string =>
    place === 'built-in' ? '' : `${place.split('/').length} ${place}`;
  return [...unique.values()].sort((a, b) => inNaturalOrder(key(a), key(b)));
}

export function listFixtures(files: readonly Listed[], paint: Paint): string[] {
  let heading: string | undefined;
  return allFixtures(files).flatMap(
    ({ name, scope, place, description, autouse, parametrized, overrides }) => {
      const file = place.replace(/:\d+$/, '');
      const lines = file === heading ? [] : [...(heading ? [''] : []), paint.bold(file)];
      heading = file;
      const traits = [scope, autouse && 'autouse', parametrized && 'params'].filter(Boolean).join(', ');
      lines.push(`  ${paint.green(name)} [${traits}]${file === place ? '' : `  ${paint.dim(place)}`}`);
      if (description) lines.push(description.replace(/^/gm, '      '));
      if (overrides) lines.push(paint.yellow(`      overrides ${name} (${overrides})`));
      return lines;
    },
  );
}

export function listMarks(files: readonly Listed[], paint: Paint): string[] {
  const marks = files
    .flatMap(({ inventory }) => inventory.marks)
    .filter(({ name }) => !BUILT_IN_MARKS.has(name));
  const declared = new Map(marks.filter(({ place }) => place).map((mark) => [mark.name, mark]));
  const undeclared = [...new Set(marks.map(({ name }) => name))].filter((name) => !declared.has(name)).sort();
  const fixtures = new Set(allFixtures(files).map(({ name }) => name));
  const builtIn = [
    ...BUILT_IN_MARKS.values(),
    ...[...RUNNING_MARKS].flatMap(([name, mark]) => (declared.has(name) || fixtures.has(name) ? [] : mark)),
  ];
  const rows = [...declared.values()].map(({ name, description, implies, place }): [string, string] => [
    name,
    [description, implies.length > 0 && `Implies ${implies.join(', ')}.`, paint.dim(`(${place})`)]
      .filter(Boolean)
      .join(' '),
  ]);
  return [
    ...(rows.length > 0 ? [paint.bold('Declared'), ...columns(rows.sort(), paint), ''] : []),
    ...(undeclared.length > 0
      ? [
          paint.bold('Used, but not declared'),
          `  ${undeclared.map((name) => paint.green(name)).join(', ')}`,
          '',
        ]
      : []),
    paint.bold('Built in'),
    ...builtIn.flatMap(({ usage, description }) => [`  ${paint.green(usage)}`, `      ${description}`]),
  ];
}

export function listCases(files: readonly Listed[], paint: Paint): string[] {
  const withCases = files.filter(({ inventory }) => inventory.cases.length > 0);
  const lines = withCases.flatMap(({ path, inventory }) => [
    paint.bold(shortPath(path)),
    ...inventory.cases.map(({ name, labels, skipped }) => {
      const notes = [
        ...labels,
        ...(skipped === undefined ? [] : [skipped ? `(skipped: ${skipped})` : '(skipped)']),
      ];
      return `  ${name}${notes.length > 0 ? `  ${paint.dim(notes.join(' '))}` : ''}`;
    }),
  ]);
  return [
    ...lines,
    '',
    `${count(lines.length - withCases.length, 'case')} in ${count(withCases.length, 'file')}`,
  ];
}

export function casesAsJson(files: readonly Listed[]): string {
  const cases = files.flatMap(({ path, inventory }) =>
    inventory.cases.map(({ name, title, id, marks, params, fixtures, skipped, error }) => ({
      file: shortPath(path),
      name,
      title,
      id,
      marks,
      params,
      fixtures,
      skipped,
      error,
    })),
  );
  return JSON.stringify({ cases }, undefined, 2);
}
