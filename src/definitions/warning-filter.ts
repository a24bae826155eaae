import type { Site } from './site';
import { show, UsageError } from './usage-error';

const ACTIONS = ['error', 'ignore', 'default'] as const;

export interface WarningFilter {
  readonly action: (typeof ACTIONS)[number];
  readonly message: RegExp;
  readonly category: string;
}

/** Reads `action:message:category`. The message is a pattern for the warning's start, and may hold colons. */
export function parseWarningFilter(text: unknown, site: Site): WarningFilter {
  const fail = (cause: string): never => {
    throw new UsageError(
      `mark.filterwarnings(${show(text)}) is not valid: ${cause}. Write 'action:message:category', as in ` +
        "'error::DeprecationWarning'.",
      site,
    );
  };
  if (typeof text !== 'string') return fail('it takes a string');
  const [given, ...rest] = text.split(':');
  const action = ACTIONS.find((known) => known === given?.trim());
  if (!action) return fail(`the action must be one of ${ACTIONS.join(', ')}`);
  while (rest.at(-1) === '' && rest.length > 2) rest.pop();
  const category = rest.length > 1 && /^\s*\w*\s*$/.test(rest.at(-1) ?? '') ? (rest.pop() ?? '').trim() : '';
  if (rest.length > 1 && rest[0] === '') return fail('the category must be one word, and nothing follows it');
  try {
    return { action, message: new RegExp(`^(?:${rest.join(':')})`, 'i'), category };
  } catch {
    return fail('the message is not a regular expression');
  }
}

/** `filters` are closest first. Every category is a kind of `Warning`. */
export function actionFor(
  filters: readonly WarningFilter[],
  message: string,
  category: string,
): WarningFilter['action'] {
  const matches = (filter: WarningFilter): boolean =>
    ['', 'Warning', category].includes(filter.category) &&
    // With one colon too few, a category stands where the message does.
    (filter.message.test(message) ||
      (filter.category === '' && filter.message.source === `^(?:${category})`));
  return filters.find(matches)?.action ?? 'default';
}
