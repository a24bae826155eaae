import type { Lease } from '../container/lease';
import type { Realm } from '../container/instance-spec';
import { type Mark, toMarks } from '../definitions/mark';
import { put } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { type Case, paramsOf } from '../planning/case';
import type { Level } from '../planning/level';
import type { MarkSet } from '../planning/mark-set';
import { type Annotator, annotator } from './annotations';
import type { Subtests } from './subtests';

export interface Result {
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly unknown[];
  /** Why it was skipped, or expected to fail. */
  readonly reason?: string;
  /** Set if it was expected to fail: whether it did. */
  readonly xfail?: 'failed' | 'passed';
}

function refuseAddMark(): never {
  throw new UsageError(
    'request.node.addMark() marks the running test, and there is none here. Call it in a test, or in a fixture with the scope "test".',
  );
}

/** `request.node` of a fixture that is wider than one test. */
export function placeView(
  place: { title: string; name: string; path: string },
  marks: MarkSet,
  realm: Realm,
  result: () => Result | undefined = () => undefined,
  level?: Level,
): object {
  return {
    ...place,
    ...annotator(level),
    id: undefined,
    attempt: 1,
    params: new realm.Object(),
    marks: marks.closest,
    closestMark: (name: string): Mark | undefined => marks.find(name),
    addMark: (): never => refuseAddMark(),
    get result(): Result | undefined {
      return result();
    },
  };
}

export interface Progress {
  readonly lease: Lease | undefined;
  readonly result: Result | undefined;
  readonly isConcurrent: boolean;
  readonly number: number;
  readonly marks: MarkSet;
  readonly subtests: Subtests;
  addMarks(marks: readonly Mark[], site: Site): void;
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
  /** What annotations belong to. Before the cases are final, that is the test, and so all of them. */
  #annotated: object;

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
    this.#annotated = progress ? of : of.test;
  }

  /** The view of a final case that is not running. */
  static ofCase(of: Case, path: string, realm: Realm): TestView {
    const view = new TestView(of, path, realm);
    view.#annotated = of;
    return view;
  }

  get annotate(): Annotator['annotate'] {
    return this.#annotator.annotate;
  }

  get attach(): Annotator['attach'] {
    return this.#annotator.attach;
  }

  get #annotator(): Annotator {
    return annotator(this.#case.test.level, this.#annotated, this.#progress?.number);
  }

  get params(): Record<string, unknown> {
    const params = paramsOf(this.#case.choices, new this.#realm.Object() as Record<string, unknown>);
    for (const [name, value] of this.#progress?.lease?.parameters() ?? []) put(params, name, value);
    return params;
  }

  get marks(): readonly Mark[] {
    return (this.#progress ?? this.#case).marks.closest;
  }

  get attempt(): number {
    return this.#progress?.number ?? 1;
  }

  get fixtureNames(): string[] {
    return this.#realm.Array.from(this.#case.graph.names);
  }

  get result(): Result | undefined {
    return this.#progress?.result;
  }

  readonly closestMark = (name: string): Mark | undefined => (this.#progress ?? this.#case).marks.find(name);

  readonly addMark = (...marks: unknown[]): void =>
    this.#progress ? this.#progress.addMarks(toMarks(marks), Site.here()) : refuseAddMark();

  /** The value of the fixture `subtests`. */
  static subtestsOf(node: object): object {
    const progress = #progress in node ? node.#progress : undefined;
    if (progress) return progress.subtests.api;
    throw new UsageError(
      'Fixture "subtests" records the steps of a running test, and there is none here. Ask for it in a test.',
    );
  }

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
