import type { Period, Report } from '../../lifecycle/report-format';
import { printable } from '../text';
import { type Child, disclosure, html, paged, replace, svg } from './dom';
import { type BarKind, lanesOf, type Span, type Track } from './tracks';
import { time } from './units';

/** In the order of drawing. */
const KINDS: Readonly<Record<BarKind, string>> = {
  file: 'file',
  test: 'test',
  life: 'up',
  setup: 'set-up',
  teardown: 'teardown',
  wait: 'lock wait',
  failed: 'failed',
};
/** The top and height of some kinds. Set-ups and teardowns are staggered, so that neither hides the other in a dense row. */
const BANDS: Partial<Record<BarKind, readonly [number, number]>> = {
  life: [5, 6],
  setup: [1, 10],
  teardown: [5, 10],
};
const WIDTH = 1000;
/** What even the shortest bar takes of `WIDTH`, so that it can be seen. */
const THINNEST = 1.5;
const ROWS_AT_FIRST = 12;
const OPEN_LANES = 9;
const HINT = 'Point at a bar, or move along a row with the arrow keys. + and − zoom.';

/** Draws the bars of one kind as one path. Those that touch become one, so that 10,000 cost no more than 1,000. */
function pathOf(bars: readonly Period[], kind: BarKind, view: Period): string {
  const scale = WIDTH / view.duration;
  const gap = kind === 'file' || kind === 'test' ? 1 : 0;
  const [top, height] = BANDS[kind] ?? [2, 12];
  const runs: [number, number][] = [];
  for (const { start, duration } of bars) {
    const left = (start - view.start) * scale;
    const right = left + Math.max(THINNEST, duration * scale - gap);
    if (right < 0 || left > WIDTH) continue;
    const last = runs.at(-1);
    if (last && left <= last[1]) last[1] = Math.max(last[1], right);
    else runs.push([Math.max(0, left), right]);
  }
  return runs
    .map(
      ([left, right]) =>
        `M${left.toFixed(1)} ${top}H${Math.min(WIDTH, right).toFixed(1)}v${height}H${left.toFixed(1)}z`,
    )
    .join('');
}

function barsByKind(spans: readonly Span[]): [BarKind, Period[]][] {
  const byKind = new Map(Object.keys(KINDS).map((kind) => [kind as BarKind, [] as Period[]]));
  for (const { bars } of spans) for (const bar of bars) byKind.get(bar.kind)?.push(bar);
  for (const bars of byKind.values()) bars.sort((a, b) => a.start - b.start);
  return [...byKind].filter(([, bars]) => bars.length > 0);
}

function tickStep(duration: number): number {
  const unit = 10 ** Math.floor(Math.log10(duration / 8));
  return [1, 2, 5, 10].map((factor) => factor * unit).find((step) => duration / step <= 8) ?? unit;
}

function closest(spans: readonly Span[], moment: number): number {
  let [best, least] = [0, Infinity];
  spans.forEach(({ start, duration }, at) => {
    const distance = Math.max(start - moment, moment - start - duration, 0);
    if (distance <= least) [best, least] = [at, distance];
  });
  return best;
}

