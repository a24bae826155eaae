// The runner is in `environment/sharing-test-runner.ts`. This entry keeps the user's transform away from it.
import type { TestRunner } from './internals/jest-types';
import { requireUntransformed } from './internals/untransformed';

export = requireUntransformed(require.resolve('./environment/sharing-test-runner')) as TestRunner;
