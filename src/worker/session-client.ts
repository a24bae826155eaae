import { Instance } from '../container/instance';
import type { ReadyValue, InstanceSpec, Realm } from '../container/instance-spec';
import { LateWork } from '../container/late-work';
import { Scope } from '../container/scope';
import { atMost, TimeoutError } from '../container/time-limit';
import type { Definition } from '../definitions/fixture';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { wait, type Work } from '../definitions/work';
import type { Address } from '../lifecycle/registry';
import { Channel, ChannelClosed } from '../ipc/channel';
import { decode, decodeFrozen } from '../ipc/decode';
import { canCross, encode } from '../ipc/encode';
import type { Outbox } from '../ipc/outbox';
import { unpackError } from '../ipc/packed-error';
import {
  type Encoded,
  type Input,
  LOAD_LIMIT,
  type SessionMethods,
  type SessionSpec,
  type Snapshot,
} from '../ipc/protocol';
import { Uncrossable } from '../ipc/uncrossable';
import { isBuiltIn } from '../runtime/wide-scope';

/** The other process keeps the time limits. These margins only catch one that is stuck in a loop. */
const STUCK_MARGIN = 3000;
/** How long the end of a run waits for the calls that no test has awaited. */
const CALL_GRACE = 1000;
const USE_WORKER = 'Use plain data, or the scope "worker", whose values stay live in each worker.';

const hasEnded = (name: string): string =>
  `The process that hosts session fixtures has ended, so fixture "${name}" cannot be used. ` +
  'Look for a crash or a call of process.exit in a session fixture.';

/** The connection of one worker to the session fixtures of one project. */
export class SessionClient {
  readonly #channel: Channel<SessionMethods>;
  /** Holds a stand-in for each instance in the other process. */
  readonly #scope: Scope;
  readonly #definitions = new Map<string, Definition>();
  readonly #remoteIds = new Map<InstanceSpec, number>();
  /** The calls that have no answer yet, each with its name and place. */
  readonly #calls = new Map<Promise<void>, () => string>();
  #longestLimit = 0;
  #isClosed = false;
  #isStuck = false;

  constructor(
    address: string,
    private readonly key: string,
    private readonly outbox: Outbox,
    /** Called before a function of a fixture is, since that may reject after its file has ended. */
    private readonly willCall: () => void,
  ) {
    this.#channel = Channel.connect(address);
    const surroundings = { realm: globalThis, lateWork: new LateWork(), observer: undefined };
    this.#scope = new Scope(surroundings, { node: {}, report: outbox.report }, true);
  }

