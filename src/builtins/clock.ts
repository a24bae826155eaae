import { areTimersFake } from '../container/fake-timers';
import type { BuiltInRequest, Sandbox } from './sandbox';

const CONTROLS =
  /^(advanceTimers|run(All|OnlyPending)|clearAllTimers$|getTimerCount$|setSystemTime$|getRealSystemTime$|now$)/;

export function clock(sandbox: Sandbox, request: BuiltInRequest): object {
  const jest = sandbox.jest();
  const { useFakeTimers, useRealTimers } = jest;
  const wasFake = areTimersFake(sandbox.global);
  useFakeTimers?.({ legacyFakeTimers: false, ...request.options });
  request.defer(() => {
    useRealTimers?.();
    if (wasFake) useFakeTimers?.();
  });
  return Object.fromEntries(Object.entries(jest).filter(([name]) => CONTROLS.test(name)));
}
