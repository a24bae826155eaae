import { renewPatches } from '../builtins/renewals';
import type { Instance } from '../container/instance';
import { type ReadyValue, DataValue, type InstanceSpec } from '../container/instance-spec';
import { perform, wait, type Work } from '../definitions/work';
import type { FileResult, Runtime } from '../internals/jest-types';
import type { Suite } from '../lifecycle/suite';
import type { Address } from '../lifecycle/registry';
import type { Outbox } from '../ipc/outbox';
import type { Project } from '../ipc/protocol';
import { explainClasses, findIgnoredMocks, type OtherSandbox } from './sandbox-hints';
import { SessionClient } from './session-client';
import { canCross } from '../ipc/encode';
import { copyInto } from '../ipc/transfer';
import type { RunnerLink } from './runner-link';
import type * as Sandboxes from '../runtime/wide-sandbox';
import type { InstalledApi } from '../runtime/install-api';
import { isBuiltIn, WideScope, type WideServices } from '../runtime/wide-scope';

/** A sandbox that files share, with its own copy of a `worker` definition. */
export interface Home {
  readonly installed: InstalledApi;
  readonly definition: InstanceSpec['definition'];
  readonly rootDir: string;
  /** Set if the file that asks runs in another one. */
  readonly apart?: OtherSandbox;
}

export type FindHome = (address: Address) => Work<Home | undefined>;

type Place = [fixtures: WideScope, definition: InstanceSpec['definition']];

/** Starts something once for each key, and gives it without a promise once it is there. */
class Started<T> {
  readonly #starting = new Map<string, Promise<T>>();
  readonly #ready = new Map<string, T>();

  *get(key: string, start: () => Promise<T>): Work<T> {
    if (!this.#starting.has(key)) this.#starting.set(key, start());
    if (!this.#ready.has(key)) this.#ready.set(key, yield* wait(this.#starting.get(key) as Promise<T>));
    return this.#ready.get(key) as T;
  }

  /** Last first. One that failed to start has failed the tests that needed it. */
  async all(): Promise<T[]> {
    const results = await Promise.allSettled(this.#starting.values());
    return [
      ...new Set(results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []))),
    ].reverse();
  }
}

/** The `worker` fixtures of one process, and its way to the `session` ones. */
export class SharedFixtures {
  readonly #projects = new Started<Project>();
  readonly #sandboxes = new Started<Sandboxes.WideSandbox>();
  readonly #sessions = new Started<{ address: string; key: string }>();
  readonly #clients = new Started<SessionClient>();
  readonly #definitions = new Started<InstanceSpec['definition']>();
  /** By the running file. */
  readonly #used = new Map<InstanceSpec['definition'], OtherSandbox>();
  readonly #renewed = new Set<Instance>();
  readonly #homes = new Map<InstalledApi, WideScope>();

  constructor(
    private readonly link: RunnerLink,
    private readonly outbox: Outbox,
    private readonly willCallSession: () => void,
  ) {}

  obtain(spec: InstanceSpec, address: Address, projectId: string, findHome?: FindHome): Work<Instance> {
    return spec.definition.scope === 'session'
      ? this.#session(spec, address, projectId)
      : this.#worker(spec, address, projectId, findHome);
  }

  *#session(spec: InstanceSpec, address: Address, projectId: string): Work<Instance> {
    const { key, address: socket } = yield* this.#sessions.get(projectId, () =>
      this.link.call('session', projectId),
    );
    const client = yield* this.#clients.get(key, () =>
      Promise.resolve(new SessionClient(socket, key, this.outbox, this.willCallSession)),
    );
    return yield* client.obtain(spec, address);
  }

  *#inWideSandbox(address: Address, projectId: string): Work<Place> {
    const project = yield* this.#projects.get(projectId, () => this.link.call('project', projectId));
    const sandbox = yield* this.#sandboxes.get(project.key, () => this.#startSandbox(project));
    const definition = yield* this.#definitions.get(`${project.key} ${address.identity}`, () =>
      sandbox.load(address),
    );
    this.#used.set(definition, sandbox);
    return [sandbox.fixtures, definition];
  }

  #inHome({ installed, definition, rootDir, apart }: Home, projectId: string): Place {
    if (apart) this.#used.set(definition, apart);
    const fixtures =
      this.#homes.get(installed) ?? new WideScope(installed, rootDir, this.#services(projectId));
    this.#homes.set(installed, fixtures);
    return [fixtures, definition];
  }

  *#worker(spec: InstanceSpec, address: Address, projectId: string, findHome?: FindHome): Work<Instance> {
    const home = findHome && (yield* findHome(address));
    const [fixtures, definition] = home
      ? this.#inHome(home, projectId)
      : yield* this.#inWideSandbox(address, projectId);

    // Data is copied out of the test file's sandbox, which ends sooner than the fixture.
    const adopt = (ready: ReadyValue): ReadyValue => {
      if (!(ready instanceof DataValue)) return ready;
      const { key, sources } = ready;
      const value = sources.length > 0 ? ready.valueIn() : copyInto(fixtures.realm, ready.valueIn());
      return new DataValue(
        value,
        constant(key),
        sources.filter((source) => !isBuiltIn(source)),
      );
    };
    const inputs = new Map<string, ReadyValue>();
    for (const [name, ready] of spec.inputs)
      inputs.set(name, isBuiltIn(ready) ? yield* fixtures.builtIn(name) : adopt(ready));
    const { name, param, options, row, variant, timeout, retry } = spec;
    const index = param && !canCross(param.valueIn(fixtures.realm)) ? row?.index : undefined;
    const instance = yield* fixtures.obtain({
      name,
      definition,
      inputs,
      param: index === undefined ? param && adopt(param) : fixtures.ownParam(definition, index),
      options: options && adopt(options),
      row,
      variant,
      timeout,
      retry,
    });
    renewPatches(instance, this.#renewed);
    return instance;
  }

  #services(projectId: string): Sandboxes.SandboxServices {
    const { runFolder, note, observer, cover } = this.outbox;
    const report = (error: unknown, variant?: string): void =>
      this.outbox.reportFor(projectId, error, variant);
    const route: WideServices['route'] = (spec, address, obtainHere) =>
      spec.definition.scope === 'session' ? this.#session(spec, address, projectId) : obtainHere();
    return { scope: 'worker', runFolder, note, report, observer, cover, route };
  }

  #startSandbox(project: Project): Promise<Sandboxes.WideSandbox> {
    const { WideSandbox } = require('../runtime/wide-sandbox') as typeof Sandboxes;
    return WideSandbox.start(project, this.#services(project.config.id));
  }

  review(result: FileResult, runtime: Runtime, { path, results }: Suite): void {
    if (this.#used.size === 0) return;
    explainClasses(result, results.cases, this.#used);
    for (const text of findIgnoredMocks(runtime, path, this.#used))
      this.outbox.note({ kind: 'warning', text });
  }

  endFile(): void {
    this.#used.clear();
    this.#renewed.clear();
  }

  async close(): Promise<void> {
    for (const sandbox of await this.#sandboxes.all()) await perform(sandbox.close());
    for (const fixtures of [...this.#homes.values()].reverse()) await perform(fixtures.close());
    for (const client of await this.#clients.all()) await client.close();
  }
}

const constant = (key: string) => (): string => key;
