import { channel } from 'node:diagnostics_channel';
import type { TestResult } from '@jest/types';
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import type { FileReport, TraceEvent } from '../lifecycle/report';

export interface ProjectFile {
  readonly path: string;
  readonly context: { readonly config: ProjectConfig };
}

/** The part that is read here of the result that Jest gives its reporters. */
export interface JestResult {
  readonly testResults: readonly TestResult.AssertionResult[];
  readonly testExecError?: { readonly message?: string; readonly stack?: string | null } | undefined;
  readonly perfStats?: { readonly start: number; readonly end: number };
}

export type RunEvent =
  | { readonly type: 'start' }
  | { readonly type: 'file'; readonly path: string; readonly report: FileReport }
  /** With the teardowns of `worker` and `session` fixtures. */
  | { readonly type: 'end'; readonly trace: readonly TraceEvent[] }
  | { readonly type: 'begin'; readonly globalConfig: GlobalConfig }
  /** What Jest is about to hear of a file. An error of the run comes as that of a file, too. */
  | {
      readonly type: 'result';
      readonly file: ProjectFile;
      readonly result: JestResult;
      readonly report: FileReport | undefined;
    }
  /** The last event. If the run was `stopped`, Jest never hears of `errors` and tells no reporter of the end. */
  | {
      readonly type: 'done';
      readonly isComplete: boolean;
      readonly stopped: boolean;
      readonly errors: readonly string[];
    };

/** The runner publishes here. The command line and the reporter, which are in the same process, listen. */
export const runEvents = channel('fixture-preset');

/** Returns the function that stops listening. */
export function onRunEvent(listener: (event: RunEvent) => void): () => void {
  const subscriber = (event: unknown): void => listener(event as RunEvent);
  runEvents.subscribe(subscriber);
  return () => void runEvents.unsubscribe(subscriber);
}
