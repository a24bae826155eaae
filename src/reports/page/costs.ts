import type { Report } from '../../lifecycle/report-format';
import { type Child, html, paged } from './dom';
import { costOf, fixturesOf } from './instances';
import { time } from './units';

/** The time that each fixture took in all lanes together, the dearest first. */
export function costTable(report: Report): Child {
  const costs = fixturesOf(report.lanes.flatMap(({ fixtures }) => fixtures));
  const [dearest] = costs;
  if (!dearest) return undefined;
  const row = (role: string, cells: Child[]): HTMLElement =>
    html(
      'div',
      { class: 'cost', role: 'row' },
      cells.map((cell) => html('span', { role }, cell)),
    );
  const share = (kind: string, spent: number): HTMLElement =>
    html('i', { class: `bar-${kind}`, style: `width:${(spent / (costOf(dearest) || 1)) * 100}%` });
  return html(
    'section',
    { id: 'fixtures', 'aria-labelledby': 'fixtures-title' },
    html('h2', { id: 'fixtures-title' }, 'What the fixtures cost'),
    html(
      'div',
      { class: 'card', role: 'table', 'aria-labelledby': 'fixtures-title' },
      row('columnheader', ['Fixture', 'Scope', 'Times', 'Set-up', 'Teardown', 'Total', 'Share']),
      paged(costs, 10, (cost) =>
        row('cell', [
          [html('span', { class: 'fixture' }, cost.name), ' ', html('span', { class: 'dim' }, cost.place)],
          cost.scope,
          cost.instances.length.toLocaleString('en'),
          time(cost.setup),
          time(cost.teardown),
          time(costOf(cost)),
          [share('setup', cost.setup), share('teardown', cost.teardown)],
        ]),
      ),
    ),
  );
}
