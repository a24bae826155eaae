import type { BuiltInFixtures } from './built-ins';
import type { VALUE } from './brands';

/**
 * The fixtures that tests can ask for by name. Add a conftest's to it:
 *
 * @example
 * declare module 'fixture-preset' {
 *   interface Fixtures extends FixturesOf<typeof import('./conftest')> {}
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it
export interface Fixtures {}

/** The values of the fixtures that a module exports, by export name. Export each under its own name. */
export type FixturesOf<Module> = {
  [Name in keyof Module]: Module[Name] extends { readonly [VALUE]: infer Value } ? Value : never;
};

/** The members of both, and for a name in both, that of `Top`. Without an overlap it stays flat, however long a chain. */
export type Overlay<Base, Top> = [keyof Base & keyof Top] extends [never]
  ? Base & Top
  : Omit<Base, keyof Top> & Top;

/** A known fixture's name, which editors complete, or any other. */
export type FixtureName = keyof Fixtures | keyof BuiltInFixtures | (string & NonNullable<unknown>);

/** A fixture, by name or by handle. */
export type FixtureKey = FixtureName | { readonly name: string; readonly [VALUE]: unknown };

/** The value of the fixture that a name or handle stands for. */
export type ValueOf<Key> = Key extends { readonly [VALUE]: infer Value }
  ? Value
  : Key extends keyof Fixtures
    ? Fixtures[Key]
    : Key extends keyof BuiltInFixtures
      ? BuiltInFixtures[Key]
      : unknown;

/** The names and values that the handles among `Keys` add. */
export type HandlesIn<Keys extends readonly unknown[]> = {
  [
    Key in Keys[number] as Key extends { readonly name: infer Name extends string; readonly [VALUE]: unknown }
      ? Name
      : never
  ]: ValueOf<Key>;
};
