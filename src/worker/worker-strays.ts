import { Instance } from '../container/instance';
import { keepTrackingCode, runningCode } from '../definitions/running-code';
import { StrayErrors } from '../ipc/stray-errors';
import { endedTurn } from './file-turns';
import { StrayFilter } from './stray-filter';

/**
 * Keeps a process with `worker` fixtures from dying of an uncaught error, and a test from being blamed for one of
 * theirs. Code that runs as this object, such as a conftest's top level in their sandbox, counts as theirs too.
 */
export class WorkerStrays extends StrayErrors {
  readonly #filter: StrayFilter;
  readonly #stopTracking = keepTrackingCode();

  constructor(
    report: (error: unknown, file: string | undefined) => void,
    isFileListening: () => boolean,
    suspect: () => string | undefined,
  ) {
    super(report);
    const owns = (): boolean => {
      const owner = runningCode()?.owner;
      return owner === this || (owner instanceof Instance && owner.spec.definition.scope === 'worker');
    };
    this.#filter = new StrayFilter({
      owns: () => owns() || suspect() !== undefined,
      take: (error, promise, isHeard) => {
        if (!isHeard || !isFileListening())
          this.take(
            error,
            promise,
            owns() ? 'A conftest of worker fixtures' : (suspect() ?? 'A test file that was over'),
            owns() ? undefined : endedTurn()?.path,
          );
      },
      forgive: (promise) => this.forgive(promise),
    });
  }

  stop(): void {
    this.#filter.stop();
    this.#stopTracking();
  }
}
