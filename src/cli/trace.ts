import type { FixtureEvent } from '../container/scope';
import { WIDTH } from '../definitions/fixture';
import { shortPath } from '../definitions/site';
import type { TraceEvent } from '../lifecycle/report';
import type { Listed } from './listings';
import type { Paint } from './paint';

const isFixtureEvent = (event: TraceEvent): event is FixtureEvent => event.phase !== 'test';
const labelOf = ({ name, id }: FixtureEvent): string => (id === undefined ? name : `${name} [${id}]`);

/** The narrower the scope, the deeper the line. */
export function formatTrace(events: readonly TraceEvent[], paint: Paint): string[] {
  return events.map((event) => {
    const uses =
      event.phase !== 'teardown' && event.uses.length > 0
        ? paint.dim(` (uses ${event.uses.join(', ')})`)
        : '';
    if (!isFixtureEvent(event)) return `${'  '.repeat(WIDTH.session + 1)}${paint.bold(event.name)}${uses}`;
    const verb = event.phase === 'setup' ? paint.green('SETUP   ') : paint.yellow('TEARDOWN');
    const failed = event.failed && event.phase === 'setup' ? paint.red(' did not finish') : '';
    return `${'  '.repeat(WIDTH.session - WIDTH[event.scope])}${verb} ${paint.dim(event.scope)} ${labelOf(event)}${uses}${failed}`;
  });
}

/** Each file is planned alone, so what outlives a file is merged here, as for a run on one worker. */
export function formatPlan(
  files: readonly (Listed & { trace: readonly TraceEvent[] })[],
  paint: Paint,
): string[] {
  const live = new Map<string, FixtureEvent>();
  const merge = (event: TraceEvent): TraceEvent[] => {
    if (!isFixtureEvent(event) || WIDTH[event.scope] < WIDTH.worker) return [event];
    const key = `${event.place} ${event.scope === 'worker' ? event.name : labelOf(event)}`;
    const current = live.get(key);
    if (event.phase === 'setup' && current && current.id === event.id) return [];
    live.delete(key);
    if (event.phase === 'teardown') return [event];
    live.set(key, event);
    return current ? [{ ...current, phase: 'teardown' }, event] : [event];
  };
  const lines = files.flatMap(({ path, trace, inventory: { setUpForRows } }) => [
    ...(trace.length > 0 ? [paint.bold(shortPath(path))] : []),
    ...(setUpForRows.length > 0
      ? [
          paint.dim(
            `Really set up, because a rows function or @preload needs them: ${setUpForRows.join(', ')}`,
          ),
        ]
      : []),
    ...formatTrace(trace.flatMap(merge), paint),
  ]);
  const last = [...live.values()].reverse().sort((a, b) => WIDTH[a.scope] - WIDTH[b.scope]);
  return [
    ...lines,
    ...formatEnd(
      last.map((event) => ({ ...event, phase: 'teardown' })),
      paint,
    ),
  ];
}

export function formatEnd(events: readonly TraceEvent[], paint: Paint): string[] {
  return events.length > 0 ? [paint.bold('End of the run'), ...formatTrace(events, paint)] : [];
}

/** Adds up the time of each definition's set-ups and teardowns. */
export class Durations {
  readonly #totals = new Map<
    string,
    { event: FixtureEvent; setup: number; teardown: number; times: number }
  >();

  add(events: readonly TraceEvent[]): void {
    for (const event of events.filter(isFixtureEvent)) {
      const key = `${event.place} ${event.name}`;
      const total = this.#totals.get(key) ?? { event, setup: 0, teardown: 0, times: 0 };
      total[event.phase] += event.milliseconds;
      if (event.phase === 'setup') total.times++;
      this.#totals.set(key, total);
    }
  }

  format(limit: number, paint: Paint): string[] {
    const time = (milliseconds: number): string =>
      `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`.padStart(9);
    const slowest = [...this.#totals.values()]
      .sort((a, b) => b.setup + b.teardown - a.setup - a.teardown)
      .slice(0, limit || undefined);
    return [
      '',
      paint.bold('Slowest fixtures'),
      paint.dim('    total    set-up  teardown  times  fixture'),
      ...slowest.map(
        ({ event, setup, teardown, times }) =>
          `${time(setup + teardown)} ${time(setup)} ${time(teardown)} ${String(times).padStart(6)}  ${paint.green(event.name)} [${event.scope}]  ${paint.dim(event.place)}`,
      ),
    ];
  }
}
