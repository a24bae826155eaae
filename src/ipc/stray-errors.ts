import { setImmediate as nextTick } from 'node:timers/promises';
import { Failure } from '../container/failure';
import { Instance } from '../container/instance';
import { isShared } from '../definitions/fixture';
import { runningCode } from '../definitions/running-code';
import { Site } from '../definitions/site';

/** The uncaught errors and unhandled rejections of one process that fail the run. */
export class StrayErrors {
  /** As in Jest 30, a rejection is forgiven if it is handled before its owner ends. */
  readonly #rejections = new Map<Promise<unknown>, () => void>();

  constructor(private readonly report: (error: unknown, file: string | undefined) => void) {}

  /**
   * Call it in the async context of the error. `suspect` is named if that belongs to no fixture.
   * `file` is the test file that started the code, where that is known.
   */
  take(error: unknown, promise: Promise<unknown> | undefined, suspect: string, file?: string): void {
    const owner = runningCode()?.owner;
    const spec = owner instanceof Instance ? owner.spec : undefined;
    const site = spec?.definition.site ?? Site.builtIn;
    const subject = spec ? `Fixture "${spec.name}" (${String(site)})` : suspect;
    const failure = new Failure(`${subject} left an error that nothing caught`, error, site);
    // The scope of a wide fixture knows its project. That of any other has ended with its file.
    const report =
      owner instanceof Instance && isShared(owner.spec.definition)
        ? (): void => owner.scope.report(failure, owner.spec.variant)
        : (): void => this.report(failure, file);
    if (promise) this.#rejections.set(promise, report);
    else report();
  }

  forgive(promise: Promise<unknown>): void {
    this.#rejections.delete(promise);
  }

  /** After the last teardown. Node raises a rejection only once the present tick is over. */
  async flush(): Promise<void> {
    await nextTick();
    for (const report of this.#rejections.values()) report();
    this.#rejections.clear();
  }
}
