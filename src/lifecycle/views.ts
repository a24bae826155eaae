import type { Lease } from '../container/lease';
import type { Realm } from '../container/instance-spec';
import type { Mark } from '../definitions/mark';
import { put } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { type Case, paramsOf } from '../planning/case';
import type { MarkSet } from '../planning/mark-set';

export interface Result {
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly unknown[];
  /** Why it was skipped, or expected to fail. */
  readonly reason?: string;
  /** Set if it was expected to fail: whether it did. */
  readonly xfail?: 'failed' | 'passed';
}

/** `request.node` of a fixture that is wider than one test. */
export function placeView(
  place: { title: string; name: string; path: string },
  marks: MarkSet,
  realm: Realm,
  result: () => Result | undefined = () => undefined,
): object {
  return {
    ...place,
    id: undefined,
    params: new realm.Object(),
    marks: marks.closest,
    closestMark: (name: string): Mark | undefined => marks.find(name),
    get result(): Result | undefined {
      return result();
    },
  };
}

export interface Progress {
  readonly lease: Lease | undefined;
  readonly result: Result | undefined;
  readonly isConcurrent: boolean;
  afterTeardown(action: () => void): void;
}

/** A test as fixtures and hooks see it. It follows its case as marks are added. */
export class TestView {
  readonly title: string;
  readonly name: string;
  readonly id: string | undefined;
  readonly #case: Case;
  readonly #realm: Realm;
  readonly #progress: Progress | undefined;

  constructor(
    of: Case,
    readonly path: string,
    realm: Realm,
    progress?: Progress,
  ) {
    this.title = of.test.title;
    this.name = of.name;
    this.id = of.id;
    this.#case = of;
    this.#realm = realm;
    this.#progress = progress;
  }

  get params(): Record<string, unknown> {
    const params = paramsOf(this.#case.choices, new this.#realm.Object() as Record<string, unknown>);
    for (const [name, value] of this.#progress?.lease?.parameters() ?? []) put(params, name, value);
    return params;
  }

  get marks(): readonly Mark[] {
    return this.#case.marks.closest;
  }

  get fixtureNames(): string[] {
    return this.#realm.Array.from(this.#case.graph.names);
  }

  get result(): Result | undefined {
    return this.#progress?.result;
  }

  readonly closestMark = (name: string): Mark | undefined => this.#case.marks.find(name);

  /** Runs `action` after the test's last teardown. False if `node` is not a running test. */
  static afterTeardown(node: object, action: () => void): boolean {
    const progress = #progress in node ? node.#progress : undefined;
    progress?.afterTeardown(action);
    return progress !== undefined;
  }

  /** Where the test is written, if `node` is a concurrent one. */
  static concurrentSite(node: object): Site | undefined {
    return #progress in node && node.#progress?.isConcurrent ? node.#case.test.site : undefined;
  }
}
