import { findBridge } from './bridge';
import type * as Standalone from './standalone';

/** What the entry points export: the running test file's functions, if there is one. */
export const api = findBridge()?.api ?? (require('./standalone') as typeof Standalone).standaloneApi;
