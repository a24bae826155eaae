import type { Outcome, Report } from '../../lifecycle/report-format';
import { OUTCOME_LABELS, OUTCOMES } from '../outcomes';
import { headline, whyIncomplete } from '../text';
import { errorBlock } from './details';
import { type Child, disclosure, html, paged } from './dom';
import { count, time } from './units';

function themeButton(): HTMLElement {
  const button = html('button', { type: 'button' });
  let isDark = matchMedia('(prefers-color-scheme: dark)').matches;
  const label = (): string => (button.textContent = isDark ? 'Light theme' : 'Dark theme');
  label();
  button.addEventListener('click', () => {
    isDark = !isDark;
    document.documentElement.style.colorScheme = isDark ? 'dark' : 'light';
    label();
  });
  return button;
}

/** `sections` are those that the page has, for the links to them. */
export function header(report: Report, sections: readonly HTMLElement[]): Child {
  const { totals, errors, complete, files, startedAt, duration, shards } = report;
  const [kind, verdict] =
    totals.failed + errors.length > 0
      ? ['failed', 'Failed']
      : complete
        ? ['passed', 'Passed']
        : ['flaky', 'Incomplete'];
  const facts = [
    new Date(startedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
    count(files.length, 'file'),
    time(duration),
    shards &&
      (shards.indexes.length === shards.count
        ? count(shards.count, 'shard')
        : `shard ${shards.indexes.join(', ')} of ${shards.count}`),
  ];
  const links = sections.map(({ id }) =>
    html('a', { href: `#${id}` }, id.charAt(0).toUpperCase() + id.slice(1)),
  );
  return html(
    'header',
    {},
    html('h1', {}, 'Test report'),
    html('span', { class: `badge verdict ${kind}` }, verdict),
    html('span', { class: 'dim' }, facts.filter(Boolean).join(' · ')),
    html('nav', { 'aria-label': 'Sections' }, links, themeButton()),
  );
}

/** `toggle` filters the cases by an outcome, and says whether that filter is now on. */
export function totals(report: Report, toggle: (outcome: Outcome) => boolean): Child {
  const tiles = OUTCOMES.map((outcome) => {
    const amount = report.totals[outcome];
    const tile = html(
      'button',
      { type: 'button', class: `tile ${outcome}`, 'aria-pressed': 'false', disabled: amount === 0 },
      html('strong', {}, amount.toLocaleString('en')),
      ' ',
      OUTCOME_LABELS[outcome],
    );
    tile.addEventListener('click', () => tile.setAttribute('aria-pressed', String(toggle(outcome))));
    return tile;
  });
  const shares = OUTCOMES.filter((outcome) => report.totals[outcome] > 0).map((outcome) =>
    html('i', { class: outcome, style: `flex-grow:${report.totals[outcome]}` }),
  );
  const gap = whyIncomplete(report);
  return [
    gap && html('p', { class: 'notice flaky' }, gap),
    html('div', { class: 'shares', 'aria-hidden': 'true' }, shares),
    html('div', { class: 'tiles', role: 'group', 'aria-label': 'Filter by outcome' }, tiles),
  ];
}

export function runErrors({ errors }: Report): HTMLElement | undefined {
  if (errors.length === 0) return undefined;
  const list = paged(errors, 20, ({ file, project, message }, at) =>
    disclosure(
      [
        html('span', { class: 'badge failed' }, 'error'),
        html('span', { class: 'what name' }, headline(message)),
        html('span', { class: 'dim place' }, [project, file].filter(Boolean).join(': ')),
      ],
      () => errorBlock(message),
      { class: 'case', open: at < 5 },
    ),
  );
  return html(
    'section',
    { id: 'errors', 'aria-labelledby': 'errors-title' },
    html('h2', { id: 'errors-title' }, 'Errors outside any test'),
    html('div', { class: 'card' }, list),
  );
}
