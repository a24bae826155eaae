import { requireUntransformed } from '../internals/untransformed';
import { findBridge } from './bridge';
import type * as Standalone from './standalone';

/** Jest has the user's transform compile all that a `globalSetup` or an environment imports. */
const standalone = (): typeof Standalone =>
  requireUntransformed(require.resolve('./standalone')) as typeof Standalone;

/** What the entry points export: the running test file's functions, if there is one. */
export const api = findBridge()?.api ?? standalone().standaloneApi;
