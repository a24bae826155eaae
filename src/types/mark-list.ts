import type { Intersection, PROVIDES } from './brands';

/** A label on a test, block, file or row. `Provides` is what it adds to the test's first argument. */
export interface Mark<Provides = unknown> {
  readonly name: string;
  /** Its arguments, without the options. */
  readonly args: readonly unknown[];
  /** Its last argument, if that is a plain object. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly [PROVIDES]?: Provides;
}

/** A mark that can be used as it is, or called with arguments. */
export interface CustomMark<Args extends readonly unknown[] = unknown[]> extends Mark {
  (...args: Args): Mark;
}

/** A mark or an array of them. Falsy entries are ignored, so `[isCI && mark.slow]` works. */
export type MarkList = Mark | false | null | undefined | '' | 0 | readonly MarkList[];

type Boxed<List> = List extends readonly (infer Item)[]
  ? MarkList extends Item
    ? never
    : Boxed<Item>
  : List extends Mark<infer Provides>
    ? { box: Provides }
    : never;

/** All that a list of marks adds to the test's first argument. */
export type ProvidedBy<List> = Intersection<Boxed<List>> extends { box: infer Provides } ? Provides : unknown;
