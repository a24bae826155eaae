import { channel } from 'node:diagnostics_channel';
import type { FileReport, TraceEvent } from '../lifecycle/report';

export type RunEvent =
  | { readonly type: 'start' }
  | { readonly type: 'file'; readonly path: string; readonly report: FileReport }
  /** With the teardowns of `worker` and `session` fixtures. */
  | { readonly type: 'end'; readonly trace: readonly TraceEvent[] };

/** The runner publishes here, and the command line, which runs Jest in its own process, listens. */
export const runEvents = channel('fixture-preset');
