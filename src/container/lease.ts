import type { AsyncResource } from 'node:async_hooks';
import { createDefinition, type Want } from '../definitions/fixture';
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
import { type Held, HeldData, type Order } from './instance-spec';
import { resolveReferences } from './references';
import type { Scope } from './scope';

/** Where instances live. */
export interface Venue {
  /** Finds or starts the instance of a fixture. Nothing means that it belongs to the lease's own scope. */
  obtain(step: FixtureStep, order: Order): Work<Instance> | undefined;
  /** Set to go through the motions without calling any of the user's code. */
  readonly isDry?: boolean;
}

/** Who holds a lease, and on what. */
export interface Tenant {
  readonly graph: Graph;
  readonly choices: readonly Choice[];
  readonly marks: MarkSet;
  /** For messages, as in `test "pays"`. */
  readonly subject: string;
}

export interface Terms {
  readonly site: Site;
  readonly timeout: number;
  readonly retry: boolean;
}

const NOBODY: readonly FixtureStep[] = [];

// eslint-disable-next-line require-yield -- a job that never has to wait
function* blank(): Work<() => undefined> {
  return () => undefined;
}

/** The fixtures that one test, hook or rows function holds. */
export class Lease {
  /** The async context that the latest `request.provide` of a test-scoped fixture was called in. */
  context: AsyncResource | undefined;
  readonly #held = new Map<Step, Held>();
  readonly #borrowed: Instance[] = [];
  #entered: Set<Instance> | undefined;
  #own: Instance | undefined;
  #ended = false;

  constructor(
    private readonly venue: Venue,
    /** For the fixtures of the `test` scope, and the tenant's own `request`. */
    private readonly scope: Scope,
    private readonly tenant: Tenant,
    private readonly terms: Terms,
  ) {}

  /** The tenant's own `request`. What is deferred on it runs before the fixtures' teardowns. */
  get request(): object {
    if (!this.#own) {
      const { site, timeout } = this.terms;
      const definition = createDefinition('', {}, () => undefined, site);
      const get = (want: Want): Work<Held> => this.get(want, NOBODY);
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
      let held = this.#held.get(step);
      if (!held) {
        if (step.kind === 'fixture')
          held = this.#startOwn(step, askers) ?? (yield* this.#borrow(step, askers));
        else held = yield* this.#parameter(step as ParameterStep);
        this.#held.set(step, held);
      }
      if (!(held instanceof Instance)) continue;
      if (held.pending) yield held.pending;
      if (held.failure) throw held.failure.error;
      if (held.context && held.scope === this.scope && !this.#entered?.has(held)) {
        (this.#entered ??= new Set()).add(held);
        this.context = held.context;
      }
    }
  }

  /** Sets up only what some of the graph's roots need. */
  *acquireNamed(wants: readonly Want[]): Work {
    const { roots, steps } = this.tenant.graph;
    const needed = new Set(inOrder(wants.flatMap(({ name }) => roots.get(name) ?? [])));
    yield* this.acquire(steps.filter((step) => needed.has(step)));
  }

  /** `request.get`. */
  *get(want: Want, askers: readonly FixtureStep[]): Work<Held> {
    const step = this.tenant.graph.lookUp(want, askers);
    if (step.problem) throw step.problem(this.tenant.subject, this.terms.site);
    const steps = inOrder([step]);
    // A wide fixture may ask long after the test that set it up, whose instances may be gone by now.
    if (this.#ended) for (const each of steps) this.#held.delete(each);
    yield* this.acquire(steps, askers);
    return this.#held.get(step) as Held;
  }

  /** The value of one of the graph's roots, if it has been set up. */
  readonly roots = {
    get: (name: string): Held | undefined => {
      const step = this.tenant.graph.roots.get(name);
      const held = step && this.#held.get(step);
      return held instanceof Instance && (held.failure ?? held.pending) ? undefined : held;
    },
  };

  holds(wants: readonly Want[]): boolean {
    return wants.every(({ name }) => name === 'request' || this.roots.get(name));
  }

  argumentsFor(wants: readonly Want[]): object {
    return buildArguments(wants, this.roots, this, this.scope.realm, 'This function');
  }

  /** The parameters whose values have been worked out. */
  *parameters(): Iterable<[string, unknown]> {
    for (const [step, held] of this.#held) {
      if (step.kind === 'parameter') yield [step.name, held.valueIn(this.scope.realm)];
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
    this.#held.clear();
    this.context = this.#own = this.#entered = undefined;
  }

  #startOwn(step: FixtureStep, askers: readonly FixtureStep[]): Instance | undefined {
    return step.definition.scope === 'test' ? this.#start(this.#order(step, askers)) : undefined;
  }

  #start(order: Order): Instance {
    if (this.#ended) {
      throw new UsageError(
        `Fixture "${order.name}" was asked for after ${this.tenant.subject} had ended. Await request.get() before the test ends.`,
        this.terms.site,
      );
    }
    const instance = this.scope.create(order);
    if (this.context) this.context.runInAsyncScope(() => instance.start());
    else instance.start();
    return instance;
  }

  *#borrow(step: FixtureStep, askers: readonly FixtureStep[]): Work<Instance> {
    const order = this.#order(step, askers);
    const obtaining = this.venue.obtain(step, order);
    if (!obtaining) return this.#start(order);
    const instance = yield* obtaining;
    if (!this.#ended) {
      instance.users++;
      this.#borrowed.push(instance);
    }
    return instance;
  }

