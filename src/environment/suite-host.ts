import type { Circus } from '@jest/types';
import { WarningFilters } from '../builtins/warnings';
import type { SuiteHost } from '../lifecycle/suite';
import type { InstalledApi } from '../runtime/install-api';
import type { FileSetting } from './file-setting';

/** What the engine needs of Jest and the worker. `state` can be called once jest-circus has set itself up. */
export function createSuiteHost(
  { environment, config, worker }: FileSetting,
  { realm, registry }: InstalledApi,
  state: () => Circus.State,
): SuiteHost {
  let warnings: WarningFilters | undefined;
  return {
    realm,
    observer: worker.outbox.observer,
    note: worker.outbox.note,
    get defaultTimeout(): number {
      // Jest takes over the value of `jest.setTimeout` only when the run starts.
      return (
        (Reflect.get(environment.global, Symbol.for('TEST_TIMEOUT_SYMBOL')) as number | undefined) ??
        state().testTimeout
      );
    },
    report: (error) => void state().unhandledErrors.push(error),
    willSetUp(timeout) {
      worker.guard();
      worker.noteLimit(timeout);
    },
    share: (spec) => worker.share(spec, registry.addressOf(spec.definition), config.id),
    filterWarnings: (filters, isConcurrent) =>
      (warnings ??= new WarningFilters(environment.global)).apply(filters, isConcurrent),
  };
}
