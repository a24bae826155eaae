import type { Instance } from '../container/instance';
import type { ReadyValue } from '../container/instance-spec';
import { isPlainObject } from '../definitions/plain-data';
import { UsageError } from '../definitions/usage-error';
import { perform, wait, type Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import type { Outbox } from '../ipc/outbox';
import { packError } from '../ipc/packed-error';
import type { Closing, Outcome, Project, SessionMethods, SessionSpec, Snapshot } from '../ipc/protocol';
import { copyInto, findUncrossable } from '../ipc/transfer';
import { dataValue, WideSandbox } from '../runtime/wide-sandbox';

function takeSnapshot(value: unknown, name: string): Snapshot {
  if (typeof value === 'function') return { kind: 'function' };
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  const functions = entries.flatMap(([key, part]) => (typeof part === 'function' ? key : []));
  const data =
    functions.length > 0 ? Object.fromEntries(entries.filter(([key]) => !functions.includes(key))) : value;
  const what = findUncrossable(data, name);
  // A copy, so that a worker that asks later sees the same data as the first.
  return what ? { kind: 'uncrossable', what } : { kind: 'data', data: copyInto(globalThis, data), functions };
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
    const data = (value: unknown): ReadyValue => dataValue(copyInto(sandbox.realm, value));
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
  }: Parameters<SessionMethods['invoke']>[0]): Promise<Outcome<unknown>> {
    try {
      const instance = this.#served[at]?.instance as Instance;
      const { realm } = instance.scope;
      const { name, definition } = instance.spec;
      const target = instance.valueIn(realm);
      const fn: unknown = member === undefined ? target : Reflect.get(target as object, member);
      const value: unknown = await Reflect.apply(
        fn as () => unknown,
        target,
        copyInto(realm, args) as unknown[],
      );
      const found = findUncrossable(value, 'result');
      if (!found) return { value };
      throw new UsageError(
        `${member === undefined ? name : `${name}.${member}`}() returned what cannot be sent to a test: ${found}. ` +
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
