// The environment is in `environment/fixture-environment.ts`. This entry keeps the user's transform away from it.
import type * as Hosting from './environment/fixture-environment';
import { requireUntransformed } from './internals/untransformed';

type FixtureEnvironment = Hosting.FixtureEnvironment;
const FixtureEnvironment: typeof Hosting.FixtureEnvironment = (
  requireUntransformed(require.resolve('./environment/fixture-environment')) as typeof Hosting
).FixtureEnvironment;

export = FixtureEnvironment;
