// What fixtures read at run time, and whether another requester would read the same.
import type { Dependency } from '../definitions/fixture';
import type { Choice } from '../planning/case';
import { type FixtureStep, type Graph, inOrder, type Step } from '../planning/graph';
import type { MarkSet } from '../planning/mark-set';
import { stepsKey } from '../planning/step-key';
import type { ReadyValue } from './instance-spec';

/** What a name means to one requester. */
export interface LookUp {
  readonly step: Step;
  /** The step and all that it needs, dependencies first. None if it cannot be resolved. */
  readonly steps: readonly Step[];
  readonly key: string;
}

/** A value, with the step that would stand for it in another requester's graph. */
export interface Counterpart {
  readonly value: Pick<ReadyValue, 'reads'>;
  /** None for the requester's own `request`. */
  readonly step: Step | undefined;
  /** The fixtures whose set-ups would be waiting for it. */
  readonly askers: readonly FixtureStep[];
}

/** Resolves names at run time for one requester. */
export class LookUps {
  /** What a name comes to mean can depend on who asks first, so no other requester may see it. */
  readonly #graph: Graph;

  constructor(private readonly requester: { graph: Graph; choices: readonly Choice[]; marks: MarkSet }) {
    this.#graph = requester.graph.fork();
  }

  find(dependency: Dependency, askers: readonly FixtureStep[], isLate: boolean): LookUp {
    const step = this.#graph.lookUp(dependency, askers, isLate);
    const steps = step.problem ? [] : inOrder([step]);
    return { step, steps, key: stepsKey(steps, this.requester.choices, this.requester.marks) };
  }

  /** The definitions of a name that have been resolved, closest first. */
  chainOf(name: string): readonly Step[] {
    return this.#graph.chainOf(name);
  }

  /**
   * Goes through all that `from` read, directly or not, and gives each value by the step that it has here.
   * Nothing means that this requester would read something else. It runs none of the user's code.
   */
  repeat(from: readonly Counterpart[]): Map<Step, ReadyValue> | undefined {
    const values = new Map<Step, ReadyValue>();
    const queue = [...from];
    for (const { value, step, askers } of queue) {
      for (const { dependency, isLate, key, values: read } of value.reads ?? []) {
        const self = step?.kind === 'fixture' ? [step] : [];
        const waiting = isLate ? [] : [...askers, ...self];
        const here = this.find(dependency, isLate ? self : waiting, isLate);
        if (here.key !== key) return undefined;
        for (const [at, needed] of here.steps.entries()) {
          const got = read[at];
          if (!got || values.get(needed)?.key === got.key) continue;
          if (values.has(needed)) return undefined;
          values.set(needed, got);
          queue.push({ value: got, step: needed, askers: waiting });
        }
      }
    }
    return values;
  }
}
