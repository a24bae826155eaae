import type { Instance } from '../container/instance';
import { type InstanceSpec, keyOf } from '../container/instance-spec';
import { isBuiltIn } from '../runtime/wide-scope';
import type { Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import type { WideSandbox } from '../runtime/wide-sandbox';
import { SourceStamps } from './source-stamps';

interface Origin {
  readonly sandbox: WideSandbox;
  readonly address: Address;
  /** Equal for one fixture's instances for one row of its parameters, in the sandboxes of different runs. */
  readonly variant: string;
  readonly inputs: string;
}

function withAncestors(instances: readonly Instance[]): Set<Instance> {
  const all = new Set(instances);
  for (const { parents } of all) for (const parent of parents) all.add(parent);
  return all;
}

/**
 * The `keepAlive` instances of a sitting of watch mode, with those that they were made from. Each run has a new
 * sandbox, so that all else sees the latest code. An old one stays as long as an instance of it is kept.
 */
export class KeptFixtures {
  readonly #origins = new WeakMap<Instance, Origin>();
  readonly #stamps = new Map<WideSandbox, SourceStamps>();
  #kept = new Set<Instance>();
  readonly #asked = new Set<Instance>();

  /** The kept instance for a spec, or else what `obtainNew` gives. */
  *obtain(
    sandbox: WideSandbox,
    spec: InstanceSpec,
    address: Address,
    obtainNew: () => Work<Instance>,
  ): Work<Instance> {
    const variant = JSON.stringify([sandbox.key, address, spec.name, spec.row?.id]);
    // Each sandbox has built-ins of its own.
    const inputs = keyOf({
      ...spec,
      inputs: new Map([...spec.inputs].filter(([, input]) => !isBuiltIn(input))),
    });
    const candidates = [...this.#kept].filter((each) => this.#origins.get(each)?.variant === variant);
    const match = candidates.find((each) => !each.isGoing && this.#origins.get(each)?.inputs === inputs);
    if (match) {
      for (const each of withAncestors([match])) this.#asked.add(each);
      return match;
    }
    // Its inputs have changed, and it may hold a port or a name that its successor needs.
    for (const outdated of candidates) if (!this.#asked.has(outdated)) yield* outdated.close();
    const instance = yield* obtainNew();
    this.#origins.set(instance, { sandbox, address, variant, inputs });
    return instance;
  }

  /** As a run begins: tears down those whose code has changed. */
  *dropChanged(): Work {
    this.#asked.clear();
    const changes = new Map(Array.from(this.#stamps, ([sandbox, stamps]) => [sandbox, stamps.changed()]));
    for (const instance of [...this.#kept].reverse()) {
      const origin = this.#origins.get(instance);
      const changed = origin && changes.get(origin.sandbox);
      if (changed?.size && origin?.sandbox.mayRead(origin.address, changed)) yield* instance.close();
    }
  }

  /** Tears down those of a project key that no longer holds, as after an edit of the compiler's options. */
  *dropKey(key: string): Work {
    for (const instance of [...this.#kept].reverse())
      if (!this.#asked.has(instance) && this.#origins.get(instance)?.sandbox.key === key)
        yield* instance.close();
  }

  /** As a run ends: chooses what stays up, among the instances of all sandboxes. */
  choose(sandboxes: readonly WideSandbox[]): ReadonlySet<Instance> {
    const wanted = sandboxes
      .flatMap(({ fixtures }) => fixtures.instances)
      .filter((each) => each.spec.definition.keepAlive && !each.isChanging && !each.isGoing);
    this.#kept = withAncestors(wanted);
    for (const sandbox of sandboxes) {
      if (!sandbox.fixtures.instances.some((each) => this.#kept.has(each))) {
        this.#stamps.delete(sandbox);
        continue;
      }
      const stamps = this.#stamps.get(sandbox) ?? new SourceStamps(sandbox.startedAt);
      this.#stamps.set(sandbox, stamps);
      stamps.note(sandbox.loadedFiles);
    }
    return this.#kept;
  }
}
