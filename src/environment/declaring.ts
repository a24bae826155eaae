import type { Mark } from '../definitions/mark';
import { isRecording, repeatable } from '../definitions/repeatable';
import { readSignature, type UserFunction } from '../definitions/signature';
import { shareExtendMembers } from '../runtime/extended-test';
import { checkTable, describeIgnored, type Kind, placeOfBody, takeMarks } from './declared-arguments';
import { WrappedBody } from './wrapped-body';
import { bodyInZone } from './zone';

type Declare = (...args: unknown[]) => unknown;
type Functions = Record<string, unknown>;

/** What a call of `test`, `describe` or a hook was given besides Jest's own arguments. */
export interface Declaration {
  readonly marks: readonly Mark[];
  /** Set if Jest gets the body only through someone's wrapper. */
  readonly wrapped?: WrappedBody;
}

const kinds = (kind: Kind, ...names: string[]): [string, Kind][] => names.map((name) => [name, kind]);
const KINDS = new Map([
  ...kinds('test', 'test', 'it', 'fit', 'xit', 'xtest'),
  ...kinds('describe', 'describe', 'fdescribe', 'xdescribe'),
  ...kinds('hook', 'beforeAll', 'beforeEach', 'afterEach', 'afterAll'),
]);
const MODIFIERS = new Set<string | symbol>(['only', 'skip', 'todo', 'failing', 'concurrent', 'each']);
const NOTHING: Declaration = { marks: [] };

/** A proxy must give a frozen member as it is. */
function takesFront(holder: object, key: string | symbol): boolean {
  if (!MODIFIERS.has(key)) return false;
  const property = Reflect.getOwnPropertyDescriptor(holder, key);
  return property?.configurable !== false || property.writable !== false;
}

/**
 * Lets one sandbox's `test`, `describe` and hooks take marks and fixtures, and holds a call's declaration until
 * Jest's event asks. A setup file may replace a global by a wrapper that knows only Jest's arguments, so
 * whatever is put there is given the same front.
 */
export class Declaring {
  readonly #open = new Map<Kind, Declaration | undefined>();
  readonly #fronts = new WeakMap<object, Declare>();
  readonly #backs = new WeakMap<object, Declare>();
  readonly #jestsOwn = new WeakSet<object>();
  readonly #routes = new Map<string, Declare>();
  /** The globals that have been replaced. */
  readonly #replaced = new Map<string, unknown>();

  constructor(private readonly warn: (text: string) => void) {}

  /** At Jest's event for it. */
  current(kind: Kind): Declaration {
    return this.#open.get(kind) ?? NOTHING;
  }

  /** Between a block's two events, calls come from its callback and not from a wrapper. Returns how to end that. */
  enterBlock(): () => void {
    const open = this.#open.get('describe');
    this.#open.delete('describe');
    return () => void this.#open.set('describe', open);
  }

