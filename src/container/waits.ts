import type { Work } from '../definitions/work';
import { cycleProblem, type FixtureStep, type Problem } from '../planning/graph';

/**
 * Which of a lease's set-ups are waiting for which. Set-ups that were started side by side can come to wait for
 * each other, though no one chain of `request.get` calls has a cycle.
 */
export class Waits {
  readonly #edges = new Set<readonly [waiter: FixtureStep, awaited: FixtureStep]>();

  /** The cycle that this wait would close, if any. */
  problemOf(waiter: FixtureStep, awaited: FixtureStep): Problem | undefined {
    const paths = new Map([[awaited, [awaited]]]);
    for (const [step, path] of paths) {
      if (step === waiter) return cycleProblem([...path, awaited]);
      for (const [from, to] of this.#edges) if (from === step && !paths.has(to)) paths.set(to, [...path, to]);
    }
    return undefined;
  }

  *wait(waiter: FixtureStep, awaited: FixtureStep, pending: Promise<void>): Work {
    const edge = [waiter, awaited] as const;
    this.#edges.add(edge);
    try {
      yield pending;
    } finally {
      this.#edges.delete(edge);
    }
  }
}
