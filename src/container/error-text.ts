// Whether Jest shows an error's cause and members depends on its version, and on whether a test or a file failed.
import { isObject } from '../definitions/plain-data';
import { withoutOwnFrames } from '../definitions/site';
import { show } from '../definitions/usage-error';

/** A chain of causes may have no end, if a getter makes them. */
const MOST_RELATED = 100;

export interface ErrorText {
  /** The name and message. */
  readonly summary: string;
  /** The summary, then the frames. */
  readonly whole: string;
}

/** Anything can be thrown, also an object whose getters throw. */
function read(thrown: unknown, key: string): unknown {
  try {
    return isObject(thrown) ? Reflect.get(thrown, key) : undefined;
  } catch {
    return undefined;
  }
}

export function textOf(thrown: unknown): ErrorText {
  const [message, stack] = [read(thrown, 'message'), read(thrown, 'stack')];
  const text = typeof message === 'string' ? message : `thrown: ${show(thrown)}`;
  const trace = typeof stack === 'string' ? withoutOwnFrames(stack) : '';
  const whole = trace && trace.includes(text) ? trace : `${text}${trace && `\n${trace}`}`;
  const firstLineEnd = `${whole}\n`.indexOf('\n');
  return { summary: whole.slice(0, Math.max(whole.indexOf(text) + text.length, firstLineEnd)), whole };
}

function relatedTo(thrown: unknown): (readonly [string, unknown])[] {
  const [errors, cause] = [read(thrown, 'errors'), read(thrown, 'cause')];
  const members = Array.isArray(errors) ? (errors as unknown[]) : [];
  const related = members.map((member, at) => [`Error ${at + 1} of ${members.length}`, member] as const);
  const suppressed =
    read(thrown, 'name') === 'SuppressedError'
      ? ([
          ['In clean-up', read(thrown, 'error')],
          ['Before that', read(thrown, 'suppressed')],
        ] as const)
      : [];
  return [...related, ...suppressed, ...(cause === undefined ? [] : [['Cause', cause] as const])];
}

/** The causes and members of an error, however nested, each once and under a label. */
export function relatedTexts(thrown: unknown): string[] {
  const texts: string[] = [];
  const seen = new Set([thrown]);
  let omitted = 0;
  const visit = (holder: unknown, path: string): void => {
    for (const [label, related] of relatedTo(holder)) {
      if (isObject(related) && seen.has(related)) continue;
      seen.add(related);
      if (texts.length === MOST_RELATED) {
        omitted++;
        continue;
      }
      texts.push(`${path}${label}: ${textOf(related).whole}`);
      visit(related, label === 'Cause' ? path : `${path}${label} > `);
    }
  };
  visit(thrown, '');
  return omitted > 0 ? [...texts, `... and at least ${omitted} more`] : texts;
}