  obtain(spec: InstanceSpec, address: Address): Work<Instance> {
    const { name, inputs, param, options, row, variant, retry } = spec;
    const definition = this.#standInFor(spec.definition, address);
    if (this.#channel.isClosed) throw new UsageError(hasEnded(name), definition.site);
    const remote = this.#toWire(spec, address);
    const own = remote.param && 'index' in remote.param ? remote.param.index : undefined;
    return this.#obtainStandIn(remote, {
      name,
      definition,
      inputs: new Map(Array.from(inputs, ([input, ready]) => [input, detach(ready)])),
      param: param && (own === undefined ? detach(param) : keyOnly(`row ${own}`)),
      options: options && detach(options),
      row,
      variant,
      retry,
      timeout: Infinity,
    });
  }

  /** Apart from `obtain`, so that these closures cannot see the test file's order and keep its sandbox alive. */
  #obtainStandIn(remote: SessionSpec, detached: Omit<InstanceSpec, 'get'>): Work<Instance> {
    const local: InstanceSpec = {
      ...detached,
      get: () => {
        throw new Error('A stand-in has no request.');
      },
      standIn: () => this.#fetch(local, remote),
    };
    return this.#scope.obtain(local);
  }

  async close(): Promise<void> {
    if (this.#calls.size > 0) await atMost(Promise.all(this.#calls.keys()), CALL_GRACE);
    for (const call of new Set(Array.from(this.#calls.values(), (describe) => describe()))) {
      const text = `The call ${call} had not ended when the run did, so its outcome is unknown. Await it.`;
      this.outbox.note({ kind: 'warning', text });
    }
    this.#isClosed = true;
    this.#channel.destroy();
  }

  #standInFor(definition: Definition, { identity }: Address): Definition {
    let standIn = this.#definitions.get(identity);
    if (!standIn) {
      const site = new Site({ stack: definition.site.frames.join('\n') });
      standIn = {
        ...definition,
        site,
        fn: undefined,
        params: undefined,
        ids: undefined,
        defaults: undefined,
        dependencies: [],
      };
      this.#definitions.set(identity, standIn);
    }
    return standIn;
  }

  #toWire(
    { name, definition, inputs, param, options, row, variant, timeout, retry }: InstanceSpec,
    address: Address,
  ): SessionSpec {
    const data = (ready: ReadyValue, what: string): { value: Encoded } => {
      const value = encode(ready.valueIn(globalThis), what);
      if (!(value instanceof Uncrossable)) return { value };
      throw new UsageError(
        `Session fixture "${name}" runs in another process, and cannot be sent there what it needs: ${value.message}. ${USE_WORKER}`,
        definition.site,
      );
    };
    const toInput = (input: string, ready: ReadyValue): Input => {
      if (!(ready instanceof Instance)) return data(ready, input);
      return isBuiltIn(ready) ? { builtIn: input } : { instance: this.#remoteIds.get(ready.spec) as number };
    };
    const index = param && !canCross(param.valueIn(globalThis)) ? row?.index : undefined;
    return {
      key: this.key,
      address,
      name,
      inputs: Array.from(inputs, ([input, ready]) => [input, toInput(input, ready)]),
      param: param && (index === undefined ? data(param, 'request.param') : { index }),
      id: row?.id,
      options: options && data(options, 'request.options').value,
      variant,
      timeout,
      retry,
    };
  }

  *#fetch(local: InstanceSpec, remote: SessionSpec): Work<(realm: Realm) => unknown> {
    const { key, address, name, timeout } = remote;
    this.#longestLimit = Math.max(this.#longestLimit, timeout);
    let reply;
    try {
      yield this.#unlessStuck(this.#channel.call('load', { key, address }), this.#isStuck ? 0 : LOAD_LIMIT);
      reply = yield* wait(this.#unlessStuck(this.#channel.call('obtain', remote), this.#longestLimit));
    } catch (error) {
      throw error instanceof ChannelClosed ? new UsageError(hasEnded(name), local.definition.site) : error;
    }
    this.outbox.trace.push(...reply.trace);
    if ('error' in reply) throw unpackError(reply.error);
    const { instance, snapshot } = reply.value;
    this.#remoteIds.set(local, instance);

    const values = new WeakMap<Realm, { value: unknown }>();
    return (realm) => {
      if (!values.has(realm))
        values.set(realm, { value: this.#materialize(snapshot, instance, local, realm) });
      return values.get(realm)?.value;
    };
  }

  async #unlessStuck<T>(call: Promise<T>, limit: number): Promise<T> {
    if (await this.#channel.whileResponsive(call, () => limit + STUCK_MARGIN)) return call;
    this.#isStuck = true;
    throw new TimeoutError(
      this.#longestLimit,
      'The process that hosts session fixtures does not answer. Look for an endless loop or a blocking call in one.',
    );
  }

  #materialize(
    snapshot: Snapshot,
    instance: number,
    { name, definition }: InstanceSpec,
    realm: Realm,
  ): unknown {
    if (snapshot.kind === 'uncrossable') {
      throw new UsageError(
        `The value of session fixture "${name}" (${String(definition.site)}) cannot be sent to the tests: ${snapshot.what}. ` +
          `Tests get a copy of its data, and its top-level functions as async calls. ${USE_WORKER}`,
        definition.site,
      );
    }
    const remote =
      (member: string | undefined) =>
      (...args: unknown[]): Promise<unknown> => {
        const label = member === undefined ? name : `${name}.${member}`;
        const site = Site.here();
        return new realm.Promise((resolve, reject) => {
          const sent = encode(args, 'arguments');
          if (sent instanceof Uncrossable)
            throw new UsageError(
              `${label}() runs in another process, and cannot be sent its arguments: ${sent.message}. ${USE_WORKER}`,
              site,
            );
          if (!this.#isClosed) this.willCall();
          const call = this.#channel.call('invoke', { instance, member, args: sent }).then(
            (reply) =>
              'error' in reply
                ? reject(withCaller(unpackError(reply.error, realm), site))
                : resolve(decode(reply.value, realm)),
            (error: Error) => {
              if (!(error instanceof ChannelClosed)) reject(error);
              else if (!this.#calls.has(call) || !this.#isClosed)
                reject(new UsageError(hasEnded(name), site));
            },
          );
          if (!this.#isClosed) this.#calls.set(call, () => `${label}() at ${String(site)}`);
          void call.finally(() => this.#calls.delete(call));
        });
      };
    if (snapshot.kind === 'function') return remote(undefined);
    return decodeFrozen(snapshot.data, realm, new Map(snapshot.functions.map((key) => [key, remote(key)])));
  }
}

const keyOnly = (key: string, sources: ReadyValue['sources'] = []): ReadyValue => ({
  key,
  sources,
  valueIn: () => undefined,
});

/** Keeps what tells instances apart and orders their teardown, and nothing of the test file's sandbox. */
function detach(ready: ReadyValue): ReadyValue {
  return isBuiltIn(ready)
    ? keyOnly('')
    : keyOnly(
        ready.key,
        ready.sources.filter((source) => !isBuiltIn(source)),
      );
}

/** Adds the line that made the call below the frames from the other process. */
function withCaller(thrown: unknown, site: Site): Error {
  const error = thrown as Error;
  if (typeof (error as Error | undefined)?.stack === 'string')
    error.stack = [error.stack, ...site.frames.slice(0, 1)].join('\n');
  return error;
}
