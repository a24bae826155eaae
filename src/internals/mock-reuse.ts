// Mock functions, spies and fake timers in a sandbox that outlives the file which made them.
import { CannotShare } from './cannot-share';
import type { Environment } from './jest-types';
import { hasMethod } from './runtime-parts';

type Method = (...args: unknown[]) => unknown;
type MockConfig = Record<string, unknown>;

interface Mocker {
  _spyState: Set<() => void>;
  _mockConfigRegistry: WeakMap<object, MockConfig>;
  _makeComponent: Method;
  spyOn: Method;
  replaceProperty: Method;
  clearAllMocks(): void;
  restoreAllMocks(): void;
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

export interface LoadingModule {
  readonly isLoading: boolean;
  /** Has `again` called for each later file that imports the module. */
  record(again: () => void): void;
}

const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);
const FAKED = [...TIMERS, 'Date', 'performance', 'queueMicrotask'];

const copyOf = (config: MockConfig): MockConfig =>
  Object.fromEntries(
    Object.entries(config).map(([key, value]) => [key, Array.isArray(value) ? value.slice() : value]),
  );

const isFake = (value: unknown): boolean =>
  typeof value === 'function' && ('_isMockFunction' in value || 'clock' in value);

export class ReusedMocks {
  readonly #parts: Parts;
  readonly #global: Record<string, unknown>;
  /** The mock functions that modules made as they loaded, with what they did then. */
  readonly #configs = new Map<object, MockConfig | undefined>();
  readonly #unsettled: (() => void)[] = [];
  readonly #spied = new WeakMap<object, Set<PropertyKey>>();
  /** What `worker` fixtures have made, which outlasts a file: mock functions, and ways to restore a spy. */
  readonly #lasting = { mocks: new Set<object>(), spies: new Set<() => void>() };
  readonly #timers: (readonly [string, unknown])[];

  constructor(environment: Environment, module: LoadingModule, isLasting: () => boolean) {
    this.#parts = environment as unknown as Parts;
    this.#global = environment.global;
    const mocker = this.#parts.moduleMocker;
    const isKnown = mocker._spyState instanceof Set && mocker._mockConfigRegistry instanceof WeakMap;
    if (!isKnown || !hasMethod(mocker, '_makeComponent', 2))
      throw new CannotShare('mock functions are kept in another way');
    this.#timers = FAKED.map((name) => [name, this.#global[name]] as const);

    const make = mocker._makeComponent.bind(mocker);
    mocker._makeComponent = (...args): unknown => {
      const made = make(...args);
      if (module.isLoading && typeof made === 'function') {
        this.#unsettled.push(() => {
          const config = mocker._mockConfigRegistry.get(made);
          this.#configs.set(made, config && copyOf(config));
        });
      } else if (typeof made === 'function' && isLasting()) this.#lasting.mocks.add(made);
      return made;
    };
    for (const name of ['spyOn', 'replaceProperty'] as const) {
      const replace = mocker[name].bind(mocker);
      mocker[name] = (...args): unknown => {
        const known = mocker._spyState.size;
        const result = replace(...args);
        if (mocker._spyState.size === known) return result;
        if (module.isLoading) module.record(this.#keepSpy(args[0] as object, args[1] as PropertyKey));
        else if (isLasting()) this.#lasting.spies.add([...mocker._spyState].at(-1) as () => void);
        return result;
      };
    }
  }

  /** Returns how to put the latest spy in its place again. */
  #keepSpy(object: object, key: PropertyKey): () => void {
    const mocker = this.#parts.moduleMocker;
    const restore = [...mocker._spyState].at(-1) as () => void;
    this.#spied.set(object, (this.#spied.get(object) ?? new Set<PropertyKey>()).add(key));
    let spied = Reflect.getOwnPropertyDescriptor(object, key);
    this.#unsettled.push(() => {
      // The module may have restored it before it was done.
      const now = Reflect.getOwnPropertyDescriptor(object, key);
      if (now?.value !== spied?.value || now?.get !== spied?.get) spied = undefined;
    });
    return () => {
      if (spied && Reflect.defineProperty(object, key, spied)) mocker._spyState.add(restore);
    };
  }

  /** Whether a module has spied on it as it loaded. */
  isSpiedOn(object: object, key: PropertyKey): boolean {
    return this.#spied.get(object)?.has(key) === true;
  }

  /** When modules have finished loading: their mock functions are now as each file is to find them. */
  settle(): void {
    for (const settle of this.#unsettled.splice(0)) settle();
  }

  /** After a file. */
  restore(): void {
    const { moduleMocker: mocker, fakeTimers, fakeTimersModern } = this.#parts;
    const spies = [...this.#lasting.spies].filter((spy) => mocker._spyState.delete(spy));
    const lasting = Array.from(
      this.#lasting.mocks,
      (mock) => [mock, mocker._mockConfigRegistry.get(mock)] as const,
    );
    mocker.restoreAllMocks();
    mocker.clearAllMocks();
    for (const spy of spies) mocker._spyState.add(spy);
    for (const [mock, config] of [...this.#configs, ...lasting]) {
      if (config) mocker._mockConfigRegistry.set(mock, copyOf(config));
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
  }
}