  /** The fronts of Jest's functions, by name. */
  wrapAll(globals: Functions): Functions {
    const remember = (fn: Declare): void => {
      if (this.#jestsOwn.has(fn)) return;
      this.#jestsOwn.add(fn);
      for (const [key, member] of Object.entries(fn)) if (MODIFIERS.has(key)) remember(member as Declare);
    };
    const fronts: Functions = {};
    for (const [name, kind] of KINDS) {
      remember(globals[name] as Declare);
      fronts[name] = this.#front(globals[name], kind);
    }
    return fronts;
  }

  /** Sets the globals, and sees what is assigned to them while files load. Returns how to end that. */
  watch(global: object, fronts: Functions): () => void {
    const define = (name: string, how: PropertyDescriptor): unknown =>
      Object.defineProperty(global, name, { ...how, enumerable: true, configurable: true });
    // In a shared sandbox, these were an earlier file's.
    this.#replaced.clear();
    const stops = Array.from(KINDS, ([name, kind]) => {
      const get = (): unknown => (this.#replaced.has(name) ? this.#replaced.get(name) : fronts[name]);
      const set = (value: unknown): void => {
        if (fronts[name] === fronts.test) shareExtendMembers(fronts.test as object, value);
        repeatable(() => this.#replaced.set(name, this.#front(value, kind)));
      };
      define(name, { get, set });
      return (): void => {
        if (Reflect.getOwnPropertyDescriptor(global, name)?.get === get)
          define(name, { value: get(), writable: true });
      };
    });
    return () => stops.forEach((stop) => stop());
  }

  /** For the package's exports: calls the global if that has been replaced, however early it was imported. */
  route(name: string, front: unknown): unknown {
    const kind = KINDS.get(name);
    return kind ? this.#route(front as Declare, kind, [name]) : front;
  }

  #route(front: Declare, kind: Kind, path: readonly string[]): Declare {
    const key = path.join('.');
    const known = this.#routes.get(key);
    if (known && this.#backs.get(known) === this.#backs.get(front)) return known;
    const [name = '', ...modifiers] = path;
    const route = new Proxy(front, {
      apply: (_, self, args): unknown => {
        // The wrapper itself may call the export. And it may lack a modifier, as zone.js's lacks `concurrent`.
        const global = this.#open.get(kind) ? undefined : this.#replaced.get(name);
        const found = modifiers.reduce((fn, modifier) => (fn as Functions | undefined)?.[modifier], global);
        return Reflect.apply(typeof found === 'function' && found !== route ? found : front, self, args);
      },
      get: (_, member): unknown => {
        const value: unknown = Reflect.get(front, member);
        return takesFront(front, member) && typeof value === 'function'
          ? this.#route(value as Declare, kind, [...path, member as string])
          : value;
      },
    });
    this.#routes.set(key, route);
    this.#backs.set(route, this.#backs.get(front) as Declare);
    return route;
  }

  #front(given: unknown, kind: Kind, isEach = false): unknown {
    if (typeof given !== 'function') return given;
    const back = this.#backs.get(given) ?? (given as Declare);
    let front = this.#fronts.get(back);
    if (front) return front;
    const isJests = this.#jestsOwn.has(back);
    front = new Proxy(back, {
      apply: (_, self: unknown, args: unknown[]): unknown => {
        const how = { kind, isJests, hasRow: isEach };
        // Jest captures two stacks for each test, and pays for every frame in them.
        if (!isEach && !isRecording()) return this.#declare(how, back, self, args);
        const through = (declare: Declare, on: unknown, given: unknown[]): unknown =>
          repeatable(() => this.#declare(how, declare, on, [...given]));
        if (!isEach) return through(back, self, args);
        checkTable(args[0]);
        const bound = back.apply(self, args) as Declare;
        return (...rest: unknown[]): unknown => through(bound, undefined, rest);
      },
      get: (_, key): unknown =>
        takesFront(back, key)
          ? this.#front(Reflect.get(back, key), kind, key === 'each')
          : Reflect.get(back, key),
      // Jest cuts its stacks at these members, which it can do only with the functions themselves.
      set: (_, key, value: object): boolean => Reflect.set(back, key, this.#backs.get(value) ?? value),
    });
    this.#fronts.set(back, front);
    this.#backs.set(front, back);
    return front;
  }

  #declare(
    how: { kind: Kind; isJests: boolean; hasRow: boolean },
    declare: Declare,
    self: unknown,
    args: unknown[],
  ): unknown {
    const { kind } = how;
    // Set if this call comes from a wrapper.
    const outer = this.#open.get(kind);
    const own = takeMarks(kind, args);
    const body = args[placeOfBody(kind)];
    let wrapped =
      outer?.wrapped ?? (typeof body === 'function' && !how.hasRow ? bodyInZone(body) : undefined);
    if (how.isJests) {
      const ignored = describeIgnored(kind, args);
      if (ignored) this.warn(ignored);
    } else if (!wrapped && !how.hasRow && kind !== 'describe' && typeof body === 'function') {
      const signature = readSignature(body as UserFunction);
      if (signature.kind === 'names') {
        wrapped = new WrappedBody(body as UserFunction, signature);
        args[placeOfBody(kind)] = wrapped.standIn;
      }
    }
    this.#open.set(kind, { marks: outer ? [...outer.marks, ...own] : own, wrapped });
    try {
      return Reflect.apply(declare, self, args);
    } finally {
      this.#open.set(kind, outer);
    }
  }
}
