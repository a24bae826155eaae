import type { Outcome, Report, ReportedCase, ReportedFile } from '../../lifecycle/report-format';
import { OUTCOME_LABELS, OUTCOMES } from '../outcomes';
import { markText, printable, valueText } from '../text';
import { annotated, caseDetails } from './details';
import { type Child, disclosure, html, paged, replace } from './dom';
import { count, time } from './units';

interface Row {
  readonly each: ReportedCase;
  readonly place: string;
  /** What the search looks in. It is made on the first search. */
  words?: string;
}

const PAGE_SIZE = 100;
const OPEN_FAILURES = 10;

const placeOf = ({ project, path }: ReportedFile): string => (project ? `${project}: ${path}` : path);

function wordsOf({ each, place }: Row): string {
  const { name, reason, errors, marks, params, annotations } = each;
  const notes = annotations.map(({ key, value }) => `${key} ${valueText(value)}`);
  const all = [
    name,
    place,
    reason,
    ...errors,
    ...marks.map(markText),
    ...Object.values(params).map(valueText),
    ...notes,
  ];
  return printable(all.join('\n')).toLowerCase();
}

function caseRow({ each, place }: Row, at: number): HTMLElement {
  const { outcome, name, marks, duration, attempts, reason } = each;
  const summary = [
    html('span', { class: `badge ${outcome}` }, OUTCOME_LABELS[outcome]),
    html(
      'span',
      { class: 'what' },
      html('span', { class: 'name' }, name),
      marks.map((mark) => html('span', { class: 'mark', title: markText(mark) }, markText(mark))),
      reason &&
        !marks.some(({ args }) => args.includes(reason)) &&
        html('span', { class: 'dim reason' }, reason),
    ),
    html('span', { class: 'dim place' }, place),
    html('span', { class: 'dim time' }, attempts.length > 0 || duration > 0 ? time(duration) : ''),
  ];
  const open = outcome === 'failed' && at < OPEN_FAILURES;
  return disclosure(summary, () => caseDetails(each), { class: 'case', 'data-outcome': outcome, open });
}

function fileNotes(files: readonly ReportedFile[]): Child {
  const noted = files.filter(({ annotations, attachments }) => annotations.length + attachments.length > 0);
  const row = (file: ReportedFile): HTMLElement =>
    disclosure(html('span', { class: 'name' }, placeOf(file)), () => annotated(file), { class: 'case file' });
  return (
    noted.length > 0 && [
      html('h3', {}, 'Added to whole files'),
      html('div', { class: 'card' }, paged(noted, PAGE_SIZE, row)),
    ]
  );
}

/** The list of cases, with its filters. */
export class CaseList {
  readonly element: HTMLElement;
  readonly #rows: Row[];
  readonly #outcomes = new Set<Outcome>();
  readonly #list = html('div', { class: 'card' });
  readonly #status = html('span', { class: 'dim', role: 'status' });
  readonly #search = html('input', {
    type: 'search',
    placeholder: 'Search names, files and errors  ( / )',
    'aria-label': 'Search',
  });
  readonly #mark = html('select', { 'aria-label': 'Mark' });
  readonly #order = html(
    'select',
    { 'aria-label': 'Order' },
    ['Failures first', 'Slowest first', 'By file'].map((text) => html('option', {}, text)),
  );
  readonly #markNames: string[];

  constructor({ files }: Report) {
    this.#rows = files.flatMap((file) => file.cases.map((each) => ({ each, place: placeOf(file) })));
    this.#markNames = [
      ...new Set(this.#rows.flatMap(({ each }) => each.marks.map(({ name }) => name))),
    ].sort();
    replace(
      this.#mark,
      ['Any mark', ...this.#markNames].map((name) => html('option', {}, name)),
    );
    const filters = html('div', { class: 'tools' }, this.#search, this.#mark, this.#order, this.#status);
    filters.addEventListener('input', () => this.#show());
    this.element = html(
      'section',
      { id: 'cases', 'aria-labelledby': 'cases-title' },
      html('h2', { id: 'cases-title' }, 'Cases'),
      filters,
      this.#list,
      fileNotes(files),
    );
    this.#show();
  }

  focusSearch(): void {
    this.#search.focus();
  }

  /** Adds an outcome to those that are shown, or takes it out. Returns whether it is in. */
  toggle(outcome: Outcome): boolean {
    if (!this.#outcomes.delete(outcome)) this.#outcomes.add(outcome);
    this.#show();
    return this.#outcomes.has(outcome);
  }

  #show(): void {
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const mark = this.#markNames[this.#mark.selectedIndex - 1];
    const rows = this.#rows.filter(
      (row) =>
        (this.#outcomes.size === 0 || this.#outcomes.has(row.each.outcome)) &&
        (mark === undefined || row.each.marks.some(({ name }) => name === mark)) &&
        words.every((word) => (row.words ??= wordsOf(row)).includes(word)),
    );
    const rank = [
      ({ each }: Row): number => OUTCOMES.indexOf(each.outcome),
      ({ each }: Row): number => -each.duration,
    ][this.#order.selectedIndex];
    if (rank) rows.sort((a, b) => rank(a) - rank(b));
    const all = count(this.#rows.length, 'case');
    this.#status.textContent =
      rows.length === this.#rows.length ? all : `${rows.length.toLocaleString('en')} of ${all}`;
    replace(
      this.#list,
      rows.length > 0
        ? paged(rows, PAGE_SIZE, caseRow)
        : html('p', { class: 'empty dim' }, 'No case matches.'),
    );
  }
}
