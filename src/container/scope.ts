import { performance } from 'node:perf_hooks';
import { setImmediate as nextTick } from 'node:timers/promises';
import { type Definition, isShared, type ScopeName } from '../definitions/fixture';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { hasStartedWork, nextAsyncId } from './async-ids';
import { Instance, type InstanceScope } from './instance';
import { keyOf, type InstanceSpec, type Realm } from './instance-spec';
import { LateWork } from './late-work';

export { LateWork };

export interface FixturePhase {
  readonly phase: 'setup' | 'teardown';
  readonly name: string;
  readonly scope: ScopeName;
  readonly id: string | undefined;
  readonly place: string;
  readonly failed: boolean;
  /** The same for one instance's set-up and teardown. It is unique within a process. */
  readonly instance: number;
  /** In milliseconds since the epoch. */
  readonly startedAt: number;
  readonly milliseconds: number;
}

export interface FixtureEvent extends FixturePhase {
  readonly uses: readonly string[];
}

/** What the scopes of one sandbox have in common. */
export interface Surroundings {
  readonly realm: Realm;
  readonly lateWork: LateWork;
  readonly observer: ((event: FixtureEvent) => void) | undefined;
  /** An observer that needs less, and so costs less. */
  readonly times?: { add(phase: FixturePhase): void } | undefined;
}

/** The test, block, file, worker or run that a scope belongs to. */
export interface Owner {
  /** `request.node`. */
  readonly node: object;
  /** Whether it is a test that runs beside others. */
  readonly isConcurrent?: boolean;
  /** Whether an error that its code raises after the scope has closed still fails something. */
  readonly hasHeir?: boolean;
  /** Receives the errors of teardowns, with the `variant` of the instance's spec. */
  report(error: unknown, variant?: string): void;
  /** Calls `start`, which begins the set-up of a wide fixture, outside the async context of whoever asked. */
  enter?(instance: Instance, start: () => void): void;
}

const { timeOrigin } = performance;

export function alreadyDown(name: string, { site }: Definition, askedAt: Site = site): UsageError {
  return new UsageError(
    `request.get() needs fixture "${name}" (${String(site)}), which has been torn down. ` +
      'Name it as a dependency, or get it during the set-up: it then goes down after its asker.',
    askedAt,
  );
}

function deservesAnotherTry(failed: Instance, { retry, timeout }: InstanceSpec): boolean {
  return retry || (failed.hasTimedOut && timeout > failed.spec.timeout);
}

/** The live instances that end together. It can be used again after closing. */
export class Scope implements InstanceScope {
  readonly realm: Realm;
  readonly lateWork: LateWork;
  readonly observer: Surroundings['observer'];
  readonly times: Surroundings['times'];
  /** In the order their set-ups ended. */
  readonly #stack = new Set<Instance>();
  #variants: Map<Definition, Instance[]> | undefined;
  #hasRunTeardown = false;

  constructor(
    surroundings: Surroundings,
    private readonly owner: Owner,
    /** Whether instances for other parameters stay up, because other workers may be using them. */
    private readonly keepsVariants = false,
  ) {
    ({
      realm: this.realm,
      lateWork: this.lateWork,
      observer: this.observer,
      times: this.times,
    } = surroundings);
  }

  get node(): object {
    return this.owner.node;
  }

  get isObserved(): boolean {
    return this.observer !== undefined || this.times !== undefined;
  }

  get isConcurrent(): boolean {
    return this.owner.isConcurrent === true;
  }

