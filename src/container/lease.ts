import type { AsyncResource } from 'node:async_hooks';
import { createDefinition, type Definition, type Dependency, isShared } from '../definitions/fixture';
import { dataKey } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Work } from '../definitions/work';
import { type Choice, findChoice } from '../planning/case';
import {
  type FixtureStep,
  type Graph,
  inOrder,
  type MarkedStep,
  type ParameterStep,
  type Step,
} from '../planning/graph';
import type { MarkSet } from '../planning/mark-set';
import { markOptions } from '../planning/step-key';
import { buildArguments } from './arguments';
import { overlayOptions } from './fixture-options';
import { Instance } from './instance';
import { type ReadyValue, DataValue, type InstanceSpec, type LiveValue, type Read } from './instance-spec';
import { OwnValue } from './own-value';
import { type Counterpart, LookUps } from './reads';
import { resolveReferences } from './references';
import { runInLease, stopFollowing } from './running-lease';
import { alreadyDown, type Scope } from './scope';
import { Waits } from './waits';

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
  readonly checkLate?: (step: Step) => void;
}

const NOBODY: readonly FixtureStep[] = [];

// eslint-disable-next-line require-yield -- a job that never has to wait
function* blank(): Work<() => undefined> {
  return () => undefined;
}

/** Data whose references have been replaced. */
class ResolvedValue extends DataValue {}

