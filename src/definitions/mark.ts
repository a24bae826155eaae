import { isPlainObject } from './plain-data';
import { Site } from './site';
import { show } from './usage-error';

export interface Mark {
  readonly name: string;
  readonly args: readonly unknown[];
  readonly options: Readonly<Record<string, unknown>>;
}

/** What the engine knows of a mark besides what users see. */
export interface MarkOrigin {
  /** The plain form: `mark.slow` itself is a function, so that it can take arguments. */
  readonly mark: Mark;
  readonly site: Site | undefined;
  readonly problem?: string;
}

const NO_OPTIONS = Object.freeze({});
const NO_MARKS: readonly Mark[] = [];
const origins = new WeakMap<object, MarkOrigin>();

export function createMark(name: string, given: readonly unknown[], site?: Site, problem?: string): Mark {
  const last = given.at(-1);
  const hasOptions = isPlainObject(last) && !(Symbol.iterator in last) && !(Symbol.asyncIterator in last);
  // Rows are copied now, since the caller may go on to change its array.
  const args = given
    .slice(0, hasOptions ? -1 : undefined)
    .map((arg): unknown => (name === 'parametrize' && Array.isArray(arg) ? arg.slice() : arg));
  const mark = Object.freeze({ name, args: Object.freeze(args), options: hasOptions ? last : NO_OPTIONS });
  origins.set(mark, { mark, site, problem });
  return mark;
}

/** `mark.name`: a mark as it stands, and a function that makes one with arguments. */
export function createCallableMark(name: string): Mark {
  const mark = createMark(name, []);
  const call = (...given: unknown[]): Mark => createMark(name, given, Site.here());
  Object.defineProperty(call, 'name', { value: name });
  origins.set(call, { mark, site: undefined });
  return Object.assign(call, { args: mark.args, options: mark.options });
}

export function isMark(value: unknown): value is Mark {
  return origins.has(value as object);
}

export function originOf(mark: Mark): MarkOrigin | undefined {
  return origins.get(mark);
}

/** Flattens what a user gave as marks. Anything else becomes a mark that fails the tests it is on. */
export function toMarks(given: unknown): readonly Mark[] {
  if (!given) return NO_MARKS;
  if (Array.isArray(given)) return given.flatMap(toMarks);
  const problem = (): string =>
    `${show(given)} is not a mark. Give a mark or an array of marks, as in [mark.slow, mark.usefixtures(db)].`;
  return [origins.get(given)?.mark ?? createMark('invalid', [], Site.here(), problem())];
}
