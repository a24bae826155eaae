// Mock functions, spies and fake timers in a sandbox that outlives the file which made them.
import { isMock } from '../builtins/spies';
import { CannotShare } from './cannot-share';
import type { Environment } from './jest-types';
import { hasMethod } from './runtime-parts';

type Method = (...args: unknown[]) => unknown;
type MockConfig = Record<string, unknown>;
type Mock = Record<string, Method | undefined>;

interface Mocker {
  _spyState: Set<() => void>;
  _mockConfigRegistry: WeakMap<object, MockConfig>;
  _ensureMockState(mock: object): unknown;
  _makeComponent: Method;
  spyOn: Method;
  replaceProperty: Method;
  clearAllMocks(): void;
  resetAllMocks: Method;
  restoreAllMocks: Method;
}

interface FakeTimers {
  _fakingTime?: boolean;
  useRealTimers(): void;
  reset?(): void;
}

interface Parts {
  moduleMocker: Mocker;
  fakeTimers: FakeTimers | null;
  fakeTimersModern: FakeTimers | null;
}

/** Code that runs once for all files: a module as it loads, or the set-up of a `worker` fixture. */
export interface SharedCode {
  /** Stands for the module, while one is loading. */
  readonly module: object | undefined;
  readonly isRunning: boolean;
  /** Has `again` called for each later file that imports the module, or while the fixture lives. */
  record(again: () => unknown): void;
  /** Whether the call comes from the own code of a test file that has ended. */
  readonly isSurelyLate: boolean;
  /** Throws if the running code is what such a file left behind, in a module too. `deed` starts the message. */
  refuseIfLate(deed: string): void;
}

/** A mock function's other methods come down to these. */
const CHANGES = ['mockImplementation', 'mockImplementationOnce', 'mockName', 'mockClear', 'mockReset'];
const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);
const FAKED = [...TIMERS, 'Date', 'performance', 'queueMicrotask'];

const copyOf = (config: MockConfig | undefined): MockConfig | undefined =>
  config &&
  Object.fromEntries(
    Object.entries(config).map(([key, value]) => [key, Array.isArray(value) ? value.slice() : value]),
  );

const isFake = (value: unknown): boolean =>
  isMock(value) || (typeof value === 'function' && 'clock' in value);

export class ReusedMocks {
  readonly #parts: Parts;
  readonly #global: Record<string, unknown>;
  /** The mock functions of shared code, as each file is to find them. */
  readonly #configs = new Map<Mock, MockConfig | undefined>();
  /** Those that a module is still giving their behaviour, with that module. */
  readonly #unsettled = new Map<Mock, object>();
  /** Every spy, as it was made. */
  readonly #spies = new WeakMap<Mock, { restore: () => void; config: MockConfig | undefined }>();
  /** Those of the running file. A module that loaded meanwhile may hold one for good. */
  readonly #newSpies: Mock[] = [];
  /** The spies of shared code that stand for one which the running file had made in the same place. */
  readonly #aliases = new Map<object, Mock>();
  readonly #spied = new WeakMap<object, Set<PropertyKey>>();
  readonly #timers: (readonly [string, unknown])[];
  #isInRecordedCall = false;

  constructor(
    environment: Environment,
    private readonly shared: SharedCode,
  ) {
    this.#parts = environment as unknown as Parts;
    this.#global = environment.global;
    const mocker = this.#parts.moduleMocker;
    const isKnown = mocker._spyState instanceof Set && mocker._mockConfigRegistry instanceof WeakMap;
    if (!isKnown || !hasMethod(mocker, '_makeComponent', 2) || !hasMethod(mocker, '_ensureMockState', 1))
      throw new CannotShare('mock functions are kept in another way');
    this.#timers = FAKED.map((name) => [name, this.#global[name]] as const);

    const make = mocker._makeComponent.bind(mocker);
    mocker._makeComponent = (metadata, restore): unknown => {
      if (restore) {
        const recorded = this.#recorded(restore as Method);
        // By then a later file may have its own spy in that place.
        return make(metadata, () => (shared.isSurelyLate ? undefined : recorded()));
      }
      const made = make(metadata);
      if (typeof made === 'function' && shared.isRunning) this.#keep(made as unknown as Mock, shared.module);
      return made;
    };
    const stateOf = mocker._ensureMockState.bind(mocker);
    mocker._ensureMockState = (mock): unknown => stateOf(this.#aliases.get(mock) ?? mock);
    for (const name of ['resetAllMocks', 'restoreAllMocks'] as const)
      mocker[name] = this.#recorded(mocker[name].bind(mocker));
    this.#watchSpies(mocker);
    this.#watchReplacing(mocker);
  }

  /** Returns `call`, such that it is repeated if shared code makes it. */
  #recorded(call: Method): Method {
    return (...args) => {
      if (this.#isInRecordedCall || !this.shared.isRunning) return call(...args);
      this.#isInRecordedCall = true;
      try {
        const result = call(...args);
        this.shared.record(() => call(...args));
        return result;
      } finally {
        this.#isInRecordedCall = false;
      }
    };
  }

  /** What `maker` does to the mock holds for all files. What other shared code does is repeated. */
  #keep(mock: Mock, maker: object | undefined): void {
    if (maker) this.#unsettled.set(mock, maker);
    else this.#settle(mock);
    const isBeingMade = (): boolean => {
      if (this.#unsettled.has(mock) && this.shared.module !== maker) this.#settle(mock);
      return this.#unsettled.has(mock);
    };
    const forwarding = (name: string, own: Method): Method => {
      return (...args) => (this.#aliases.get(mock)?.[name] ?? own)(...args);
    };
    for (const name of CHANGES) {
      const change = forwarding(name, mock[name] as Method);
      const recorded = this.#recorded(change);
      mock[name] = (...args): unknown => (isBeingMade() ? change : recorded)(...args);
    }
    if (!mock.whenCalledWith) return;
    const when = forwarding('whenCalledWith', mock.whenCalledWith);
    mock.whenCalledWith = (...args): unknown => {
      const isRecorded = !isBeingMade();
      const subMock = when(...args);
      if (isRecorded) {
        this.shared.record(() => {
          when(...args);
          const config = this.#configOf(this.#aliases.get(mock) ?? mock);
          Object.assign((config?.whenCalledWithRegistrations as object[] | undefined)?.at(-1) ?? {}, {
            subMock,
          });
        });
      }
      return subMock;
    };
  }

  #configOf(mock: Mock): MockConfig | undefined {
    return this.#parts.moduleMocker._mockConfigRegistry.get(mock);
  }

  #settle(mock: Mock): void {
    this.#unsettled.delete(mock);
    this.#configs.set(mock, copyOf(this.#configOf(mock)));
  }

