import { dataKey } from '../definitions/plain-data';
import { type Case, paramsOf } from '../planning/case';
import type { Level } from '../planning/level';

function agreeOnParameters(one: Case, other: Case): boolean {
  const theirs = paramsOf(other.choices);
  return Object.entries(paramsOf(one.choices)).every(
    ([name, value]) => !Object.hasOwn(theirs, name) || dataKey(value) === dataKey(theirs[name]),
  );
}

/** The failures in the blocks that are marked `incremental`. */
export class IncrementalBlocks {
  readonly #failed = new Map<Case, Level>();

  /** A later attempt replaces the outcome of the one before. */
  record(of: Case, block: Level, hasFailed: boolean): void {
    if (hasFailed) this.#failed.set(of, block);
    else this.#failed.delete(of);
  }

  /** For a block that is run again. */
  forget(level: Level): void {
    for (const failed of this.#failed.keys())
      if (failed.test.level.isWithin(level)) this.#failed.delete(failed);
  }

  reasonToSkip(of: Case): string | undefined {
    for (const [failed, block] of this.#failed) {
      if (failed !== of && of.test.level.isWithin(block) && agreeOnParameters(of, failed))
        return `"${failed.title}" failed before it, and the tests are incremental`;
    }
    return undefined;
  }
}
