// Jest 29 calls the function of a concurrent test as the file starts, long before the test's events. There the
// function must do the whole attempt, and its errors reach Jest when the events come.
import { limited, LONGEST_TIMER } from '../container/time-limit';
import { perform, type Work } from '../definitions/work';
import { callToEnd, timeoutMessage } from './invoke';
import type { JestAttempt, RunContext } from './jest-attempt';
import type { Entry } from './tree';

interface Ahead {
  readonly run: JestAttempt;
  readonly fn: Entry['fn'];
  readonly timeout: number | undefined;
  done?: Promise<void>;
}

export class AheadTests {
  readonly #byEntry = new Map<Entry, Ahead>();

  constructor(private readonly context: RunContext) {}

  attemptOf(entry: Entry): JestAttempt | undefined {
    return this.#byEntry.get(entry)?.run;
  }

  add(run: JestAttempt, limit: number): void {
    const { entry } = run;
    const ahead: Ahead = { run, fn: entry.fn, timeout: entry.timeout };
    this.#byEntry.set(entry, ahead);
    entry.timeout = LONGEST_TIMER;
    entry.fn = (): Promise<void> => (ahead.done = this.#runWhole(ahead, limit));
  }

  /** At `test_done`. A retry comes with its events in order. */
  *finish(entry: Entry): Work {
    const ahead = this.#byEntry.get(entry);
    if (!ahead) return;
    // If a `beforeAll` failed, Jest has not waited for the function.
    if (ahead.done) yield ahead.done.catch(() => undefined);
    Object.assign(entry, { fn: ahead.fn, timeout: ahead.timeout });
    this.#byEntry.delete(entry);
  }

  async #runWhole({ run, fn }: Ahead, limit: number): Promise<void> {
    const { attempt, entry } = run;
    let hasThrown = false;
    await perform(run.setUp());
    if (attempt.faults.length === 0) {
      this.context.onBody(attempt.of);
      const body = run.body(fn);
      const expire = (): never => {
        const error = new Error(timeoutMessage(limit, false, body.takesDone));
        error.stack = [`Error: ${error.message}`, ...attempt.of.test.site.frames].join('\n');
        attempt.abort(error);
        throw error;
      };
      try {
        await limited(callToEnd(body, undefined), limit, expire);
      } catch (error) {
        hasThrown = true;
        if (!entry.failing && !attempt.faults.some((fault) => Object.is(fault.error, error)))
          attempt.fail(error, 'excusable');
      }
    }
    run.absorbMismatches('excusable');
    await perform(run.settleBody());
    await perform(run.closeFixtures());
    // For `test.failing`, an error keeps Jest from adding that the test passed.
    if (entry.failing && (hasThrown || attempt.faults.some(({ kind }) => kind === 'excusable')))
      throw new Error('failing');
  }
}
