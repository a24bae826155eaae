import { distance } from 'fastest-levenshtein';
import { toDependency } from '../definitions/fixture';
import { createCallableMark, type Mark, originOf, toMarks } from '../definitions/mark';
import { didYouMean, unknownKey } from '../definitions/nearest';
import { raisesProblem } from '../definitions/outcome';
import { isPlainObject } from '../definitions/plain-data';
import { repeatable } from '../definitions/repeatable';
import { Site } from '../definitions/site';
import { show, showAll, UsageError } from '../definitions/usage-error';
import { parseWarningFilter } from '../definitions/warning-filter';
import { isThenable } from '../definitions/work';
import type { Level } from './level';
import { isOwnName, RUNNING_MARKS } from './running-marks';

export interface MarkDeclaration {
  readonly name: string;
  readonly description: string | undefined;
  readonly implies: readonly Mark[];
  readonly site: Site | undefined;
}

interface BuiltIn {
  readonly usage: string;
  readonly description: string;
  /** Says what is wrong with the arguments, or just that something is. */
  readonly refuses?: (mark: Mark, site: Site) => string | boolean | undefined;
}

const isText = (value: unknown): boolean => value === undefined || typeof value === 'string';
const hasOptions = (mark: Mark): boolean => Object.keys(mark.options).length > 0;
/** A promise is truthy whatever it resolves to. */
const promised = (condition: unknown): string | undefined =>
  isThenable(condition) ? 'The condition is a promise. Give a function that returns it.' : undefined;
const notBoolean = (options: Mark['options'], keys: string[]): string | undefined => {
  const key = keys.find((each) => options[each] !== undefined && typeof options[each] !== 'boolean');
  return key && `${key} must be true or false.`;
};
/** What a mark that takes `most` arguments and no options would drop. */
const hasExtras = (mark: Mark, most: number): boolean => mark.args.length > most || hasOptions(mark);
const written = (mark: Mark): string =>
  `mark.${mark.name}(${showAll(hasOptions(mark) ? [...mark.args, mark.options] : mark.args)})`;
const notFixtures = (mark: Mark): boolean => hasOptions(mark) || !mark.args.every(toDependency);

export const BUILT_IN_MARKS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>(
  Object.entries({
    skip: {
      usage: 'skip(reason?)',
      description: 'Skips the test; no fixture is set up.',
      refuses: ({ args, options }) =>
        args.length > 1 || !isText(args[0])
          ? 'For a condition, use mark.skipif.'
          : !isText(options.reason) || unknownKey(options, ['reason'], 'option'),
    },
    skipif: {
      usage: 'skipif(condition, reason?)',
      description: 'Skips the test if the condition holds.',
      refuses: ({ args, options }) =>
        args.length > 2 ||
        !isText(args[1]) ||
        !isText(options.reason) ||
        (promised(args[0]) ?? unknownKey(options, ['reason'], 'option')),
    },
    xfail: {
      usage: 'xfail({ condition, reason, raises, run, strict })',
      description: 'Expects the test to fail.',
      refuses: ({ args, options }) =>
        args.length > 1 ||
        (args.length === 1 && typeof args[0] !== 'string') ||
        !isText(options.reason) ||
        (unknownKey(options, ['condition', 'reason', 'raises', 'run', 'strict'], 'option') ??
          promised(options.condition) ??
          notBoolean(options, ['run']) ??
          raisesProblem(options.raises)),
    },
    usefixtures: {
      usage: 'usefixtures(...namesOrHandles)',
      description: 'Sets these fixtures up.',
      refuses: notFixtures,
    },
    nofixtures: {
      usage: 'nofixtures(...names)',
      description: 'Turns these automatic fixtures off, or all fixtures.',
      refuses: notFixtures,
    },
    parametrize: {
      usage: 'parametrize(names, rows, { ids, indirect })',
      description: 'Runs the test once for each row.',
    },
    filterwarnings: {
      usage: "filterwarnings('action:message:category')",
      description: 'Ignores warnings, or turns them into errors.',
      refuses: (mark, site) =>
        hasOptions(mark) || mark.args.map((filter) => parseWarningFilter(filter, site)).length === 0,
    },
    timeout: {
      usage: 'timeout(ms)',
      description: "Sets the test's time limit.",
      refuses: (mark) => typeof mark.args[0] !== 'number' || !(mark.args[0] > 0) || hasExtras(mark, 1),
    },
    order: {
      usage: 'order(n)',
      description: 'Places the test in its block; a negative number counts from the end.',
      refuses: (mark) => !Number.isFinite(mark.args[0]) || hasExtras(mark, 1),
    },
    depends: {
      usage: 'depends(...titles)',
      description: 'Skips the test unless these tests of the file passed.',
      refuses: (mark) =>
        hasOptions(mark) || mark.args.length === 0 || mark.args.some((title) => typeof title !== 'string'),
    },
  } satisfies Record<string, BuiltIn>),
);

