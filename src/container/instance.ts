import { AsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { types } from 'node:util';
import { closeGenerator, disposerOf, isGenerator, openGenerator } from '../definitions/context-manager';
import type { Dependency } from '../definitions/fixture';
import { EarlyEnd } from '../definitions/outcome';
import { Reference } from '../definitions/param';
import { UsageError } from '../definitions/usage-error';
import { isThenable, perform, wait, type Work } from '../definitions/work';
import { buildArguments } from './arguments';
import { blame, Failure } from './failure';
import { timeoutRemedy } from './fake-timers';
import { HandedValues } from './handed-values';
import type { ReadyValue, InstanceSpec, LiveValue, Read, Realm } from './instance-spec';
import { Links } from './links';
import { valueFor } from './own-value';
import { Request } from './request';
import { runningLease } from './running-lease';
import type { LateWork } from './late-work';
import { atMost, limited, TimeoutError } from './time-limit';

/** How long teardown holds a set-up's dependencies open for it after it has timed out. */
const LATE_SET_UP_GRACE = 1000;

interface Thrown {
  readonly error: unknown;
}

type SetUpState =
  /** `pending` is there once the set-up has had to wait. */
  | { readonly name: 'setting-up'; readonly pending?: Promise<void> }
  | { readonly name: 'ready' }
  | { readonly name: 'failed'; readonly failure: Thrown }
  /** It has failed for its askers, but `late` is still going. */
  | { readonly name: 'timed-out'; readonly failure: Thrown; readonly late: Promise<void> };

/** A teardown may be asked for, and even end, before the set-up has. */
type State =
  | SetUpState
  /** It is `closing` while its dependants go down, and `unwinding` while its own teardowns run. */
  | { name: 'closing' | 'unwinding'; setUp: SetUpState; done?: Promise<void> | undefined }
  | { readonly name: 'closed'; setUp: SetUpState };

const SETTING_UP: SetUpState = { name: 'setting-up' };
const READY: SetUpState = { name: 'ready' };

/** What an instance needs of the scope that it lives in. */
export interface InstanceScope {
  readonly realm: Realm;
  readonly node: object;
  readonly lateWork: LateWork;
  /** Whether anyone wants to know how long things take. */
  readonly isObserved: boolean;
  report(error: unknown, variant?: string): void;
  completed(instance: Instance, started: number): void;
  willTearDown(): void;
  removed(instance: Instance, started: number): void;
}

let lastId = 0;

/** One live value of a fixture, from set-up to teardown. */
export class Instance implements LiveValue {
  readonly id = ++lastId;
  /** The async context in which `request.provide` was called. */
  context: AsyncResource | undefined;
  reads: Read[] | undefined;
  /** How many leases it is on its way to. From another sandbox that takes some ticks, in which it must not be replaced. */
  expectedHolders = 0;

  #state: State = SETTING_UP;
  #value: unknown;
  #view: ((realm: Realm) => unknown) | undefined;
  readonly #teardowns: (() => unknown)[] = [];
  /** The async context of its set-up, in which it also goes down. */
  #home: AsyncResource | undefined;
  readonly #links = new Links<Instance>(this);
  /** The leases that hold it, oldest first, each with its way to answer `request.get` if it has one. */
  #holders: Map<object, InstanceSpec['get'] | undefined> | undefined;
  #latestGet: InstanceSpec['get'] | undefined;
  /** Only while a function that may return a disposable is running. */
  #handed: HandedValues | undefined;
  #request: Request | undefined;
  #controller: AbortController | undefined;
  #abortReason: Error | undefined;
  #running: PromiseLike<void> | undefined;
  #handOver: (() => void) | undefined;

  constructor(
    readonly spec: InstanceSpec,
    readonly scope: InstanceScope,
    readonly specKey: string,
  ) {
    for (const input of spec.inputs.values()) this.goDownBefore(input);
    if (spec.param) this.goDownBefore(spec.param);
    if (spec.options) this.goDownBefore(spec.options);
  }

  get key(): string {
    return `#${this.id}`;
  }

  /** Resolves when the set-up has succeeded, failed or timed out. */
  get pending(): Promise<void> | undefined {
    const setUp = this.#setUp;
    return setUp.name === 'setting-up' ? setUp.pending : undefined;
  }

  get failure(): Thrown | undefined {
    const setUp = this.#setUp;
    return 'failure' in setUp ? setUp.failure : undefined;
  }

  get isGoing(): boolean {
    return 'setUp' in this.#state;
  }

  get isDown(): boolean {
    return this.#state.name === 'unwinding' || this.#state.name === 'closed';
  }

  /** Whether its set-up failed for want of time. */
  get hasTimedOut(): boolean {
    return Failure.unwrap(this.failure?.error) instanceof TimeoutError;
  }

  get isSettingUp(): boolean {
    return this.#setUp.name === 'setting-up' || this.#setUp.name === 'timed-out';
  }

  /** Whether a lease holds it, or anything that is built from it. */
  get isInUse(): boolean {
    return [this, ...this.#links.dependants].some((each) => each.expectedHolders > 0 || each.#holders?.size);
  }

  /** Whether its function can read anything at run time. */
  get hasRequest(): boolean {
    return this.#request !== undefined;
  }

  /** Whether it is being set up or torn down. */
  get isChanging(): boolean {
    return this.#state.name !== 'ready' && this.#state.name !== 'closed';
  }

  /** The instances that must outlive it. */
  get parents(): readonly Instance[] {
    return this.#links.parents;
  }

  get #setUp(): SetUpState {
    return 'setUp' in this.#state ? this.#state.setUp : this.#state;
  }

  set #setUp(next: SetUpState) {
    if ('setUp' in this.#state) this.#state.setUp = next;
    else this.#state = next;
  }

  get sources(): readonly Instance[] {
    return [this];
  }

  get request(): Request {
    return (this.#request ??= new Request(this));
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new this.scope.realm.AbortController();
      if (this.#abortReason) this.#controller.abort(this.#abortReason);
    }
    return this.#controller.signal;
  }

  get #subject(): string {
    const { name, definition } = this.spec;
    return name
      ? `fixture "${name}" (${String(definition.site)})`
      : `the request at ${String(definition.site)}`;
  }

  valueIn(realm: Realm): unknown {
    return this.#view ? this.#view(realm) : this.#value;
  }

  abort(reason: Error): void {
    this.#abortReason ??= reason;
    const controller = this.#controller;
    if (this.#home) this.#home.runInAsyncScope(() => controller?.abort(reason));
    else controller?.abort(reason);
  }

  hold(lease: object, get: InstanceSpec['get'] | undefined): void {
    (this.#holders ??= new Map()).set(lease, get);
    this.#latestGet = get ?? this.#latestGet;
  }

  release(lease: object): void {
    this.#holders?.delete(lease);
  }

  // ---- Set-up

  /** Never throws: the outcome is in `failure`, at once or when `pending` resolves. */
  start(): void {
    const started = this.scope.isObserved ? performance.now() : 0;
    const settle = (thrown?: Thrown, late?: Promise<void>): void => {
      const { site } = this.spec.definition;
      const failure = thrown && { error: blame(`Set-up of ${this.#subject} failed`, thrown.error, site) };
      if (!failure) this.#setUp = READY;
      else this.#setUp = late ? { name: 'timed-out', failure, late } : { name: 'failed', failure };
      if (!late) this.#handed = undefined;
      this.scope.completed(this, started);
    };
    let outcome: void | Promise<void> = undefined;
    try {
      outcome = perform(this.#produce());
    } catch (error) {
      return settle({ error });
    } finally {
      // Most set-ups are over by now, with nothing to tear down and no way to add anything.
      if (this.#teardowns.length > 0 || this.#request || outcome)
        this.#home = new AsyncResource('fixture-preset');
    }
    if (!outcome) return settle();
    const running = (this.#running = outcome);
    const ready = new Promise<void>((resolve, reject) => {
      this.#handOver = resolve;
      running.then(resolve, reject);
      if (this.context) resolve();
    });
    const pending = limited(
      ready.then(() => undefined),
      this.spec.timeout,
      () => new TimeoutError(this.spec.timeout, timeoutRemedy(this.scope.realm)),
    ).then(
      (error) => (error ? settle({ error }, this.#giveUp(ready, error)) : settle()),
      (error: unknown) => settle({ error }),
    );
    this.#setUp = { name: 'setting-up', pending };
  }

  *#produce(): Work {
    const { name, definition, inputs, param, standIn } = this.spec;
    const { realm } = this.scope;
    if (standIn) this.#view = yield* standIn();
    else if (!definition.fn) this.#value = param?.valueIn(realm);
    if (standIn ?? !definition.fn) return;

    const args = buildArguments(definition.dependencies, inputs, this, realm, `Fixture "${name}"`);
    const handed = types.isGeneratorFunction(definition.fn) ? undefined : this.#noteHanded();
    const result = definition.fn?.call(undefined, args);
    if (isGenerator(result)) {
      const subject = `Fixture "${name}"`;
      const { value } = yield* openGenerator(result, subject, definition.site);
      this.#teardowns.push(() => perform(closeGenerator(result, subject, definition.site)));
      return this.#take(value);
    }
    const value = isThenable(result) ? yield result : result;
    if (this.context) return;
    this.#take(value);
    const dispose = disposerOf(value);
    if (dispose && !handed?.has(value)) this.#teardowns.push(dispose);
  }

  #take(value: unknown): void {
    if (value instanceof Reference) {
      const remedy = value.args
        ? 'Call the function'
        : 'Name that fixture as a dependency, or use request.get()';
      throw new UsageError(
        `The value of ${this.#subject} is param.${value.args ? 'call' : 'fixture'}(${value.label}), which only ` +
          `works in rows and options. ${remedy}.`,
        value.site,
      );
    }
    this.#value = value;
  }

  #noteHanded(): HandedValues | undefined {
    const { inputs, param, definition, options } = this.spec;
    const { realm } = this.scope;
    if (inputs.size === 0 && !this.#request) return undefined;
    const handed = (this.#handed = new HandedValues());
    for (const input of inputs.values()) handed.add(input.valueIn(realm));
    handed.add(param?.valueIn(realm));
    if (this.#request && (options ?? definition.defaults)) {
      for (const option of Object.values(this.#request.options)) handed.add(option);
    }
    return handed;
  }

  /** Gives up waiting. Whatever the set-up goes on to acquire is still torn down. */
  #giveUp(ready: Promise<void>, error: TimeoutError): Promise<void> {
    this.abort(error);
    const ended = ready
      .catch((late: unknown) => {
        // A set-up that was waiting for itself, by way of a factory, gets its own failure back.
        const isAbort = Failure.unwrap(late) === error || (late as Error | undefined)?.name === 'AbortError';
        if (!isAbort) this.#report(`Set-up of ${this.#subject} failed after it had timed out`, late);
      })
      .then(async () => {
        this.#setUp = { name: 'failed', failure: this.failure as Thrown };
        if (this.#state.name === 'closed') await perform(this.#unwind());
      });
    this.scope.lateWork.track(ended, this.spec.timeout, `the set-up of ${this.#subject}`);
    return ended;
  }

  provide(value: unknown): Promise<void> {
    const { name } = this.#setUp;
    if (this.context ?? (name === 'ready' || name === 'failed')) {
      throw new UsageError(
        'request.provide() hands over the value of a fixture, once, while that is being set up.',
      );
    }
    this.#take(value);
    this.context = new AsyncResource('fixture-preset');
    this.#handOver?.();
    return new Promise((release) => {
      this.#teardowns.push(() => {
        release();
        return this.#running;
      });
    });
  }

  defer(teardown: () => unknown): void {
    // A set-up, or a test with its own `request`, may have entered a context since it began. Any other caller is a stranger.
    const caller =
      this.#setUp.name === 'setting-up' || !this.spec.name ? new AsyncResource('fixture-preset') : undefined;
    this.#teardowns.push(caller ? (): unknown => caller.runInAsyncScope(teardown) : teardown);
    if (this.#state.name !== 'closed') return;
    // Too late to keep the order, but not to release the resource.
    this.scope.lateWork.track(Promise.resolve(perform(this.#unwind())), this.spec.timeout, this.#subject);
    if (this.#abortReason) return;
    throw new UsageError(
      `A teardown was added to ${this.#subject} after it had been torn down, and was run at once. ` +
        'Await the work that uses the fixture before the test ends.',
    );
  }

  /** Takes over a disposable. False if the value is not one. */
  adopt(resource: unknown): boolean {
    const dispose = disposerOf(resource);
    if (dispose) this.defer(dispose);
    this.note(resource);
    return dispose !== undefined;
  }

  /** Notes a value whose teardown is seen to. */
  note(value: unknown): unknown {
    this.#handed?.add(value);
    return value;
  }

  *get(dependency: Dependency): Work<unknown> {
    const ready = yield* this.#getter()(dependency, this);
    this.goDownBefore(ready);
    return this.note(valueFor(ready, this, this.scope.realm));
  }

  /** Once it is set up, it gets what the test that is using it would get. */
  #getter(): InstanceSpec['get'] {
    const holders = this.isSettingUp ? undefined : this.#holders;
    const ofHolder =
      holders && (holders.get(runningLease() ?? this) ?? [...holders.values()].at(-1) ?? this.#latestGet);
    return ofHolder ?? ((dependency): Work<ReadyValue> => this.spec.get(dependency, this));
  }

  goDownBefore(ready: ReadyValue): void {
    if (this.#state.name === 'closed') return;
    for (const source of ready.sources as readonly Instance[]) this.#links.dependOn(source.#links);
  }

  // ---- Teardown

  /** Tears down its dependants, then itself, once. Errors go to the scope of the fixture they belong to. */
  *close(): Work {
    if (!('setUp' in this.#state)) {
      const closing: State = (this.#state = { name: 'closing', setUp: this.#state });
      closing.done = perform(this.#close()) ?? undefined;
    }
    if ('done' in this.#state && this.#state.done) yield this.#state.done;
  }

  *#close(): Work {
    if (this.pending) {
      this.abort(new Error('The fixture is no longer needed.'));
      yield this.pending;
    }
    const setUp = this.#setUp;
    if (setUp.name === 'timed-out') yield atMost(setUp.late, LATE_SET_UP_GRACE);
    if (this.#links.dependants.length > 0) yield* this.#closeDependants();
    if (this.#state.name === 'closing') this.#state.name = 'unwinding';
    const started = this.scope.isObserved ? performance.now() : 0;
    yield* this.#unwind();
    this.#state = { name: 'closed', setUp: this.#setUp };
    this.#links.leaveParents();
    this.#latestGet = undefined;
    this.scope.removed(this, started);
  }

  /** A teardown may add dependants, through `request.get`. */
  *#closeDependants(): Work {
    const closed = new Set<Instance>();
    for (let left = this.#links.dependants; left.length > 0;) {
      for (const dependant of left) {
        closed.add(dependant);
        yield* dependant.close();
      }
      left = this.#links.dependants.filter((dependant) => !closed.has(dependant));
    }
  }

  *#unwind(): Work {
    for (let teardown = this.#teardowns.pop(); teardown; teardown = this.#teardowns.pop()) {
      try {
        this.scope.willTearDown();
        const outcome = this.#home ? this.#home.runInAsyncScope(teardown) : teardown();
        if (!isThenable(outcome)) continue;
        yield* wait(
          limited(outcome, this.spec.timeout, () => {
            const error = new TimeoutError(this.spec.timeout, timeoutRemedy(this.scope.realm));
            this.abort(error);
            throw error;
          }),
        );
      } catch (error) {
        const { id } = this.spec.row ?? {};
        this.#report(`Teardown of ${this.#subject}${id === undefined ? '' : ` for [${id}]`} failed`, error);
      }
    }
  }

  #report(heading: string, error: unknown): void {
    const thrown =
      error instanceof EarlyEnd
        ? Object.assign(new UsageError(error.message), { stack: error.stack })
        : error;
    this.scope.report(new Failure(heading, thrown, this.spec.definition.site), this.spec.variant);
  }
}
