import { Instance } from '../container/instance';
import { runningCode } from '../definitions/running-code';

/** What `worker` fixtures have done that the end of a file undoes, such as a spy. It is done again while they live. */
export class FixtureEffects {
  #steps: { readonly owner: Instance; readonly again: () => unknown }[] = [];
  #isRepeating = false;

  /** The `worker` fixture whose set-up or teardown is running. */
  get owner(): Instance | undefined {
    const owner = runningCode()?.owner;
    const isOne = owner instanceof Instance && owner.isChanging && owner.spec.definition.scope === 'worker';
    return isOne && !this.#isRepeating ? owner : undefined;
  }

  record(again: () => unknown): void {
    const { owner } = this;
    if (owner) this.#steps.push({ owner, again });
  }

  /** After a file, once `undo` has put everything back. */
  repeatAfter(undo: () => void): void {
    this.#isRepeating = true;
    try {
      undo();
      this.#steps = this.#steps.filter(({ owner }) => !owner.isDown && !owner.failure);
      for (const { again } of this.#steps) again();
    } finally {
      this.#isRepeating = false;
    }
  }
}
