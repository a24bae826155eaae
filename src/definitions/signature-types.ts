/** What a function's first parameter says. */
export type Signature =
  | { readonly kind: 'none' }
  | { readonly kind: 'plain' }
  | {
      readonly kind: 'names';
      readonly names: readonly string[];
      /** The names that have a default, as in `({ retries = 3 })`. */
      readonly defaulted: readonly string[];
      /** Whether the whole pattern has one, as in `({ retries } = {})`. */
      readonly hasDefault: boolean;
      readonly takesDone: boolean;
    }
  | { readonly kind: 'unreadable'; readonly reason: string };

/** A name that a function asks for. */
export interface AskedName {
  readonly name: string;
  /** Set if the function can do without it: by its own default, or by that of the whole pattern. */
  readonly optional?: 'name' | 'pattern' | undefined;
}
