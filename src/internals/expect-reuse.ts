// The one `expect` of a sandbox that files share.
import { createRequire } from 'node:module';
import { CannotShare } from './cannot-share';
import { noAssertions, type State, takeSuppressedErrors } from './expect-state';
import { resolveFromJest } from './installed';
import type { Runtime } from './jest-types';
import type { SharedCode } from './mock-reuse';

type Members = Record<string, unknown>;

interface Expect {
  getState(): State;
  setState(state: object): void;
  not: Members;
  extend(matchers: Members): void;
  addSnapshotSerializer(serializer: unknown): void;
  addEqualityTesters(testers: unknown): void;
}

interface Holder {
  matchers: Members;
  customEqualityTesters: unknown[];
}

/** A matcher, and what `expect` and `expect.not` have under its name. */
type Forms = readonly unknown[];

export class ReusedExpect {
  readonly #expect: Expect;
  readonly #holder: Holder;
  readonly #serializers: () => unknown[];
  readonly #first: { serializers: unknown[]; testers: unknown[] };
  /** The matchers that the running file has replaced. */
  readonly #replaced = new Map<string, Forms>();

  constructor(global: object, runtime: Runtime, shared: SharedCode) {
    const entry = resolveFromJest('@jest/expect');
    const expect = (runtime.requireInternalModule(entry) as { jestExpect: Expect }).jestExpect;
    const snapshots = runtime.requireInternalModule(createRequire(entry).resolve('jest-snapshot')) as Members;
    const holder = Reflect.get(global, Symbol.for('$$jest-matchers-object')) as Holder | undefined;
    this.#expect = expect;
    this.#serializers = snapshots.getSerializers as () => unknown[];
    if (!Array.isArray(holder?.customEqualityTesters) || this.#serializers() !== this.#serializers())
      throw new CannotShare('expect keeps what is added to it in another way');
    this.#holder = holder;
    this.#first = { serializers: [...this.#serializers()], testers: [...holder.customEqualityTesters] };

    for (const name of ['addSnapshotSerializer', 'addEqualityTesters'] as const) {
      const add = expect[name].bind(expect);
      expect[name] = (added): void => {
        shared.refuseIfLate(`expect.${name}() was called`);
        add(added);
        shared.record(() => add(added));
      };
    }
    // A new matcher stays, since a helper may take care to add it only once.
    const extend = expect.extend.bind(expect);
    expect.extend = (matchers): void => {
      const names = Object.keys(matchers);
      if (names.some((name) => holder.matchers[name])) shared.refuseIfLate('expect.extend() was called');
      names.forEach((name) => this.#noteReplaced(name));
      extend(matchers);
      const added = names.map((name) => [name, this.#formsOf(name)] as const);
      shared.record(() => {
        for (const [name, forms] of added) {
          if (holder.matchers[name] === forms[0]) continue;
          this.#noteReplaced(name);
          this.#setForms(name, forms);
        }
      });
    };
  }

  get #matcherPlaces(): object[] {
    return [this.#holder.matchers, this.#expect, this.#expect.not];
  }

  #formsOf(name: string): Forms {
    return this.#matcherPlaces.map((place): unknown => Reflect.get(place, name));
  }

  #setForms(name: string, forms: Forms): void {
    this.#matcherPlaces.forEach((place, at) =>
      forms[at] ? Reflect.set(place, name, forms[at]) : Reflect.deleteProperty(place, name),
    );
  }

  #noteReplaced(name: string): void {
    if (this.#holder.matchers[name] && !this.#replaced.has(name))
      this.#replaced.set(name, this.#formsOf(name));
  }

  /** Keeps the assertions that are made while `isLate` holds from counting for the running test. */
  leaveUncounted(isLate: () => boolean): void {
    const state = this.#expect.getState();
    for (const key of Object.keys(noAssertions())) {
      let value: unknown = Reflect.get(state, key);
      Object.defineProperty(state, key, {
        get: () => value,
        set: (given: unknown) => void (given === value || isLate() || (value = given)),
        enumerable: true,
        configurable: true,
      });
    }
  }

  /** Has `check` called before each comparison with a snapshot of the running file. */
  beforeSnapshots(check: () => void): void {
    const snapshots = this.#expect.getState().snapshotState as unknown as Record<
      string,
      (...args: unknown[]) => unknown
    >;
    const { match } = snapshots;
    snapshots.match = function (this: unknown, ...args): unknown {
      check();
      return match?.apply(this, args);
    };
  }

  /** The failed assertions that no test has taken. */
  takeFailures(): readonly unknown[] {
    return takeSuppressedErrors(this.#expect.getState());
  }

  /** After a file. */
  restore(): void {
    const state = this.#expect.getState();
    Object.assign(state, noAssertions(), {
      currentTestName: undefined,
      currentConcurrentTestName: undefined,
      testFailing: undefined,
    });
    this.#serializers().splice(0, Infinity, ...this.#first.serializers);
    this.#holder.customEqualityTesters.splice(0, Infinity, ...this.#first.testers);
    for (const [name, forms] of this.#replaced) this.#setForms(name, forms);
    this.#replaced.clear();
  }
}
