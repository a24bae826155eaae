import { types } from 'node:util';
import type { Lock } from '../definitions/lock';
import type { Mark } from '../definitions/mark';
import { unknownKey } from '../definitions/nearest';
import type { Level } from './level';
import type { MarkSet } from './mark-set';

interface RunningMark {
  readonly usage: string;
  readonly description: string;
  readonly fits: (mark: Mark) => boolean;
}

export interface RetryRule {
  readonly times: number;
  readonly delay: number;
  /** Error classes, patterns and predicates. Without any, every failure is retried. */
  readonly on: readonly unknown[];
}

/** What the marks of a case say about how it is run. */
export interface RunningRules {
  readonly retry: RetryRule | undefined;
  readonly repeat: number | undefined;
  readonly isIncremental: boolean;
  readonly locks: readonly Lock[];
}

const hasOnly = ({ options }: Mark, keys: string[]): boolean => !unknownKey(options, keys, 'option');
const isCount = ({ args }: Mark, least: number): boolean =>
  args.length === 1 && Number.isSafeInteger(args[0]) && (args[0] as number) >= least;
const isFilter = (on: unknown): boolean =>
  typeof on === 'function' || typeof on === 'string' || types.isRegExp(on);
const isDelay = (delay: unknown): boolean => Number.isFinite(delay) && (delay as number) >= 0;

/**
 * Projects may have had marks of these names before they were built in. So, unlike the other built-in marks,
 * one stays a custom mark if it is declared, is named after a fixture, or has arguments that do not fit.
 */
export const RUNNING_MARKS: ReadonlyMap<string, RunningMark> = new Map<string, RunningMark>(
  Object.entries({
    retry: {
      usage: 'retry(n, { delay, on })',
      description: 'Gives a failed test up to n more attempts.',
      fits: (mark) =>
        isCount(mark, 0) &&
        hasOnly(mark, ['delay', 'on']) &&
        isDelay(mark.options.delay ?? 0) &&
        [mark.options.on ?? []].flat().every(isFilter),
    },
    repeat: {
      usage: 'repeat(n)',
      description: 'Makes n attempts, which must all pass.',
      fits: (mark) => isCount(mark, 1) && hasOnly(mark, []),
    },
    incremental: {
      usage: 'incremental',
      description: 'On a block or file: skips the later tests after a failure.',
      fits: (mark) => mark.args.length === 0 && hasOnly(mark, []),
    },
    lock: {
      usage: 'lock(name, { shared })',
      description: 'Keeps the tests that hold this name from overlapping.',
      fits: (mark) =>
        mark.args.length === 1 &&
        typeof mark.args[0] === 'string' &&
        mark.args[0] !== '' &&
        hasOnly(mark, ['shared']) &&
        typeof (mark.options.shared ?? false) === 'boolean',
    },
  } satisfies Record<string, RunningMark>),
);

export const NO_RUNNING_RULES: RunningRules = {
  retry: undefined,
  repeat: undefined,
  isIncremental: false,
  locks: [],
};

/** Whether the project has given the name a meaning of its own. */
export function isOwnName(name: string, declared: { has(name: string): boolean }, level: Level): boolean {
  return declared.has(name) || level.candidates(name).some(({ definition }) => !definition.pattern);
}

export function readRunningRules(
  marks: MarkSet,
  declared: { has(name: string): boolean },
  level: Level,
): RunningRules {
  const builtIn = marks.closest.filter(
    (mark) => RUNNING_MARKS.get(mark.name)?.fits(mark) && !isOwnName(mark.name, declared, level),
  );
  if (builtIn.length === 0) return NO_RUNNING_RULES;
  const named = (wanted: string): Mark[] => builtIn.filter(({ name }) => name === wanted);
  const [retry] = named('retry');
  return {
    retry: retry && {
      times: retry.args[0] as number,
      delay: (retry.options.delay ?? 0) as number,
      on: [retry.options.on ?? []].flat(),
    },
    repeat: named('repeat')[0]?.args[0] as number | undefined,
    isIncremental: named('incremental').length > 0,
    locks: named('lock').map(({ args, options }) => ({
      name: args[0] as string,
      shared: options.shared === true,
    })),
  };
}
