// Jest's `testRunner` is in `environment/test-runner.ts`. This entry keeps the user's transform away from it.
import { requireUntransformed } from './internals/untransformed';

export = requireUntransformed(require.resolve('./environment/test-runner'));
