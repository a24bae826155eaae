import type { BuiltInFixtures } from './built-ins';
import type { Fixtures } from './known-fixtures';
import type { FixtureRequest } from './request';

/** The first argument of a test, hook or fixture. `Local` is what marks and `use` add; it shadows the rest. */
export type FixtureContext<Local = unknown, Request = FixtureRequest> = Omit<
  BuiltInFixtures,
  keyof Fixtures | keyof Local
> &
  Omit<Fixtures, keyof Local> &
  Local & { request: Request };
