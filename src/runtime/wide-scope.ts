import { Instance } from '../container/instance';
import {
  DataValue,
  type InstanceSpec,
  type LiveValue,
  type ReadyValue,
  type Realm,
} from '../container/instance-spec';
import { Lease } from '../container/lease';
import { LateWork } from '../container/late-work';
import { type Owner, Scope, type Surroundings } from '../container/scope';
import { type Definition, type Dependency, isShared } from '../definitions/fixture';
import { NamedRow } from '../definitions/param';
import { dataKey } from '../definitions/plain-data';
import { runAs } from '../definitions/running-code';
import { Site } from '../definitions/site';
import type { Work } from '../definitions/work';
import { refuseUnlockedInWide } from '../lifecycle/locks';
import type { Address } from '../lifecycle/registry';
import { placeView } from '../lifecycle/views';
import { readRows } from '../planning/axis';
import { type FixtureStep, Graph } from '../planning/graph';
import type { Level } from '../planning/level';
import { MarkSet } from '../planning/mark-set';
import type { InstalledApi, Services } from './install-api';

export interface WideServices extends Omit<Services, 'openContext'> {
  readonly scope: 'worker' | 'session';
  readonly observer: Surroundings['observer'];
  report: Owner['report'];
  /** Has the first say on each instance, and calls `obtainHere` for one that is to live in this scope. */
  route(spec: InstanceSpec, address: Address, obtainHere: () => Work<Instance>): Work<Instance>;
}

export type WideSpec = Omit<InstanceSpec, 'get'>;

/** What it reads is the same for every test, so no test's graph is to be compared with that. */
function withoutReads(live: LiveValue): LiveValue {
  const { key, sources, spec, isSettingUp, isGoing, isDown } = live;
  return {
    key,
    sources,
    spec,
    isSettingUp,
    isGoing,
    isDown,
    reads: undefined,
    valueIn: (realm) => live.valueIn(realm),
  };
}

/** The `worker` or `session` instances of one sandbox. */
export class WideScope {
  readonly realm: Realm;
  readonly #scope: Scope;

  constructor(
    private readonly installed: InstalledApi,
    rootDir: string,
    private readonly services: WideServices,
  ) {
    const { realm } = installed;
    const { scope: name, note, observer, report } = services;
    const node = placeView({ title: name, name, path: rootDir }, MarkSet.empty, realm);
    const lateWork = new LateWork((text) => note({ kind: 'warning', text }));
    this.realm = realm;
    this.#scope = new Scope(
      { realm, lateWork, observer },
      { node, report, enter: runAs },
      name === 'session',
    );
  }

  /** In the order their set-ups ended. */
  get instances(): readonly Instance[] {
    return this.#scope.instances;
  }

  /** A definition's own parameter, by its place in `params`. */
  ownParam({ params, name, site }: Definition, index: number): ReadyValue {
    const item = readRows(params, `fixture "${name}"`, site)[index];
    return new DataValue(item instanceof NamedRow ? item.value : item, () => `row ${index}`);
  }

  *builtIn(name: string): Work<ReadyValue> {
    return yield* this.#get(this.installed.registry.builtIns, { name }, undefined);
  }

  /** The instance for a spec whose definition and inputs are this sandbox's. */
  obtain(spec: WideSpec): Work<Instance> {
    const { registry } = this.installed;
    const home = registry.homes.get(spec.definition) ?? registry.builtIns;
    return this.#route({ ...spec, get: (dependency, asker) => this.#get(home, dependency, asker) });
  }

  #route(spec: InstanceSpec): Work<Instance> {
    const obtainHere = (): Work<Instance> => this.#scope.obtain(spec);
    if (!isShared(spec.definition)) return obtainHere();
    return this.services.route(spec, this.installed.registry.addressOf(spec.definition), obtainHere);
  }

  /** `request.get` sees what the asker's conftest sees: no one test file has a say in a shared instance. */
  *#get(level: Level, dependency: Dependency, live: LiveValue | undefined): Work<ReadyValue> {
    const asker = live?.spec;
    const graph = new Graph(level, asker ? [{ name: asker.name }] : []);
    const store = { obtain: (_: FixtureStep, spec: InstanceSpec): Work<Instance> => this.#route(spec) };
    const requester = {
      graph,
      choices: [],
      marks: MarkSet.empty,
      subject: `the ${this.services.scope} scope`,
    };
    const lease = new Lease(store, this.#scope, requester, {
      site: asker?.definition.site ?? Site.builtIn,
      timeout: asker?.timeout ?? Infinity,
      retry: false,
      checkLate: (step) => asker && refuseUnlockedInWide(step, graph.steps, asker.definition),
    });
    const self = graph.steps.filter(
      (step): step is FixtureStep => step.kind === 'fixture' && step.definition === asker?.definition,
    );
    // A lease that has ended knows that it serves a teardown, which must not set things up without end.
    if (live?.isGoing) lease.end();
    try {
      return yield* lease.get(dependency, self, live && withoutReads(live));
    } finally {
      lease.end();
    }
  }

  /** Tears its instances down, but for those that are `kept`. True if none is left. */
  *close(kept: ReadonlySet<Instance> = new Set()): Work<boolean> {
    const { lateWork } = this.#scope;
    const going = (): Instance | undefined => this.instances.findLast((each) => !kept.has(each));
    yield* lateWork.settle();
    const isKeeping = this.instances.some((each) => kept.has(each));
    if (isKeeping) for (let next = going(); next; next = going()) yield* next.close();
    else yield* this.#scope.close();
    yield* lateWork.settle();
    return !isKeeping;
  }
}

export function dataValue(value: unknown): ReadyValue {
  return new DataValue(value, () => dataKey(value));
}

export function isBuiltIn(ready: ReadyValue): boolean {
  return ready instanceof Instance && ready.spec.definition.site === Site.builtIn;
}
