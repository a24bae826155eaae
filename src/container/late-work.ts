import { performance } from 'node:perf_hooks';
import type { Work } from '../definitions/work';
import { atMost } from './time-limit';

const SHORTEST_GRACE = 3000;

/** Work that goes on after its test has ended. */
export class LateWork {
  readonly #running = new Map<Promise<unknown>, { until: number; subject: string }>();

  constructor(private readonly warn: (text: string) => void = () => undefined) {}

  /** It gets its time limit once more. */
  track(work: Promise<unknown>, limit: number, subject: string): void {
    this.#running.set(work, { until: performance.now() + Math.max(limit, SHORTEST_GRACE), subject });
    void work.finally(() => this.#running.delete(work));
  }

  /** At the end of a file or run, after which nothing can be torn down. */
  *settle(): Work {
    for (const [work, { until, subject }] of this.#running) {
      const isDone = yield atMost(
        work.then(() => true),
        Math.max(0, until - performance.now()),
      );
      if (!isDone)
        this.warn(`Gave up waiting for ${subject}. Whatever it acquires from now on is not torn down.`);
      this.#running.delete(work);
    }
  }
}
