// What a case shows when it is opened.
import type { Attachment, ReportedAttempt, ReportedCase, ReportedFile } from '../../lifecycle/report-format';
import { valueText } from '../text';
import { type Child, disclosure, html, paged } from './dom';
import { size, time } from './units';

const IMAGE = /^image\/(png|jpeg|gif|webp|avif|bmp|svg\+xml)\b/i;
const OUTSIDE_FRAME = /^\s+at .*(node_modules[\\/]|\(node:|at node:|<anonymous>\)$)/;
const LONGEST_PREVIEW = 20_000;

const heading = (text: string): HTMLElement => html('h4', {}, text);

/** Frames of libraries and of Node are folded away, where they would bury those of the project. */
export function errorBlock(text: string): Child {
  const lines = text.split('\n');
  const own = lines.filter((line) => !OUTSIDE_FRAME.test(line));
  const block = (shown: string[]): HTMLElement => html('pre', { class: 'error' }, shown.join('\n').trimEnd());
  return [
    block(own),
    own.length < lines.length && disclosure('Whole stack', () => block(lines), { class: 'stack' }),
  ];
}

function table(title: string, rows: readonly (readonly [string, unknown])[]): Child {
  const entries = rows.map(([key, value]) => [html('dt', {}, key), html('dd', {}, valueText(value))]);
  return rows.length > 0 && [heading(title), html('dl', {}, entries)];
}

function fileUrl(path: string): string {
  const parts = path.split(/[\\/]/).filter(Boolean);
  return `file:///${parts.map((part) => (/^\w:$/.test(part) ? part : encodeURIComponent(part))).join('/')}`;
}

function attachmentBlock(attachment: Attachment, withAttempt: boolean): Child {
  const { name, contentType, text, base64, omitted, path, attempt } = attachment;
  const facts = [contentType, size(attachment.size), withAttempt && attempt && `attempt ${attempt}`].filter(
    Boolean,
  );
  const caption = (link: Child): HTMLElement =>
    html('figcaption', {}, link, html('span', { class: 'dim' }, facts.join(' · ')));
  if (omitted !== undefined) {
    const link = path === undefined ? name : html('a', { href: fileUrl(path) }, name);
    return html('figure', {}, caption(link), html('p', { class: 'dim' }, `Not included: ${omitted}.`));
  }
  // With its own type, an attached page or image could run its scripts when the link is followed.
  const bytes = text ?? Uint8Array.from(atob(base64 ?? ''), (character) => character.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  const image = IMAGE.exec(contentType)?.[0];
  const preview = text
    ?.slice(0, LONGEST_PREVIEW)
    .concat(text.length > LONGEST_PREVIEW ? '\n… (download the rest)' : '');
  return html(
    'figure',
    {},
    caption(html('a', { href, download: name }, name)),
    image && base64 !== undefined && html('img', { src: `data:${image};base64,${base64}`, alt: name }),
    preview !== undefined && html('pre', { class: 'attached', tabindex: 0 }, preview),
  );
}

export function annotated(
  { annotations, attachments }: Pick<ReportedFile, 'annotations' | 'attachments'>,
  withAttempt = false,
): Child {
  return [
    table(
      'Annotations',
      annotations.map(({ key, value, attempt }) => [
        withAttempt && attempt ? `${key} (attempt ${attempt})` : key,
        value,
      ]),
    ),
    attachments.length > 0 && heading('Attachments'),
    attachments.map((attachment) => attachmentBlock(attachment, withAttempt)),
  ];
}

function step(status: string, label: string, note: string, errors: readonly string[]): HTMLElement {
  const line = [
    html('span', { class: `badge ${status}` }, status),
    html('span', { class: 'name' }, label),
    html('span', { class: 'dim' }, note),
  ];
  return errors.length > 0
    ? disclosure(line, () => errors.map(errorBlock), { class: 'step' })
    : html('div', { class: 'step plain' }, line);
}

const waitsOf = ({ lockWaits = [] }: ReportedAttempt): string[] =>
  lockWaits.map(({ names, duration }) => `waited ${time(duration)} for ${names.join(', ')}`);

export function caseDetails(each: ReportedCase): Child {
  const { outcome, reason, errors, attempts, params } = each;
  const last = attempts.at(-1);
  const excused = outcome === 'xfailed' ? (last?.errors ?? []) : [];
  const subtests = last?.subtests ?? [];
  const parts = [
    reason !== undefined && html('p', {}, html('span', { class: 'dim' }, 'Reason: '), reason),
    ...[...errors, ...excused].map(errorBlock),
    (attempts.length > 1 || last?.lockWaits) && [
      heading('Attempts'),
      paged(attempts, 20, (attempt, at) =>
        step(
          attempt.status,
          `Attempt ${at + 1}`,
          [time(attempt.duration), ...waitsOf(attempt)].join(', '),
          attempt.errors,
        ),
      ),
    ],
    subtests.length > 0 && [
      heading('Subtests'),
      paged(subtests, 50, ({ status, name, errors }) => step(status, name, '', errors)),
    ],
    table('Parameters', Object.entries(params)),
    each.annotations.length + each.attachments.length > 0 && annotated(each, attempts.length > 1),
  ].filter(Boolean);
  return parts.length > 0 ? parts : html('p', { class: 'dim' }, 'Nothing more was recorded.');
}
