import { shortPath } from '../definitions/site';
import type { Note } from './report';

const LINES_PER_KIND = 10;
const HEADINGS: readonly (readonly [Note['kind'], string])[] = [
  ['skipped', 'Skipped'],
  ['xfailed', 'Expected failures'],
  ['xpassed', 'Unexpected passes'],
  ['flaky', 'Flaky'],
  ['kept', 'Temporary folders kept after a failure'],
];

function linesOf(notes: readonly Note[]): string[] {
  const byText = new Map<string, Note[]>();
  for (const note of notes) {
    if (!byText.get(note.text)?.push(note)) byText.set(note.text, [note]);
  }
  return Array.from(byText, ([text, [first, ...others]]) => {
    const place = [first?.file && shortPath(first.file), first?.test].filter(Boolean).join(' › ');
    return `  ${text || '(no reason given)'}: ${place}${others.length > 0 ? `, and ${others.length} more` : ''}`;
  }).sort();
}

/** The closing summary, or nothing. */
export function formatNotes(notes: readonly Note[]): string {
  const lines = HEADINGS.flatMap(([kind, heading]) => {
    const ofKind = notes.filter((note) => note.kind === kind);
    if (ofKind.length === 0) return [];
    // Each flaky test is named, though many have the same story.
    const all = kind === 'flaky' ? ofKind.flatMap((note) => linesOf([note])).sort() : linesOf(ofKind);
    const shown = kind === 'kept' || kind === 'flaky' ? all : all.slice(0, LINES_PER_KIND);
    return [
      `${heading} (${ofKind.length}):`,
      ...shown,
      ...(all.length > shown.length ? [`  and ${all.length - shown.length} other reasons`] : []),
    ];
  });
  lines.push(...new Set(notes.flatMap(({ kind, text }) => (kind === 'warning' ? text : []))));
  return lines.length > 0 ? `\n${lines.join('\n')}\n` : '';
}
