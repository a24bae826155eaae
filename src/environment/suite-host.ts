import { AsyncResource } from 'node:async_hooks';
import type { Circus } from '@jest/types';
import { WarningFilters } from '../builtins/warnings';
import { runAs } from '../definitions/running-code';
import { addFileError, defaultTimeout } from '../internals/circus';
import type { SuiteHost } from '../lifecycle/host';
import type { InstalledApi } from '../runtime/install-api';
import type { FileSetting } from './file-setting';

/** What the engine needs of Jest and the worker. `state` can be called once jest-circus has set itself up. */
export function createSuiteHost(
  { environment, config, worker, findHome }: FileSetting,
  { realm, registry, settings }: InstalledApi,
  state: () => Circus.State,
): SuiteHost {
  let warnings: WarningFilters | undefined;
  const outsideTests = new AsyncResource('fixture-preset');
  return {
    realm,
    keepsHistory: settings.flags.report === true,
    observer: settings.flags.steps ? worker.outbox.observer : undefined,
    note: worker.outbox.note,
    get defaultTimeout(): number {
      // Once tests run it is settled, and a sandbox's global is slow to read.
      return state().currentlyRunningTest ? state().testTimeout : defaultTimeout(environment.global, state());
    },
    report: (error) => addFileError(state(), error),
    willSetUp(timeout) {
      worker.guard();
      worker.noteLimit(timeout);
    },
    share: (spec) =>
      worker.share(
        spec,
        registry.addressOf(spec.definition),
        config.id,
        settings.isolate ? undefined : findHome,
      ),
    enter: (instance, start) => outsideTests.runInAsyncScope(() => runAs(instance, start)),
    lock: (locks) => worker.lock(locks),
    filterWarnings: (filters, isConcurrent) =>
      (warnings ??= new WarningFilters(environment.global)).apply(filters, isConcurrent),
  };
}
