import type { Instance } from '../container/instance';
import type { ReadyValue } from '../container/instance-spec';
import { isPlainObject } from '../definitions/plain-data';
import { UsageError } from '../definitions/usage-error';
import { perform, wait, type Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import { decode } from '../ipc/decode';
import { encode } from '../ipc/encode';
import type { Outbox } from '../ipc/outbox';
import { packError } from '../ipc/packed-error';
import type {
  Closing,
  Encoded,
  Outcome,
  Project,
  SessionMethods,
  SessionSpec,
  Snapshot,
} from '../ipc/protocol';
import { Uncrossable } from '../ipc/uncrossable';
import { dataValue, WideSandbox } from '../runtime/wide-sandbox';

/** Taken once, so that a worker that asks later sees the same data as the first. */
function takeSnapshot(value: unknown, name: string): Snapshot {
  if (typeof value === 'function') return { kind: 'function' };
  const whole = isPlainObject(value) ? value : {};
  const functions = Object.keys(whole).filter((key) => typeof whole[key] === 'function');
  // Their places are kept, and with them the order of the keys.
  const blanks = Object.fromEntries(functions.map((key) => [key, undefined]));
  const data = encode(functions.length > 0 ? { ...whole, ...blanks } : value, name);
  return data instanceof Uncrossable
    ? { kind: 'uncrossable', what: data.message }
    : { kind: 'data', data, functions };
}

/** The live session fixtures, in the process that hosts them. */
export class SessionFixtures implements SessionMethods {
  /** The longest time limit seen. */
  longestLimit = 0;
  readonly #projects = new Map<string, Project>();
  readonly #sandboxes = new Map<string, Promise<WideSandbox>>();
  readonly #served: { instance: Instance; snapshot: Snapshot }[] = [];
  #finishing: Promise<void> | undefined;

  constructor(private readonly outbox: Outbox) {}

  addProject(project: Project): void {
    if (!this.#projects.has(project.key)) this.#projects.set(project.key, project);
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
            snapshot: takeSnapshot(instance.valueIn(instance.scope.realm), spec.name),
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
    const data = (value: Encoded): ReadyValue => dataValue(decode(value, sandbox.realm));
    const inputs = new Map<string, ReadyValue>();
    for (const [input, given] of spec.inputs) {
      if ('builtIn' in given) inputs.set(input, yield* sandbox.builtIn(given.builtIn));
      else
        inputs.set(
          input,
          'value' in given ? data(given.value) : (this.#served[given.instance]?.instance as Instance),
        );
    }
    if (this.#finishing) throw new Error('The run was stopped.');
    return yield* sandbox.obtain({
      name,
      definition,
      inputs,
      param: param && ('index' in param ? sandbox.ownParam(definition, param.index) : data(param.value)),
      row: id === undefined ? undefined : { id, index: undefined },
      options: options === undefined ? undefined : data(options),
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
      const value: unknown = await Reflect.apply(
        fn as () => unknown,
        target,
        decode(args, realm) as unknown[],
      );
      const result = encode(value, 'result');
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

  async finish(): Promise<Closing> {
    await (this.#finishing ??= this.#closeAll());
    return this.outbox.drain();
  }

  async #closeAll(): Promise<void> {
    for (const starting of [...this.#sandboxes.values()].reverse()) {
      // A sandbox that failed to start has failed the tests that needed it.
      const sandbox = await starting.catch(() => undefined);
      if (sandbox) await perform(sandbox.close());
    }
  }

  #sandbox(key: string): Promise<WideSandbox> {
    let sandbox = this.#sandboxes.get(key);
    if (!sandbox) {
      const { runFolder, note, report, observer } = this.outbox;
      sandbox = WideSandbox.start(this.#projects.get(key) as Project, {
        scope: 'session',
        runFolder,
        note,
        report,
        observer,
      }).then((started) => {
        Error.prepareStackTrace = started.mapStack;
        return started;
      });
      this.#sandboxes.set(key, sandbox);
    }
    return sandbox;
  }
}