/** Short names get no allowance for typos: `ship`, `orders` and `fail` are marks in their own right. */
function nearMiss(name: string): string | undefined {
  const typed = name.toLowerCase().replaceAll(/[_-]/g, '');
  const allowance = (meant: string): number => (meant.length >= 10 ? 2 : meant === 'skipif' ? 1 : 0);
  return [...BUILT_IN_MARKS.keys()].find(
    (meant) => meant.startsWith(typed.slice(0, 2)) && distance(typed, meant) <= allowance(meant),
  );
}

/** The marks that a file and its conftests declare, and what makes a mark valid there. */
export class MarkRules {
  readonly declared = new Map<string, MarkDeclaration>();

  /** What there is to say of marks that are valid, but may not do what was meant. */
  readonly warnings = new Set<string>();

  constructor(private readonly strict: boolean) {}

  define(name: unknown, options: { description?: string; implies?: unknown } = {}, site?: Site): Mark {
    if (typeof name !== 'string' || name === '') {
      throw new UsageError(`mark.define() needs the mark's name first, but got ${show(name)}.`);
    }
    const problem = BUILT_IN_MARKS.has(name)
      ? 'That name is built in. Choose another.'
      : isPlainObject(options)
        ? unknownKey(options, ['description', 'implies'], 'option')
        : `Give it { description, implies }, not ${show(options)}.`;
    if (problem) throw new UsageError(`mark.define("${name}") is not valid. ${problem}`);
    const implied = [options.implies]
      .flat()
      .map((item) => (typeof item === 'string' ? createCallableMark(item) : item));
    const declaration = { name, description: options.description, implies: toMarks(implied), site };
    repeatable(() => this.declared.set(name, declaration));
    return createCallableMark(name);
  }

  /** Lists what a mark implies just before it, so that the mark itself stays the closer one. */
  withImplied(marks: readonly Mark[], within: readonly string[] = []): readonly Mark[] {
    if (this.declared.size === 0) return marks;
    return marks.flatMap((mark) => {
      const implies = within.includes(mark.name) ? [] : (this.declared.get(mark.name)?.implies ?? []);
      const fresh = implies.filter(({ name }) => name !== mark.name && !within.includes(name));
      return [...this.withImplied(fresh, [...within, mark.name]), mark];
    });
  }

  /** Throws if the mark is not valid. `fallback` locates a mark that has no place of its own. */
  check(mark: Mark, level: Level, fallback: Site): void {
    const { name } = mark;
    const origin = originOf(mark);
    const site = origin?.site ?? fallback;
    if (origin?.problem) throw new UsageError(origin.problem, site);

    const builtIn = BUILT_IN_MARKS.get(name);
    if (builtIn) {
      const cause = builtIn.refuses?.(mark, site);
      if (!cause) return;
      const detail = cause === true ? '' : `${cause} `;
      throw new UsageError(`${written(mark)} is not valid. ${detail}Write mark.${builtIn.usage}.`, site);
    }
    const running = RUNNING_MARKS.get(name);
    if (running && !isOwnName(name, this.declared, level)) {
      if (running.fits(mark)) return;
      this.warnings.add(
        `${written(mark)} (${String(site)}) does not fit mark.${running.usage}, so it is a custom mark without ` +
          `that effect. Correct it, or declare it with mark.define('${name}').`,
      );
    } else if (running?.fits(mark) && !this.declared.has(name)) {
      this.warnings.add(
        `${written(mark)} (${String(site)}) belongs to the project's fixture "${name}", so it does not act as the ` +
          `built-in mark. Rename the fixture, or declare the mark with mark.define('${name}').`,
      );
    }
    const meant = nearMiss(name);
    if (meant) throw new UsageError(`There is no built-in mark "${name}". Did you mean "${meant}"?`, site);
    if (this.strict && !this.declared.has(name) && level.candidates(name).length === 0) {
      throw new UsageError(
        `Mark "${name}" is not declared, and strictMarks is on.` +
          `${didYouMean(name, [...this.declared.keys(), ...BUILT_IN_MARKS.keys()])} ` +
          `Declare it with mark.define('${name}') in a conftest.`,
        site,
      );
    }
  }
}

/** The `mark` object: any name is a mark. */
export function createMarkFactory(rules: MarkRules, markAll: (marks: readonly Mark[]) => void): object {
  const members = new Map<string, unknown>([
    ['all', (...marks: unknown[]): void => markAll(toMarks(marks))],
    ['define', (name: unknown, options?: object): Mark => rules.define(name, options, Site.here())],
  ]);
  return new Proxy(
    {},
    {
      get(_, name): unknown {
        // Promises, serializers and mocking tools probe objects for these.
        if (typeof name !== 'string' || /^([_$@]|then$|toJSON$|asymmetricMatch$)/.test(name))
          return undefined;
        if (!members.has(name)) members.set(name, createCallableMark(name));
        return members.get(name);
      },
    },
  );
}
