import type { Dependency } from '../definitions/fixture';
import type { Mark } from '../definitions/mark';
import { put } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import type { Axis } from './axis';
import type { Graph } from './graph';
import type { Level } from './level';
import type { MarkSet } from './mark-set';
import type { Row } from './rows';

/** A test as it was written. */
export interface DeclaredTest {
  readonly title: string;
  readonly level: Level;
  readonly marks: readonly Mark[];
  /** What its function names. */
  readonly dependencies: readonly Dependency[];
  /** What the `beforeEach` and `afterEach` hooks around it name. */
  readonly hookDependencies: readonly Dependency[];
  /** Why its function cannot be read. */
  readonly unreadable: string | undefined;
  readonly timeout: number | undefined;
  /** Whether the test runner skips it anyway. */
  readonly inactive: boolean;
  /** A todo has no function, and so needs nothing. */
  readonly isTodo: boolean;
  readonly site: Site;
}

export interface Choice {
  readonly axis: Axis;
  readonly row: Row;
}

/** Where a case has the value of a parameter. */
export function findChoice(
  choices: readonly Choice[],
  name: string,
  indirect: boolean,
): [Choice, number] | undefined {
  for (const choice of choices) {
    const position = choice.axis.names.indexOf(name);
    if (position >= 0 && choice.axis.indirect[position] === indirect) return [choice, position];
  }
  return undefined;
}

/** Copies the chosen values into `target`, by name. */
export function paramsOf(
  choices: readonly Choice[],
  target: Record<string, unknown> = {},
): Record<string, unknown> {
  for (const { axis, row } of choices) axis.names.forEach((name, at) => put(target, name, row.values[at]));
  return target;
}

/** One run of a test, with one row chosen from each axis. */
export class Case {
  /** Fails the case before anything is set up. */
  problem: { readonly error: unknown } | undefined;
  /** Why it is skipped, if not for a mark. */
  skipReason: string | undefined;
  selected = true;
  /** Whether it stands for cases that could not be worked out, or were not. */
  isPlaceholder = false;

  constructor(
    readonly test: DeclaredTest,
    public id: string | undefined,
    readonly choices: readonly Choice[],
    public marks: MarkSet,
    public graph: Graph,
  ) {}

  get title(): string {
    return this.id === undefined ? this.test.title : `${this.test.title} [${this.id}]`;
  }

  /** With the describes and the id. */
  get name(): string {
    return this.test.level.prefix + this.title;
  }

  /** The name without the id. */
  get baseName(): string {
    return this.test.level.prefix + this.test.title;
  }

  get subject(): string {
    return `test "${this.name}"`;
  }

  /** The time limit of its body, fixtures and rows: the test's last argument, else the closest mark. */
  get timeout(): number | undefined {
    // To Jest, a limit of 0 means none given.
    return this.test.timeout || (this.marks.find('timeout')?.args[0] as number | undefined);
  }

  /** Why it does not run, if that is known beforehand. */
  get skipped(): string | undefined {
    return this.skipReason ?? this.marks.skipReason;
  }

  get runs(): boolean {
    return this.selected && !this.test.inactive && !this.test.isTodo && this.skipped === undefined;
  }

  /** What fails it before anything is set up, boxed since anything can be thrown. */
  get knownError(): { readonly error: unknown } | undefined {
    if (this.marks.problem) return { error: this.marks.problem };
    if (this.problem || !this.graph.problem) return this.problem;
    return { error: this.graph.problem(this.subject, this.test.site) };
  }
}
