import { evaluate, type Expression, type Term } from '../definitions/expression';
import type { Mark } from '../definitions/mark';
import { isObject } from '../definitions/plain-data';
import { type Case, paramsOf } from './case';
import { BUILT_IN_MARKS } from './mark-rules';

/** `*` stands for any text. No regular expression is built, so no pattern is slow. */
export function matchesGlob(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return pattern === name;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const part of parts) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.length - at >= last.length && name.endsWith(last);
}

const hasEntries = (term: Term, values: Readonly<Record<string, unknown>>): boolean =>
  term.options.every(([key, value]) => Object.hasOwn(values, key) && values[key] === value);

export const hasKeyword = (name: string, term: Term): boolean =>
  name.toLowerCase().includes(term.name.toLowerCase());

export const isOnParameters = (term: Term): boolean => term.name === 'param' && term.options.length > 0;

function hasMark(term: Term, marks: readonly Mark[]): boolean {
  return marks.some(
    (mark) =>
      matchesGlob(term.name, mark.name) &&
      term.args.every((value, at) => at < mark.args.length && mark.args[at] === value) &&
      hasEntries(term, mark.options),
  );
}

export function matchesMarks(
  expression: Expression,
  marks: readonly Mark[],
  params: () => Record<string, unknown>,
): boolean {
  return (
    evaluate(expression, (term) =>
      isOnParameters(term) ? hasEntries(term, params()) : hasMark(term, marks),
    ) === true
  );
}

/** Whether a test can still match once its rows have added marks and parameters. */
export function mayMatchMarks(expression: Expression, marks: readonly Mark[]): boolean {
  return (
    evaluate(expression, (term) => (!isOnParameters(term) && hasMark(term, marks)) || undefined) !== false
  );
}

/** As `-t` sees it: `@slow`, `@key(T-1)`, `@device(serial=1)`. */
export function markLabel({ name, args, options }: Mark): string {
  const text = (value: unknown): string => (isObject(value) ? '…' : String(value));
  const parts = [
    ...args.map(text),
    ...Object.entries(options).map(([key, value]) => `${key}=${text(value)}`),
  ];
  return parts.length === 0 || BUILT_IN_MARKS.has(name) ? `@${name}` : `@${name}(${parts.join(', ')})`;
}

export function toPattern(source: string): RegExp | undefined {
  try {
    return new RegExp(source, 'i');
  } catch {
    return undefined;
  }
}

/** Jest's `--testNamePattern`, which also takes marks and names pasted as printed. */
function namePatternFilter(source: string): (candidate: Case) => boolean {
  const pattern = toPattern(source);
  const seesMarks = source.includes('@');
  const [atStart, atEnd] = [source.startsWith('^'), source.endsWith('$')];
  const pasted = source.replaceAll(' › ', ' ').toLowerCase();
  const anchored = pasted.slice(atStart ? 1 : 0, atEnd ? -1 : undefined);
  // A pattern that excludes something must see the id, or it would let through what it excludes.
  const mayIgnoreId = atEnd && !/\(\?<?!|\[\^/.test(source);

  const isPasted = (name: string): boolean => {
    if (name.includes(pasted)) return true;
    if (atStart && atEnd) return name === anchored;
    return atStart ? name.startsWith(anchored) : atEnd && name.endsWith(anchored);
  };
  const matches = (name: string): boolean => pattern?.test(name) === true || isPasted(name.toLowerCase());

  return (candidate) => {
    const labels = seesMarks ? candidate.marks.closest.toReversed().map(markLabel) : [];
    if (matches([candidate.name, ...labels].join(' '))) return true;
    if (mayIgnoreId && (matches(candidate.name) || matches(candidate.baseName))) return true;
    // The case that was asked for may be among those that could not be worked out.
    return (
      candidate.isPlaceholder &&
      pasted.replaceAll('\\', '').includes(`${candidate.test.title.toLowerCase()} [`)
    );
  };
}

export interface Selection {
  readonly marks: Expression | undefined;
  readonly keywords: Expression | undefined;
  readonly namePattern: string | undefined;
}

/** Deselects the cases that do not match, and says which of the filters matched anything. */
export function select(
  cases: readonly Case[],
  { marks, keywords, namePattern }: Selection,
): (keyof Selection)[] {
  const filters = new Map<keyof Selection, (candidate: Case) => boolean>();
  if (marks) {
    filters.set('marks', (candidate) => {
      const { closest } = candidate.marks;
      // What failed to be worked out might have matched, and its error must not get lost.
      if (candidate.marks.problem ?? (candidate.isPlaceholder && candidate.problem))
        return mayMatchMarks(marks, closest);
      return matchesMarks(marks, closest, () => paramsOf(candidate.choices));
    });
  }
  if (keywords) {
    filters.set('keywords', ({ name }) => evaluate(keywords, (term) => hasKeyword(name, term)) === true);
  }
  if (namePattern) filters.set('namePattern', namePatternFilter(namePattern));

  const matched = new Set<keyof Selection>();
  for (const [kind, accepts] of filters) {
    for (const candidate of cases) {
      if (accepts(candidate)) matched.add(kind);
      else candidate.selected = false;
    }
  }
  return [...matched];
}