  /** In the order their set-ups ended. */
  get instances(): readonly Instance[] {
    return [...this.#stack];
  }

  report(error: unknown, variant?: string): void {
    this.owner.report(error, variant);
  }

  /** A new instance, not yet started. */
  create(spec: InstanceSpec, key = ''): Instance {
    const instance = new Instance(spec, this, key);
    this.#stack.add(instance);
    return instance;
  }

  /** The instance for a spec, started and perhaps still pending. Those it replaces go down first. */
  *obtain(spec: InstanceSpec): Work<Instance> {
    const { name, definition, forTeardownOf } = spec;
    const key = keyOf(spec);
    const variants = (this.#variants ??= new Map<Definition, Instance[]>());
    for (;;) {
      const known = (variants.get(definition) ?? []).filter((each) => each.spec.name === name);
      // To a teardown, an instance that is waiting for it to end is still of use.
      const alike = known.filter(
        (each) => each.specKey === key && !(forTeardownOf ? each.isDown : each.isGoing),
      );
      const failed = alike.find((each) => each.failure && deservesAnotherTry(each, spec));
      // What a set-up reads is known only at its end.
      const isUndecided = (each: Instance): boolean => !!spec.suits && !!each.pending && each.hasRequest;
      const match = alike.find(
        (each) => each !== failed && !isUndecided(each) && (spec.suits?.(each) ?? true),
      );
      if (match) {
        match.expectedHolders++;
        return match;
      }
      const undecided = alike.find(isUndecided)?.pending;
      if (undecided) {
        yield undecided;
        continue;
      }
      // A teardown cannot wait for others: they may be waiting for it.
      if (forTeardownOf) break;
      // A variant that a concurrent test holds stays up beside the new one.
      const outgoing = failed ?? known.find((each) => each.isGoing || (!this.keepsVariants && !each.isInUse));
      if (!outgoing) break;
      yield* outgoing.close();
      this.#forget(outgoing);
    }
    if (forTeardownOf?.includes(definition)) throw alreadyDown(name, definition);
    const instance = this.create(spec, key);
    instance.expectedHolders++;
    variants.set(definition, [...(variants.get(definition) ?? []), instance]);
    if (this.owner.enter) this.owner.enter(instance, () => instance.start());
    else instance.start();
    return instance;
  }

  completed(instance: Instance, started: number): void {
    // What it got through `request.get` was created later, yet must go down later.
    if (this.#stack.size > 1 && this.#stack.delete(instance)) this.#stack.add(instance);
    if (this.isObserved) this.#observe('setup', instance, started);
  }

  willTearDown(): void {
    this.#hasRunTeardown = true;
  }

  removed(instance: Instance, started: number): void {
    this.#forget(instance);
    if (this.isObserved) this.#observe('teardown', instance, started);
  }

  #forget(instance: Instance): void {
    this.#stack.delete(instance);
    const { definition } = instance.spec;
    const variants = this.#variants?.get(definition);
    if (variants)
      this.#variants?.set(
        definition,
        variants.filter((each) => each !== instance),
      );
  }

  #observe(phase: FixtureEvent['phase'], { id: instance, spec, failure }: Instance, started: number): void {
    const { name, definition, row, inputs } = spec;
    // `tmpPathFactory` holds nothing, and each sandbox has its own, which would show as so many set-ups.
    if (!name || (definition.scope === 'session' && !isShared(definition))) return;
    const event: FixturePhase = {
      phase,
      name,
      scope: definition.scope,
      id: row?.id,
      place: definition.site.toString(),
      failed: failure !== undefined,
      instance,
      startedAt: timeOrigin + started,
      milliseconds: performance.now() - started,
    };
    this.times?.add(event);
    this.observer?.({ ...event, uses: phase === 'setup' ? [...inputs.keys()] : [] });
  }

  /** Aborts `request.signal` of every instance. */
  abort(reason: Error): void {
    for (const instance of this.#stack) instance.abort(reason);
  }

  /** Tears down what no lease holds. A concurrent test of a block's next part may be running already. */
  *closeIdle(): Work {
    if (![...this.#stack].some((each) => each.isInUse)) return yield* this.close();
    for (const instance of [...this.#stack].reverse()) if (!instance.isInUse) yield* instance.close();
  }

  /** Tears everything down, last first. It never throws. */
  *close(): Work {
    // A teardown may set up more, through `request.get`.
    while (this.#stack.size > 0) {
      const before = this.owner.hasHeir ? nextAsyncId() : undefined;
      for (const instance of [...this.#stack].reverse()) {
        yield* instance.close();
        this.#stack.delete(instance);
      }
      if (!this.#hasRunTeardown) continue;
      this.#hasRunTeardown = false;
      // Node raises a rejection only once the present tick is over, and its owner must still be there. A turn of
      // the event loop costs as much as a test's fixtures, so it is spared where no promise or timer was made.
      if (before === undefined || hasStartedWork(before)) yield nextTick();
    }
  }
}