function constantOf({ definition: { constant, makeFor, scope } }: FixtureStep): ReadyValue | undefined {
  if (makeFor && scope !== 'test') return new OwnValue(makeFor);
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
  #lookUps: LookUps | undefined;
  #waits: Waits | undefined;
  /** Whether wide instances can tell its code from that of other leases. */
  #isFollowed = false;
  #ended = false;
  #forTeardownOf: readonly Definition[] | undefined;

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
      const get: InstanceSpec['get'] = (dependency, asker) => this.get(dependency, NOBODY, asker);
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
        else if (step.kind === 'marked')
          ready = yield* this.#resolve(markOptions(this.requester.marks, step.name), step);
        else ready = yield* this.#parameter(step as ParameterStep);
        // Another `request.get` may have come first while this one waited.
        ready = this.#ready.get(step) ?? ready;
        this.#ready.set(step, ready);
        // A condition may have asked for `request` before the fixtures were there.
        if (askers.length === 0) this.#own?.goDownBefore(ready);
      }
      if (!(ready instanceof Instance)) continue;
      if (ready.pending) yield* this.#waitFor(step as FixtureStep, ready.pending, askers.at(-1));
      if (ready.failure) throw ready.failure.error;
      if (ready.context && ready.scope === this.scope && !this.#entered?.has(ready)) {
        (this.#entered ??= new Set()).add(ready);
        this.context = ready.context;
      }
    }
  }

  *#waitFor(step: FixtureStep, pending: Promise<void>, waiter: FixtureStep | undefined): Work {
    if (!waiter) return void (yield pending);
    const problem = (this.#waits ??= new Waits()).problemOf(waiter, step);
    if (problem) throw problem(this.requester.subject, this.limits.site);
    yield* this.#waits.wait(waiter, step, pending);
  }

  /** Sets up only what some of the graph's roots need. */
  *acquireNamed(dependencies: readonly Dependency[]): Work {
    const { roots, steps } = this.requester.graph;
    const needed = new Set(inOrder(dependencies.flatMap(({ name }) => roots.get(name) ?? [])));
    yield* this.acquire(steps.filter((step) => needed.has(step)));
  }

  /** `request.get`. The last of `askers` is the step of `asker`, and the others were waiting for its set-up. */
  *get(dependency: Dependency, askers: readonly FixtureStep[], asker?: LiveValue): Work<ReadyValue> {
    if (!this.#ended) return yield* this.#get(dependency, askers, asker);
    // A wide fixture may ask long after the test that used it, whose instances may be gone by now.
    const afterwards = new Lease(this.store, this.scope, this.requester, { ...this.limits, retry: false });
    afterwards.#ended = true;
    if (asker?.isGoing)
      afterwards.#forTeardownOf = [...(asker.spec.forTeardownOf ?? []), asker.spec.definition];
    return yield* afterwards.#get(dependency, askers, asker);
  }

  *#get(
    dependency: Dependency,
    askers: readonly FixtureStep[],
    asker: LiveValue | undefined,
  ): Work<ReadyValue> {
    const isLate = asker?.isSettingUp === false;
    const found = this.#names.find(dependency, isLate ? askers.slice(-1) : askers, isLate);
    const { step, steps } = found;
    // Another requester may be given what this one is refused, so such a read is like no other.
    const key = steps.every((each) => this.#mayHave(each)) ? found.key : 'refused';
    const read: Read = { dependency, isLate, key, values: [] };
    const isRepeat = (other: Read): boolean =>
      other.key === key && other.isLate === isLate && other.dependency.name === dependency.name;
    if (asker && !asker.reads?.some(isRepeat)) (asker.reads ??= []).push(read);
    if (step.problem) throw step.problem(this.requester.subject, this.limits.site);
    if (!this.#ended) for (const each of steps) this.limits.checkLate?.(each);
    for (const each of this.#ready.has(step) ? [step] : steps) {
      const ready = this.#ready.get(each);
      if (ready instanceof Instance && ready.isDown && !ready.failure)
        throw alreadyDown(each.name, ready.spec.definition, dependency.site);
    }
    try {
      yield* this.acquire(steps, isLate ? NOBODY : askers);
    } finally {
      read.values = steps.map((each) => this.#ready.get(each));
    }
    return this.#ready.get(step) as ReadyValue;
  }

  get #names(): LookUps {
    return (this.#lookUps ??= new LookUps(this.requester));
  }

  /**
   * Gives a test of whether another requester, whose graph has the same `stepsKey`, would read at run time what
   * this one's fixtures and `request` have read.
   */
  readsSoFar(): (other: Requester) => boolean {
    const own = this.#own && { value: this.#own, step: undefined, askers: NOBODY };
    const values = this.requester.graph.steps.map((step) => this.#ready.get(step));
    return (other) => {
      const from = values.flatMap((value, at): Counterpart[] =>
        value?.reads ? [{ value, step: other.graph.steps[at], askers: NOBODY }] : [],
      );
      if (own) from.push(own);
      return from.length === 0 || new LookUps(other).repeat(from) !== undefined;
    };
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

  /** Whether `within` makes a difference. */
  get hasContext(): boolean {
    return this.context !== undefined || this.#isFollowed;
  }

  /** Calls `fn` in the async context that the fixtures provide. */
  within<T>(fn: () => T): T {
    const call = this.#isFollowed ? (): T => runInLease(this, fn) : fn;
    return this.context ? this.context.runInAsyncScope(call) : call();
  }

  /** Lets go of wider instances and of all values. The own scope is its owner's to close. */
  end(): void {
    this.#ended = true;
    for (const instance of this.#borrowed.splice(0)) instance.release(this);
    if (this.#isFollowed) stopFollowing(this);
    this.#isFollowed = false;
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
    if (this.hasContext) this.within(() => instance.start());
    else instance.start();
    return instance;
  }

  *#borrow(step: FixtureStep, askers: readonly FixtureStep[]): Work<Instance> {
    const spec = this.#spec(step, askers);
    const obtaining = this.store.obtain(step, spec);
    if (!obtaining) return this.#start(spec);
    const instance = yield* obtaining;
    instance.expectedHolders--;
    this.#hold(step, instance);
    return instance;
  }

  #hold(step: FixtureStep, instance: Instance): void {
    if (this.#ended) return;
    // No one test has a say in what an instance gets that outlives the file.
    const answers = instance.hasRequest && !isShared(step.definition);
    instance.hold(
      this,
      answers ? (dependency, asker): Work<ReadyValue> => this.get(dependency, [step], asker) : undefined,
    );
    this.#borrowed.push(instance);
    if (answers && this.scope.isConcurrent) this.#isFollowed = true;
  }

  /** If this lease would read what an instance has read, it takes over those values, so that it has one of each. */
  #suits(instance: LiveValue, step: FixtureStep, askers: readonly FixtureStep[]): boolean {
    if (!instance.reads) return true;
    const values = this.#names.repeat([{ value: instance, step, askers }]);
    if (!values) return false;
    for (const [needed, value] of values) {
      const present = needed === step ? instance : this.#ready.get(needed);
      if (present && present.key !== value.key) return false;
      if (value.sources.some((source) => (this.#forTeardownOf ? source.isDown : source.isGoing)))
        return false;
      if (this.limits.retry && value instanceof Instance && value.failure) return false;
      if (!this.#mayHave(needed)) return false;
    }
    for (const [needed, value] of values) {
      if (needed === step || this.#ready.has(needed)) continue;
      // The requester's own copy of plain data is as good, and is the one that it expects.
      if (value instanceof Instance) this.#hold(needed as FixtureStep, value);
      else if (!(value instanceof ResolvedValue)) continue;
      this.#ready.set(needed, value);
    }
    return true;
  }

  #mayHave(step: Step): boolean {
    try {
      if (!this.#ended) this.limits.checkLate?.(step);
      return true;
    } catch {
      // A new set-up meets the same error, and reports it as its own.
      return false;
    }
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
      options: overlayOptions(step, {
        chain: (this.#lookUps ?? this.requester.graph).chainOf(name),
        marks,
        resolved: step.marked && readyFor(step.marked),
        parameters,
        realm: this.scope.realm,
      }),
      timeout:
        definition.timeout ??
        Math.max(this.limits.timeout, (definition.scope !== 'test' && this.limits.wideTimeout) || 0),
      retry: this.limits.retry,
      get: (dependency, asker) => this.get(dependency, [...askers, step], asker),
      suits: (instance) => this.#suits(instance, step, askers),
      forTeardownOf: this.#forTeardownOf,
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
    return row.hasReferences ? yield* this.#resolve(given, step) : new DataValue(given, () => dataKey(given));
  }

  *#resolve(given: unknown, step: ParameterStep | MarkedStep): Work<ReadyValue> {
    const inputs = step.needs.map((needed) => this.#ready.get(needed) as ReadyValue);
    const valueOf = (name: string): unknown =>
      this.#ready.get(step.inputs.get(name) as Step)?.valueIn(this.scope.realm);
    const { value, results } = this.store.isDry
      ? { value: undefined, results: [] }
      : yield* resolveReferences(given, valueOf, this.limits.timeout);
    // A call may give something else each time, and a wide fixture must have what the test has.
    const keyOf = (): string =>
      [dataKey(given), ...inputs.map(({ key }) => key), ...results.map(dataKey)].join();
    return new ResolvedValue(
      value,
      keyOf,
      inputs.flatMap(({ sources }) => sources),
    );
  }
}
