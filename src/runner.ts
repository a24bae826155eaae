// Jest's `runner` is in `runner/runner.ts`. This entry keeps the user's transform away from it.
import { requireUntransformed } from './internals/untransformed';

export = requireUntransformed(require.resolve('./runner/runner'));
