import type { Report } from '../../lifecycle/report-format';
import { type Child, html, paged } from './dom';
import { time } from './units';

interface Cost {
  readonly name: string;
  readonly scope: string;
  readonly place: string;
  times: number;
  setup: number;
  teardown: number;
}

const totalOf = ({ setup, teardown }: Cost): number => setup + teardown;

function costsOf({ lanes }: Report): Cost[] {
  const costs = new Map<string, Cost>();
  for (const { name, scope, place, instances } of lanes.flatMap(({ fixtures }) => fixtures)) {
    const key = JSON.stringify([name, scope, place]);
    const cost = costs.get(key) ?? { name, scope, place, times: 0, setup: 0, teardown: 0 };
    costs.set(key, cost);
    for (const { setup, teardown } of instances) {
      cost.times += setup ? 1 : 0;
      cost.setup += setup?.duration ?? 0;
      cost.teardown += teardown?.duration ?? 0;
    }
  }
  return [...costs.values()].sort((a, b) => totalOf(b) - totalOf(a));
}

/** The time that each fixture took in all lanes together, the dearest first. */
export function costTable(report: Report): Child {
  const costs = costsOf(report);
  const [dearest] = costs;
  if (!dearest) return undefined;
  const row = (role: string, cells: Child[]): HTMLElement =>
    html(
      'div',
      { class: 'cost', role: 'row' },
      cells.map((cell) => html('span', { role }, cell)),
    );
  const share = (kind: string, spent: number): HTMLElement =>
    html('i', { class: `bar-${kind}`, style: `width:${(spent / (totalOf(dearest) || 1)) * 100}%` });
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
          cost.times.toLocaleString('en'),
          time(cost.setup),
          time(cost.teardown),
          time(totalOf(cost)),
          [share('setup', cost.setup), share('teardown', cost.teardown)],
        ]),
      ),
    ),
  );
}
