import type { Instance } from '../container/instance';
import type { ReadyValue } from '../container/instance-spec';
import { shortenLimits } from '../container/time-limit';
import { isPlainObject } from '../definitions/plain-data';
import { runAs } from '../definitions/running-code';
import { UsageError } from '../definitions/usage-error';
import { perform, wait, type Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import { decode } from '../ipc/decode';
import { encode } from '../ipc/encode';
import type { Outbox } from '../ipc/outbox';
import { packError } from '../ipc/packed-error';
import {
  type Encoded,
  type Outcome,
  type Project,
  type SessionMethods,
  type SessionSpec,
  type Snapshot,
  STOP_LIMIT,
  STOPPED,
} from '../ipc/protocol';
import { Uncrossable } from '../ipc/uncrossable';
import type { StrayErrors } from '../ipc/stray-errors';
import { WideSandbox } from '../runtime/wide-sandbox';
import { dataValue } from '../runtime/wide-scope';
import { KeptFixtures } from './kept-fixtures';

/** Taken once, so that a worker that asks later sees the same data as the first. */
function takeSnapshot(value: unknown, name: string, onLarge: () => void): Snapshot {
  if (typeof value === 'function') return { kind: 'function' };
  const whole = isPlainObject(value) ? value : {};
  const functions = Object.keys(whole).filter((key) => typeof whole[key] === 'function');
  // Their places are kept, and with them the order of the keys.
  const blanks = Object.fromEntries(functions.map((key) => [key, undefined]));
  const data = encode(functions.length > 0 ? { ...whole, ...blanks } : value, name, onLarge);
  return data instanceof Uncrossable
    ? { kind: 'uncrossable', what: data.message }
    : { kind: 'data', data, functions };
}

/** The live session fixtures, in the process that hosts them. */
export class SessionFixtures implements SessionMethods {
  /** The longest time limit seen. */
  longestLimit = 0;
  readonly #projects = new Map<string, Project>();
  /** The latest key of each project, by its id. */
  readonly #keys = new Map<string, string>();
  /** Those of this run, by their projects' keys. */
  readonly #sandboxes = new Map<string, Promise<WideSandbox>>();
  /** Those of earlier runs that hold kept instances, oldest first. */
  #older: WideSandbox[] = [];
  readonly #kept: KeptFixtures | undefined;
  readonly #served: { instance: Instance; snapshot: Snapshot }[] = [];
  /** The beginnings and ends of runs, which take turns. */
  #changing: Promise<unknown> = Promise.resolve();
  #isFinishing = false;

  constructor(
    private readonly outbox: Outbox,
    private readonly strays: StrayErrors,
    isWatching: boolean,
    /** Called before long work of the package's own, which must not be taken for a fixture's loop. */
    private readonly willBlock: () => void,
  ) {
    this.#kept = isWatching ? new KeptFixtures() : undefined;
  }

  begin(): void {
    this.#isFinishing = this.outbox.hasFailed = false;
    this.#changing = this.#changing.then(() => this.#kept && perform(this.#kept.dropChanged()));
  }

  hurry(): void {
    shortenLimits(STOP_LIMIT);
  }

  addProject(project: Project): void {
    if (!this.#projects.has(project.key)) this.#projects.set(project.key, project);
    const former = this.#keys.get(project.config.id);
    this.#keys.set(project.config.id, project.key);
    if (former === undefined || former === project.key) return;
    // What is kept under it may hold a port or a name that its successor needs.
    this.#changing = this.#changing.then(() => this.#kept && perform(this.#kept.dropKey(former)));
  }

  async load({ key, address }: { key: string; address: Address }): Promise<void> {
    await (await this.#sandbox(key)).load(address);
  }

  async obtain(spec: SessionSpec): ReturnType<SessionMethods['obtain']> {
    this.longestLimit = Math.max(this.longestLimit, spec.timeout);
    try {
      const instance = await perform(this.#obtain(spec));
      await instance.pending;
      if (instance.failure) throw instance.failure.error;
      let at = this.#served.findIndex((each) => each.instance === instance);
      if (at < 0)
        at =
          this.#served.push({
            instance,
            snapshot: takeSnapshot(instance.valueIn(instance.scope.realm), spec.name, this.willBlock),
          }) - 1;
      return {
        value: { instance: at, snapshot: this.#served[at]?.snapshot as Snapshot },
        trace: this.outbox.trace.splice(0),
      };
    } catch (error) {
      return { error: packError(error), trace: this.outbox.trace.splice(0) };
    }
  }

  *#obtain({ key, address, name, param, id, options, timeout, retry, ...spec }: SessionSpec): Work<Instance> {
    const sandbox = yield* wait(this.#sandbox(key));
    const definition = yield* wait(sandbox.load(address));
    const { fixtures } = sandbox;
    const data = (value: Encoded): ReadyValue => dataValue(decode(value, fixtures.realm));
    const inputs = new Map<string, ReadyValue>();
    for (const [input, given] of spec.inputs) {
      if ('builtIn' in given) inputs.set(input, yield* fixtures.builtIn(given.builtIn));
      else
        inputs.set(
          input,
          'value' in given ? data(given.value) : (this.#served[given.instance]?.instance as Instance),
        );
    }
    if (this.#isFinishing) throw new Error(STOPPED);
    return yield* fixtures.obtain({
      name,
      definition,
      inputs,
      param: param && ('index' in param ? fixtures.ownParam(definition, param.index) : data(param.value)),
      row: id === undefined ? undefined : { id, index: undefined },
      options: options === undefined ? undefined : data(options),
      variant: spec.variant,
      timeout,
      retry,
    });
  }

  async invoke({
    instance: at,
    member,
    args,
  }: Parameters<SessionMethods['invoke']>[0]): Promise<Outcome<Encoded>> {
    try {
      const instance = this.#served[at]?.instance as Instance;
      const { realm } = instance.scope;
      const { name, definition } = instance.spec;
      const target = instance.valueIn(realm);
      const fn: unknown = member === undefined ? target : Reflect.get(target as object, member);
      const given = decode(args, realm) as unknown[];
      const value: unknown = await runAs(instance, (): unknown =>
        Reflect.apply(fn as () => unknown, target, given),
      );
      const result = encode(value, 'result', this.willBlock);
      if (!(result instanceof Uncrossable)) return { value: result };
      throw new UsageError(
        `${member === undefined ? name : `${name}.${member}`}() returned what cannot be sent to a test: ${result.message}. ` +
          'Return plain data or nothing, or use the scope "worker".',
        definition.site,
      );
    } catch (error) {
      return { error: packError(error) };
    }
  }

  finish({ mayKeep }: { mayKeep: boolean }): ReturnType<SessionMethods['finish']> {
    this.#isFinishing = true;
    const finishing = this.#changing.then(async () => {
      await this.#closeAll(mayKeep);
      await this.strays.flush();
      return { closing: await this.outbox.drain(), isKept: this.#older.length > 0 };
    });
    this.#changing = finishing;
    return finishing;
  }

  async #closeAll(mayKeep: boolean): Promise<void> {
    // A sandbox that failed to start has failed the tests that needed it.
    const started = await Promise.allSettled(this.#sandboxes.values());
    const all = [
      ...this.#older,
      ...started.flatMap((each) => (each.status === 'fulfilled' ? each.value : [])),
    ];
    const kept = mayKeep ? this.#kept?.choose(all) : undefined;
    this.#older = [];
    for (const sandbox of all.reverse())
      if (!(await perform(sandbox.close(kept)))) this.#older.unshift(sandbox);
    this.#sandboxes.clear();
    this.#projects.clear();
    this.#served.length = 0;
  }

  #sandbox(key: string): Promise<WideSandbox> {
    if (this.#isFinishing) return Promise.reject(new Error(STOPPED));
    let sandbox = this.#sandboxes.get(key);
    if (!sandbox) this.#sandboxes.set(key, (sandbox = this.#start(this.#projects.get(key) as Project)));
    return sandbox;
  }

  async #start(project: Project): Promise<WideSandbox> {
    await this.#changing;
    const { runFolder, note, observer, cover } = this.outbox;
    const sandbox: WideSandbox = await WideSandbox.start(project, {
      scope: 'session',
      runFolder,
      note,
      report: (error, variant) => this.outbox.reportFor(project.config.id, error, variant),
      observer,
      cover,
      route: (spec, address, obtainHere) =>
        this.#kept?.obtain(sandbox, spec, address, obtainHere) ?? obtainHere(),
    });
    Error.prepareStackTrace = sandbox.mapStack;
    return sandbox;
  }
}
