import { toDependency, type Dependency } from '../definitions/fixture';
import { type Mark, originOf } from '../definitions/mark';
import { readNames, type UserFunction } from '../definitions/signature';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';

/** A `skip`, `skipif` or `xfail` mark, read. */
export interface Conditional {
  readonly mark: Mark;
  readonly reason: string;
  /** A truth value, or a function that names parameters and fixtures. */
  readonly condition: boolean | UserFunction;
  readonly dependencies: readonly Dependency[];
}

const NONE: readonly never[] = [];

function readConditional(mark: Mark): Conditional {
  const { name, args, options } = mark;
  let given: unknown = true;
  if (name === 'skipif' && args.length > 0) given = args[0];
  if (name === 'xfail' && 'condition' in options) given = options.condition;
  const text = options.reason ?? args[name === 'skipif' ? 1 : 0];
  const reason = typeof text === 'string' ? text : '';
  if (typeof given !== 'function') return { mark, reason, condition: Boolean(given), dependencies: NONE };

  const site = originOf(mark)?.site;
  const { dependencies, problem } = readNames(given as UserFunction);
  if (problem) throw new UsageError(`The condition of mark.${name} ${problem}`, site);
  return {
    mark,
    reason,
    condition: given as UserFunction,
    dependencies: dependencies.map((asked) => ({ ...asked, site })),
  };
}

/** The marks on a block, test or case, with those it inherits. Immutable, so that cases can share one. */
export class MarkSet {
  static readonly empty = new MarkSet(NONE, NONE, NONE, NONE, undefined);

  private constructor(
    /** Closest first. */
    readonly closest: readonly Mark[],
    /** The closest place first, and within a place as listed: the order in which marks add things. */
    readonly listed: readonly Mark[],
    readonly skips: readonly Conditional[],
    readonly xfails: readonly Conditional[],
    readonly problem: UsageError | undefined,
  ) {}

  /** Adds a closer place. `check` throws for a mark that is not valid; the set keeps that error. */
  with(marks: readonly Mark[], check: (mark: Mark) => void): MarkSet {
    if (marks.length === 0) return this;
    let { problem } = this;
    const valid: Mark[] = [];
    const skips = [...this.skips];
    const xfails = [...this.xfails];
    for (const mark of marks) {
      try {
        check(mark);
        if (mark.name === 'xfail') xfails.unshift(readConditional(mark));
        else if (mark.name === 'skip' || mark.name === 'skipif') skips.unshift(readConditional(mark));
        valid.push(mark);
      } catch (error) {
        problem ??= error as UsageError;
      }
    }
    const closest = Object.freeze([...valid.toReversed(), ...this.closest]);
    return new MarkSet(closest, [...valid, ...this.listed], skips, xfails, problem);
  }

  find(name: string): Mark | undefined {
    return this.closest.find((mark) => mark.name === name);
  }

  named(name: string): readonly Mark[] {
    return this.listed.length === 0 ? NONE : this.listed.filter((mark) => mark.name === name);
  }

  /** The reason to skip, if that is known without running anything. */
  get skipReason(): string | undefined {
    return this.skips.find((skip) => skip.condition === true)?.reason;
  }

  /** Whether a bare `nofixtures` leaves the function to Jest. */
  get optsOut(): boolean {
    return this.named('nofixtures').some((mark) => mark.args.length === 0);
  }

  /** The fixtures that `usefixtures` or `nofixtures` marks name. */
  fixturesOf(name: 'usefixtures' | 'nofixtures'): (Dependency & { site: Site | undefined })[] {
    return this.named(name).flatMap((mark) =>
      mark.args.map((arg) => ({ ...(toDependency(arg) as Dependency), site: originOf(mark)?.site })),
    );
  }
}