  #watchSpies(mocker: Mocker): void {
    const spyOn = mocker.spyOn.bind(mocker);
    mocker.spyOn = (...args): unknown => {
      const known = mocker._spyState.size;
      const mock = spyOn(...args) as Mock;
      if (mocker._spyState.size > known) {
        const restore = [...mocker._spyState].at(-1) as () => void;
        this.#spies.set(mock, { restore, config: copyOf(this.#configOf(mock)) });
        this.#newSpies.push(mock);
      }
      if (this.shared.isRunning) this.#keepSpy(mock, ...(args as [object, PropertyKey, 'get' | undefined]));
      return mock;
    };
  }

  /** The spy may be one that was there already, which is what `spyOn` then gives. */
  #keepSpy(mock: Mock, object: object, key: PropertyKey, access: 'get' | 'set' | undefined): void {
    const spy = this.#spies.get(mock);
    if (!spy) return;
    if (!this.#configs.has(mock)) {
      this.#keep(mock, undefined);
      this.#configs.set(mock, spy.config);
    }
    this.#noteSpied(object, key);
    const spied = Reflect.getOwnPropertyDescriptor(object, key);
    this.shared.record(() => {
      const now: unknown = access
        ? Reflect.getOwnPropertyDescriptor(object, key)?.[access]
        : Reflect.get(object, key);
      if (now !== mock && isMock(now)) this.#aliases.set(mock, now as Mock);
      else if (spied && Reflect.defineProperty(object, key, spied))
        this.#parts.moduleMocker._spyState.add(spy.restore);
    });
  }

  #watchReplacing(mocker: Mocker): void {
    const replace = this.#recorded(mocker.replaceProperty.bind(mocker));
    mocker.replaceProperty = (...args): unknown => {
      const replaced = replace(...args) as Record<'replaceValue' | 'restore', Method>;
      if (!this.shared.isRunning) return replaced;
      this.#noteSpied(args[0] as object, args[1] as PropertyKey);
      replaced.replaceValue = this.#recorded(replaced.replaceValue);
      replaced.restore = this.#recorded(replaced.restore);
      return replaced;
    };
  }

  #noteSpied(object: object, key: PropertyKey): void {
    this.#spied.set(object, (this.#spied.get(object) ?? new Set<PropertyKey>()).add(key));
  }

  /** Whether shared code has spied on it. */
  isSpiedOn(object: object, key: PropertyKey): boolean {
    return this.#spied.get(object)?.has(key) === true;
  }

  /** When modules have finished loading: their mock functions are now as each file is to find them. */
  settle(): void {
    for (const mock of this.#unsettled.keys()) this.#settle(mock);
  }

  /** After a file. Gives what was thrown, as it is for a spy on an object that has since been frozen. */
  restore(): unknown[] {
    const { moduleMocker: mocker, fakeTimers, fakeTimersModern } = this.#parts;
    const errors: unknown[] = [];
    for (const restore of [...mocker._spyState].reverse()) {
      try {
        restore();
      } catch (error) {
        errors.push(error);
      }
    }
    mocker._spyState.clear();
    mocker.clearAllMocks();
    this.#aliases.clear();
    const asMade = this.#newSpies.splice(0).map((spy) => [spy, this.#spies.get(spy)?.config] as const);
    for (const [mock, config] of [...asMade, ...this.#configs]) {
      if (config) mocker._mockConfigRegistry.set(mock, copyOf(config) as MockConfig);
      else mocker._mockConfigRegistry.delete(mock);
    }
    for (const timers of [fakeTimersModern, fakeTimers])
      if (timers?._fakingTime !== false) timers?.useRealTimers();
    fakeTimers?.reset?.();
    // A spy on a timer and fake timers each put back what they found, which may be the other.
    for (const [name, real] of this.#timers) {
      const now = this.#global[name];
      if (real !== undefined && now !== real && (now === undefined || isFake(now))) this.#global[name] = real;
    }
    return errors;
  }
}
