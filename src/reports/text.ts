// How users' values read in the JUnit and HTML reports. The page runs this too, so it uses nothing of Node.
import type { Report, ReportedMark } from '../lifecycle/report-format';

/* eslint-disable no-control-regex -- they are what these are for */
const COLOUR_CODE = /\x1b\[[\d;:]*m/g;
const UNPRINTABLE = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff\p{Surrogate}]/gu;
/* eslint-enable no-control-regex */

/** Drops colour codes, and spells out the characters that XML cannot hold and a page would hide. */
export function printable(text: string): string {
  return text
    .replace(COLOUR_CODE, '')
    .replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export const valueText = (value: unknown): string =>
  typeof value === 'string' ? value : (JSON.stringify(value) ?? '');

/** As in `device(phone, serial=1)`. */
export function markText({ name, args, options }: ReportedMark): string {
  const parts = [
    ...args.map(valueText),
    ...Object.entries(options).map(([key, value]) => `${key}=${valueText(value)}`),
  ];
  return parts.length > 0 ? `${name}(${parts.join(', ')})` : name;
}

/** An error's first line, and the next if the first only leads up to it. */
export const headline = (text: string): string =>
  /\S.*(?:(?<=:)\n(?!\s+at ).*)?/.exec(text)?.[0].replace('\n', ' ').slice(0, 1000) ?? '';

/** Why the report does not have every test, if it does not. */
export function whyIncomplete({ complete, shards }: Report): string | undefined {
  if (complete) return undefined;
  if (!shards || shards.indexes.length === shards.count)
    return 'The run was cut short, so some tests are not in this report.';
  const held = `shard${shards.indexes.length > 1 ? 's' : ''} ${shards.indexes.join(', ')} of ${shards.count}`;
  return `Some tests are not in this report: it has only ${held}, or was cut short.`;
}
