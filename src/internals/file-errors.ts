// Jest counts its test files before the run, so an error of the run has to be that of one of them.
import { createRequire } from 'node:module';
import { resolveFromJest } from './installed';
import type { FileResult, GlobalConfig, ProjectConfig } from './jest-types';

export interface PlainError {
  readonly message: string;
  readonly stack: string;
}

/** Jest drops a result that has no tests or has leaked, for an error of its own. */
export function isKeptByJest(result: FileResult): boolean {
  return result.testResults.length > 0 && !Reflect.get(result, 'leaks');
}

/** A copy of the result, which fails with `error` besides. */
export function resultWithError(
  result: FileResult,
  error: PlainError,
  { path, context }: { path: string; context: { config: ProjectConfig } },
  globalConfig: GlobalConfig,
): FileResult {
  const { formatExecError } = createRequire(resolveFromJest('jest-runner'))('jest-message-util') as {
    formatExecError: (
      error: PlainError,
      config: ProjectConfig,
      options: GlobalConfig,
      path: string,
    ) => string;
  };
  const message = formatExecError(error, context.config, globalConfig, path);
  return {
    ...result,
    ...{ skipped: false },
    testExecError: result.testExecError ?? error,
    failureMessage: result.failureMessage ? `${result.failureMessage}\n\n${message}` : message,
  };
}

/** The same for the error of a file that failed to run. Jest prints the members of an error after it. */
export function errorWithMember(given: unknown, member: PlainError): object {
  const { message = String(given), stack = '', cause, errors } = Object(given) as Partial<AggregateError>;
  const members: unknown[] = Array.isArray(errors) ? errors : [];
  return { message, stack, ...(cause !== undefined && { cause }), errors: [...members, member] };
}
