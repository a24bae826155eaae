import type { RetryRule } from '../planning/running-marks';

const read = (global: object, name: string): unknown => Reflect.get(global, Symbol.for(name));

/** What `jest.retryTimes` has asked for. Jest 29.7 and 30 keep it on the sandbox's global. */
export function jestRetryRule(global: object): RetryRule | undefined {
  const [times = 0, delay = 0] = ['RETRY_TIMES', 'WAIT_BEFORE_RETRY'].map(
    (name) => Number.parseInt(String(read(global, name)), 10) || 0,
  );
  return times > 0 ? { times, delay, on: [] } : undefined;
}

export const logsErrorsBeforeRetry = (global: object): boolean =>
  Boolean(read(global, 'LOG_ERRORS_BEFORE_RETRY'));