  #order(step: FixtureStep, askers: readonly FixtureStep[]): Order {
    const { name, definition } = step;
    const { choices, marks } = this.tenant;
    const heldFor = (needed: Step): Held => this.#held.get(needed) as Held;
    const inputs = new Map<string, Held>();
    for (const [input, needed] of step.inputs) inputs.set(input, heldFor(needed));

    const choice = step.param && findChoice(choices, name, true)?.[0];
    const isOwnRow =
      choice?.axis.source === definition.params && choice?.axis.items && !choice.row.hasReferences;
    const parameters = step.options.map((option) => ({
      step: option,
      held: heldFor(option),
      site: findChoice(choices, option.name, false)?.[0].axis.site ?? definition.site,
    }));
    return {
      name,
      definition,
      inputs,
      param: step.param && heldFor(step.param),
      row: choice && { id: choice.row.id, index: isOwnRow ? choice.row.index : undefined },
      options: overlayOptions(step, marks, parameters, this.scope.realm),
      timeout: definition.timeout ?? this.terms.timeout,
      retry: this.terms.retry,
      get: (want) => this.get(want, [...askers, step]),
      standIn: this.venue.isDry ? blank : undefined,
    };
  }

  *#parameter(step: ParameterStep): Work<Held> {
    const { choices, subject } = this.tenant;
    const found = findChoice(choices, step.name, step.indirect);
    if (!found) {
      throw new UsageError(
        `Fixture "${step.name}" has params, and ${subject} has no case of it to choose from. Only what a test ` +
          'needs when it is collected can multiply it: name the fixture in the test, or in a fixture or ' +
          'beforeEach of that test.',
        this.terms.site,
      );
    }
    const { row } = found[0];
    const given = row.values[found[1]];
    if (!row.hasReferences) return new HeldData(given, () => dataKey(given));

    const inputs = step.needs.map((needed) => this.#held.get(needed) as Held);
    const valueOf = (name: string): unknown =>
      this.#held.get(step.inputs.get(name) as Step)?.valueIn(this.scope.realm);
    const { value } = this.venue.isDry
      ? { value: undefined }
      : yield* resolveReferences(given, valueOf, this.terms.timeout);
    const keyOf = (): string => [dataKey(given), ...inputs.map(({ key }) => key)].join();
    return new HeldData(
      value,
      keyOf,
      inputs.flatMap(({ sources }) => sources),
    );
  }
}