/** A lane for each process, with a row for its files, its tests, its lock waits and each fixture. */
export class Timeline {
  readonly element: HTMLElement;
  readonly #total: number;
  #view: Period;
  /** What zooming keeps in place. */
  #anchor: number | undefined;
  readonly #painters: (() => void)[] = [];
  readonly #axis = html('div', { class: 'axis', 'aria-hidden': 'true' });
  readonly #cursor = svg('rect', { class: 'cursor', y: 0.5, height: 15 });
  readonly #status = html('p', { class: 'readout', role: 'status' }, HINT);
  readonly #pan = html('input', {
    type: 'range',
    min: 0,
    max: 1,
    step: 'any',
    'aria-label': 'Position in time',
  });

  constructor(report: Report) {
    this.#total = Math.max(1, report.duration);
    this.#view = { start: 0, duration: this.#total };
    const lanes = lanesOf(report).map(({ name, tracks }, at) =>
      disclosure(
        html('span', { class: 'name' }, name),
        () => paged(tracks, ROWS_AT_FIRST, (track) => this.#row(track)),
        {
          class: 'lane',
          open: at < OPEN_LANES,
        },
      ),
    );
    const card = html('div', { class: 'card chart' }, this.#axis, lanes, this.#status);
    this.element = html(
      'section',
      { id: 'timeline', 'aria-labelledby': 'timeline-title' },
      html('h2', { id: 'timeline-title' }, 'Timeline'),
      this.#tools(),
      card,
    );
    this.#moveTo(0, this.#total);
  }

  #tools(): Child {
    const button = (text: string, label: string, factor: number): HTMLElement => {
      const made = html('button', { type: 'button', 'aria-label': label }, text);
      made.addEventListener('click', () => this.#zoom(factor));
      return made;
    };
    this.#pan.addEventListener('input', () => {
      const { duration } = this.#view;
      this.#anchor = undefined;
      this.#moveTo(this.#pan.valueAsNumber * (this.#total - duration), duration);
    });
    const legend = Object.entries(KINDS).map(([kind, label]) =>
      html('span', { class: `key bar-${kind}` }, label),
    );
    return html(
      'div',
      { class: 'tools' },
      html('div', { class: 'legend' }, legend),
      this.#pan,
      button('−', 'Zoom out', 2),
      button('+', 'Zoom in', 0.5),
      button('Whole run', 'Whole run', Infinity),
    );
  }

  #zoom(factor: number): void {
    const { start, duration } = this.#view;
    const next = Math.min(this.#total, Math.max(1, duration * factor));
    this.#moveTo((this.#anchor ?? start + duration / 2) - next / 2, next);
  }

  #moveTo(wanted: number, duration: number): void {
    const room = this.#total - duration;
    const start = Math.max(0, Math.min(room, wanted));
    this.#view = { start, duration };
    this.#pan.hidden = room === 0;
    this.#pan.value = String(room && start / room);
    this.#cursor.remove();
    const step = tickStep(duration);
    const ticks: Child[] = [];
    for (let at = Math.ceil(start / step); at * step < start + duration * 0.96; at++) {
      const text = step < 10 ? `${Number((at * step).toFixed(1))} ms` : time(at * step);
      ticks.push(html('span', { style: `left:${((at * step - start) / duration) * 100}%` }, text));
    }
    replace(this.#axis, ticks);
    for (const paint of this.#painters) paint();
  }

  #point(chart: SVGElement, span: Span): void {
    const scale = WIDTH / this.#view.duration;
    const left = Math.max(0, (span.start - this.#view.start) * scale);
    const right = Math.min(WIDTH, (span.start + span.duration - this.#view.start) * scale);
    this.#cursor.setAttribute('x', String(left));
    this.#cursor.setAttribute('width', String(Math.max(THINNEST, right - left)));
    chart.append(this.#cursor);
    this.#anchor = span.start + span.duration / 2;
    this.#status.textContent = printable(`At ${time(span.start)} · ${span.describe()}`);
  }

  #row({ label, note, spans }: Track): HTMLElement {
    const chart = svg('svg', {
      viewBox: `0 0 ${WIDTH} 16`,
      preserveAspectRatio: 'none',
      'aria-hidden': 'true',
    });
    const byKind = barsByKind(spans);
    const paint = (): void =>
      replace(
        chart,
        byKind.map(([kind, bars]) =>
          svg('path', { class: `bar-${kind}`, d: pathOf(bars, kind, this.#view) }),
        ),
      );
    paint();
    this.#painters.push(paint);
    const row = html(
      'div',
      { class: 'track', tabindex: 0, role: 'group', 'aria-label': `${label} ${note}`.trim() },
      html(
        'span',
        { class: 'label', title: label },
        html('span', { class: note ? 'fixture' : 'dim' }, label),
        html('small', { class: 'dim' }, note),
      ),
      chart,
    );

    let current = 0;
    const select = (at: number): void => {
      current = Math.max(0, Math.min(spans.length - 1, at));
      const span = spans[current] as Span;
      const { start, duration } = this.#view;
      if (span.start > start + duration || span.start + span.duration < start)
        this.#moveTo(span.start - duration / 2, duration);
      this.#point(chart, span);
    };
    chart.addEventListener('pointermove', ({ clientX }) => {
      const { left, width } = chart.getBoundingClientRect();
      const { start, duration } = this.#view;
      const span = spans[(current = closest(spans, start + ((clientX - left) / width) * duration))] as Span;
      if (span.start <= start + duration && span.start + span.duration >= start) this.#point(chart, span);
    });
    row.addEventListener('focus', () => select(current));
    row.addEventListener('keydown', (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const target = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: Infinity }[event.key];
      const factor = { '+': 0.5, '=': 0.5, '-': 2 }[event.key];
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (factor) this.#zoom(factor);
      if (step) this.#neighbour(row, step)?.focus();
      else if (factor ?? target !== undefined) select(target ?? current);
      else return;
      event.preventDefault();
    });
    return row;
  }

  #neighbour(row: HTMLElement, step: number): HTMLElement | undefined {
    const rows = [...this.element.querySelectorAll<HTMLElement>('.lane[open] .track')];
    return rows[rows.indexOf(row) + step];
  }
}
