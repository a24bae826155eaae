import type { AsyncResource } from 'node:async_hooks';
import { createDefinition, type Dependency } from '../definitions/fixture';
import { dataKey } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { type Choice, findChoice } from '../planning/case';
import { type FixtureStep, type Graph, inOrder, type ParameterStep, type Step } from '../planning/graph';
import type { MarkSet } from '../planning/mark-set';
import { buildArguments } from './arguments';
import { overlayOptions } from './fixture-options';
import { Instance } from './instance';
import { type ReadyValue, DataValue, type InstanceSpec } from './instance-spec';
import { resolveReferences } from './references';
import type { Scope } from './scope';

/** Where instances live. */
export interface InstanceStore {
  /** Finds or starts the instance of a fixture. Nothing means that it belongs to the lease's own scope. */
  obtain(step: FixtureStep, spec: InstanceSpec): Work<Instance> | undefined;
  /** Set to go through the motions without calling any of the user's code. */
  readonly isDry?: boolean;
}

/** Who holds a lease, and on what. */
export interface Requester {
  readonly graph: Graph;
  readonly choices: readonly Choice[];
  readonly marks: MarkSet;
  /** For messages, as in `test "pays"`. */
  readonly subject: string;
}

export interface Limits {
  readonly site: Site;
  readonly timeout: number;
  /** The default limit of a fixture that outlives the requester, if that is longer. */
  readonly wideTimeout?: number;
  readonly retry: boolean;
  /** Throws if `request.get` may not have this step. */
  checkLate?(step: Step): void;
}

const NOBODY: readonly FixtureStep[] = [];

// eslint-disable-next-line require-yield -- a job that never has to wait
function* blank(): Work<() => undefined> {
  return () => undefined;
}

function constantOf({ definition: { constant } }: FixtureStep): ReadyValue | undefined {
  return constant && new DataValue(constant.value, () => dataKey(constant.value));
}

/** The fixtures that one test, hook or rows function holds. */
export class Lease {
  /** The async context that the latest `request.provide` of a test-scoped fixture was called in. */
  context: AsyncResource | undefined;
  readonly #ready = new Map<Step, ReadyValue>();
  readonly #borrowed: Instance[] = [];
  #entered: Set<Instance> | undefined;
  #own: Instance | undefined;
  #ended = false;

  constructor(
    private readonly store: InstanceStore,
    /** For the fixtures of the `test` scope, and the requester's own `request`. */
    private readonly scope: Scope,
    private readonly requester: Requester,
    private readonly limits: Limits,
  ) {}

