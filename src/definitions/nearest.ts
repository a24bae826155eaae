import { distance } from 'fastest-levenshtein';

const sortedLetters = (word: string): string => Array.from(word).sort().join('');

function slips(word: string, candidate: string): number {
  const [typed, meant] = [word.toLowerCase(), candidate.toLowerCase()];
  const edits = distance(typed, meant);
  // Two swapped letters are one slip, though they take two edits.
  return edits === 2 && sortedLetters(typed) === sortedLetters(meant) ? 1 : edits;
}

/** For where most words are somebody else's, and a wrong guess would be noise. */
export const isOneSlipFrom = (word: string, meant: string): boolean => slips(word, meant) <= 1;

/** The known word that `word` is most likely a misspelling of. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(1, Math.floor(word.length / 3)) + 1;
  for (const candidate of known) {
    const amount = slips(word, candidate);
    if (amount < least) [best, least] = [candidate, amount];
  }
  return best;
}

/** ` Did you mean "x"?`, or nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const suggestion = nearest(word, known);
  return suggestion === undefined ? '' : ` Did you mean "${suggestion}"?`;
}

/** Describes the first key of `given` that is not in `known`. */
export function unknownKey(given: object, known: readonly string[], what: string): string | undefined {
  const key = Object.keys(given).find((name) => !known.includes(name));
  if (key === undefined) return undefined;
  return `Unknown ${what} "${key}".${didYouMean(key, known)} Choose from: ${known.join(', ') || '(none)'}.`;
}
