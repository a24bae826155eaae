import { isMark, type Mark, toMarks } from '../definitions/mark';
import { NamedRow } from '../definitions/param';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';

export type Kind = 'test' | 'describe' | 'hook';

const NO_MARKS: readonly Mark[] = [];
const holdsMark = (value: unknown): boolean =>
  isMark(value) || (Array.isArray(value) && value.some(holdsMark));

/** Where the function is among Jest's own arguments. */
export const placeOfBody = (kind: Kind): number => (kind === 'hook' ? 0 : 1);

/** Takes the marks out of `args`. One that is left would do nothing, even if called as the test's function. */
export function takeMarks(kind: Kind, args: unknown[]): readonly Mark[] {
  const hasMarks =
    kind !== 'hook' &&
    (isMark(args[1]) ||
      (typeof args[1] !== 'function' && (typeof args[2] === 'function' || Array.isArray(args[1]))));
  const marks = hasMarks ? toMarks(args.splice(1, 1)[0]) : NO_MARKS;
  if (!args.some(holdsMark)) return marks;
  throw new UsageError(
    kind === 'hook'
      ? 'A hook takes no marks. Put them on the test or its describe, or use mark.all().'
      : `Marks go between the title and the function, several in one array: ${kind}(title, [mark.a, mark.b], fn).`,
  );
}

/** Jest would pass such a row on as a value, without its id and marks. */
export function checkTable(table: unknown): void {
  const isOurs = (value: unknown): boolean => value instanceof NamedRow;
  if (Array.isArray(table) && table.some((row) => isOurs(row) || (Array.isArray(row) && row.some(isOurs))))
    throw new UsageError("Jest's each() does not know rows made by param(). Use mark.parametrize for them.");
}

/** A warning of what Jest accepts and drops. It is no error, since suites that pass today have such arguments. */
export function describeIgnored(kind: Kind, args: readonly unknown[]): string | undefined {
  const rest = args.slice(placeOfBody(kind) + 1);
  const isLimit = (value: unknown, at: number): boolean =>
    kind !== 'describe' &&
    at === 0 &&
    /^(number|string|bigint)$/.test(typeof value) &&
    !Number.isNaN(Number(value));
  const at = rest.findIndex((value, index) => Boolean(value) && !isLimit(value, index));
  if (at < 0) return undefined;
  const remedy = {
    test: 'Only a time limit in milliseconds can follow the function. For anything else, put marks after the title.',
    describe: 'Nothing can follow the function. Put marks after the title, such as mark.timeout(ms).',
    hook: 'Only a time limit in milliseconds can follow the function.',
  }[kind];
  return `The ${kind} at ${String(Site.here())} has no use for its argument ${show(rest[at])}. ${remedy}`;
}