  /** The requester's own `request`. What is deferred on it runs before the fixtures' teardowns. */
  get request(): object {
    if (!this.#own) {
      const { site, timeout } = this.limits;
      const definition = createDefinition('', {}, () => undefined, site);
      const get = (dependency: Dependency): Work<ReadyValue> => this.get(dependency, NOBODY);
      this.#own = this.scope.create({
        name: '',
        definition,
        inputs: new Map(),
        param: undefined,
        options: undefined,
        timeout,
        retry: false,
        get,
      });
      this.#own.start();
    }
    return this.#own.request;
  }

  /** Sets up `steps`, which list dependencies first. Throws what the first failed set-up threw. */
  *acquire(steps: readonly Step[], askers: readonly FixtureStep[] = NOBODY): Work {
    for (const step of steps) {
      let ready = this.#ready.get(step);
      if (!ready) {
        if (step.kind === 'fixture')
          ready = constantOf(step) ?? this.#startOwn(step, askers) ?? (yield* this.#borrow(step, askers));
        else ready = yield* this.#parameter(step as ParameterStep);
        this.#ready.set(step, ready);
      }
      if (!(ready instanceof Instance)) continue;
      if (ready.pending) yield ready.pending;
      if (ready.failure) throw ready.failure.error;
      if (ready.context && ready.scope === this.scope && !this.#entered?.has(ready)) {
        (this.#entered ??= new Set()).add(ready);
        this.context = ready.context;
      }
    }
  }

  /** Sets up only what some of the graph's roots need. */
  *acquireNamed(dependencies: readonly Dependency[]): Work {
    const { roots, steps } = this.requester.graph;
    const needed = new Set(inOrder(dependencies.flatMap(({ name }) => roots.get(name) ?? [])));
    yield* this.acquire(steps.filter((step) => needed.has(step)));
  }

  /** `request.get`. */
  *get(dependency: Dependency, askers: readonly FixtureStep[]): Work<ReadyValue> {
    const step = this.requester.graph.lookUp(dependency, askers);
    if (step.problem) throw step.problem(this.requester.subject, this.limits.site);
    const steps = inOrder([step]);
    if (!this.#ended) for (const each of steps) this.limits.checkLate?.(each);
    // A wide fixture may ask long after the test that set it up, whose instances may be gone by now.
    if (this.#ended) for (const each of steps) this.#ready.delete(each);
    yield* this.acquire(steps, askers);
    return this.#ready.get(step) as ReadyValue;
  }

  /** The value of one of the graph's roots, if it has been set up. */
  readonly roots = {
    get: (name: string): ReadyValue | undefined => {
      const step = this.requester.graph.roots.get(name);
      const ready = step && this.#ready.get(step);
      return ready instanceof Instance && (ready.failure ?? ready.pending) ? undefined : ready;
    },
  };

  holds(dependencies: readonly Dependency[]): boolean {
    return dependencies.every(
      ({ name, optional }) =>
        name === 'request' || this.roots.get(name) || (optional && !this.requester.graph.roots.has(name)),
    );
  }

  argumentsFor(dependencies: readonly Dependency[]): object {
    return buildArguments(dependencies, this.roots, this, this.scope.realm, 'This function');
  }

  /** The parameters whose values have been worked out. */
  *parameters(): Iterable<[string, unknown]> {
    for (const [step, ready] of this.#ready) {
      if (step.kind === 'parameter') yield [step.name, ready.valueIn(this.scope.realm)];
    }
  }

  /** Calls `fn` in the async context that the fixtures provide. */
  within<T>(fn: () => T): T {
    return this.context ? this.context.runInAsyncScope(fn) : fn();
  }

  /** Lets go of wider instances and of all values. The own scope is its owner's to close. */
  end(): void {
    this.#ended = true;
    for (const instance of this.#borrowed.splice(0)) instance.users--;
    this.#ready.clear();
    this.context = this.#own = this.#entered = undefined;
  }

  #startOwn(step: FixtureStep, askers: readonly FixtureStep[]): Instance | undefined {
    return step.definition.scope === 'test' ? this.#start(this.#spec(step, askers)) : undefined;
  }

  #start(spec: InstanceSpec): Instance {
    if (this.#ended) {
      throw new UsageError(
        `Fixture "${spec.name}" was asked for after ${this.requester.subject} had ended. Await request.get() before the test ends.`,
        this.limits.site,
      );
    }
    const instance = this.scope.create(spec);
    if (this.context) this.context.runInAsyncScope(() => instance.start());
    else instance.start();
    return instance;
  }

  *#borrow(step: FixtureStep, askers: readonly FixtureStep[]): Work<Instance> {
    const spec = this.#spec(step, askers);
    const obtaining = this.store.obtain(step, spec);
    if (!obtaining) return this.#start(spec);
    const instance = yield* obtaining;
    if (!this.#ended) {
      instance.users++;
      this.#borrowed.push(instance);
    }
    return instance;
  }

  #spec(step: FixtureStep, askers: readonly FixtureStep[]): InstanceSpec {
    const { name, definition } = step;
    const { choices, marks } = this.requester;
    const readyFor = (needed: Step): ReadyValue => this.#ready.get(needed) as ReadyValue;
    const inputs = new Map<string, ReadyValue>();
    for (const [input, needed] of step.inputs) inputs.set(input, readyFor(needed));

    const choice = step.param && findChoice(choices, name, true)?.[0];
    const isOwnRow =
      choice?.axis.source === definition.params && choice?.axis.items && !choice.row.hasReferences;
    const parameters = step.options.map((option) => ({
      step: option,
      ready: readyFor(option),
      site: findChoice(choices, option.name, false)?.[0].axis.site ?? definition.site,
    }));
    return {
      name,
      definition,
      inputs,
      param: step.param && readyFor(step.param),
      row: choice && { id: choice.row.id, index: isOwnRow ? choice.row.index : undefined },
      options: overlayOptions(step, marks, parameters, this.scope.realm),
      timeout:
        definition.timeout ??
        Math.max(this.limits.timeout, (definition.scope !== 'test' && this.limits.wideTimeout) || 0),
      retry: this.limits.retry,
      get: (dependency) => this.get(dependency, [...askers, step]),
      standIn: this.store.isDry ? blank : undefined,
    };
  }

  *#parameter(step: ParameterStep): Work<ReadyValue> {
    const { choices, subject } = this.requester;
    const found = findChoice(choices, step.name, step.indirect);
    if (!found) {
      throw new UsageError(
        `Fixture "${step.name}" has params, and ${subject} has no case of it to choose from. Only what a test ` +
          'needs when it is collected can multiply it: name the fixture in the test, or in a fixture or ' +
          'beforeEach of that test.',
        this.limits.site,
      );
    }
    const { row } = found[0];
    const given = row.values[found[1]];
    if (!row.hasReferences) return new DataValue(given, () => dataKey(given));

    const inputs = step.needs.map((needed) => this.#ready.get(needed) as ReadyValue);
    const valueOf = (name: string): unknown =>
      this.#ready.get(step.inputs.get(name) as Step)?.valueIn(this.scope.realm);
    const { value } = this.store.isDry
      ? { value: undefined }
      : yield* resolveReferences(given, valueOf, this.limits.timeout);
    const keyOf = (): string => [dataKey(given), ...inputs.map(({ key }) => key)].join();
    return new DataValue(
      value,
      keyOf,
      inputs.flatMap(({ sources }) => sources),
    );
  }
}
