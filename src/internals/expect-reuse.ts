// The one `expect` of a sandbox that files share.
import { createRequire } from 'node:module';
import { CannotShare } from './cannot-share';
import { noAssertions, type State, takeSuppressedErrors } from './expect-state';
import { resolveFromJest } from './installed';
import type { Runtime } from './jest-types';
import type { LoadingModule } from './mock-reuse';

type Members = Record<string, unknown>;

interface Expect {
  getState(): State;
  setState(state: object): void;
  extend(matchers: Members): void;
  addSnapshotSerializer(serializer: unknown): void;
  addEqualityTesters(testers: unknown): void;
}

interface Holder {
  matchers: Members;
  customEqualityTesters: unknown[];
}

export class ReusedExpect {
  readonly #expect: Expect;
  readonly #holder: Holder;
  readonly #serializers: () => unknown[];
  readonly #first: { serializers: unknown[]; testers: unknown[] };
  /** The matchers that the running file has replaced. */
  readonly #replaced = new Map<string, unknown>();

  constructor(global: object, runtime: Runtime, module: LoadingModule) {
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
        add(added);
        module.record(() => add(added));
      };
    }
    // A new matcher stays, since a helper may take care to add it only once.
    const extend = expect.extend.bind(expect);
    expect.extend = (matchers): void => {
      const before = { ...holder.matchers };
      extend(matchers);
      const added = Object.keys(matchers).map((name) => [name, holder.matchers[name]] as const);
      const noteReplaced = (known: Members): void => {
        for (const [name, matcher] of added)
          if (known[name] && known[name] !== matcher && !this.#replaced.has(name))
            this.#replaced.set(name, known[name]);
      };
      noteReplaced(before);
      module.record(() => {
        noteReplaced(holder.matchers);
        for (const [name, matcher] of added) holder.matchers[name] = matcher;
      });
    };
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
    for (const [name, matcher] of this.#replaced) this.#holder.matchers[name] = matcher;
    this.#replaced.clear();
  }
}
