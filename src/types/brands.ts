// Keys of properties that exist only for the compiler, to carry a type from one call to another.
export declare const VALUE: unique symbol;
export declare const PROVIDES: unique symbol;
export declare const ROW: unique symbol;
export declare const REFERENCE: unique symbol;
export declare const PROVIDED: unique symbol;
export declare const OWN: unique symbol;

/** Anything, with the hint that an array literal is to be read as a tuple. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- `unknown` would swallow the hint
export type AnyValue = [] | {} | null | undefined;

export type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;
