// Turns a report into the rows of the timeline.
import type { Lane, Period, Report, ReportedFile } from '../../lifecycle/report-format';
import { OUTCOME_LABELS } from '../outcomes';
import { type Fixture, fixturesOf, type Instance } from './instances';
import { time } from './units';

export type BarKind = 'file' | 'test' | 'life' | 'setup' | 'teardown' | 'wait' | 'failed';

export interface Bar extends Period {
  readonly kind: BarKind;
}

/** One thing that happened, such as the life of an instance. */
export interface Span extends Period {
  readonly bars: readonly Bar[];
  describe(): string;
}

export interface Track {
  readonly label: string;
  readonly note: string;
  /** In order of their start. */
  readonly spans: readonly Span[];
}

export interface LaneTracks {
  readonly name: string;
  readonly tracks: readonly Track[];
}

const SCOPES = ['session', 'worker', 'module', 'describe', 'test'];

const endOf = ({ start, duration }: Period): number => start + duration;
const bar = (kind: BarKind, { start, duration }: Period): Bar => ({ kind, start, duration });
const simple = (kind: BarKind, period: Period, describe: () => string): Span => ({
  start: period.start,
  duration: period.duration,
  bars: [bar(kind, period)],
  describe,
});
const track = (label: string, note: string, spans: Span[]): Track[] =>
  spans.length > 0 ? [{ label, note, spans: spans.sort((a, b) => a.start - b.start) }] : [];

function lifeSpan({ name, place }: Fixture, { id, failed, setup, teardown }: Instance, end: number): Span {
  const [up, down] = [setup ? endOf(setup) : 0, teardown?.start ?? (setup && failed ? endOf(setup) : end)];
  const start = setup?.start ?? 0;
  const bars = [bar('life', { start: up, duration: Math.max(0, down - up) })];
  if (setup) bars.push(bar(failed ? 'failed' : 'setup', setup));
  if (teardown) bars.push(bar('teardown', teardown));
  const describe = (): string =>
    `${name}${id === undefined ? '' : ` [${id}]`} (${place}): ` +
    [
      setup ? `set-up ${failed ? 'failed after ' : ''}${time(setup.duration)}` : 'kept from an earlier run',
      `up for ${time(Math.max(0, down - up))}`,
      teardown ? `teardown ${time(teardown.duration)}` : 'not torn down in this run',
    ].join(', ');
  return { start, duration: (teardown ? endOf(teardown) : down) - start, bars, describe };
}

function caseTracks(files: readonly ReportedFile[]): Track[] {
  const [tests, waits]: [Span[], Span[]] = [[], []];
  for (const { name, outcome, attempts } of files.flatMap(({ cases }) => cases)) {
    attempts.forEach((attempt, at) => {
      const story = attempts.length > 1 ? `attempt ${at + 1} ${attempt.status}` : OUTCOME_LABELS[outcome];
      // A test that waits for a lock has not begun.
      const start = Math.max(attempt.start, ...(attempt.lockWaits ?? []).map(endOf));
      const period = { start, duration: Math.max(0, endOf(attempt) - start) };
      tests.push(
        simple(
          attempt.status === 'failed' ? 'failed' : 'test',
          period,
          () => `${name}: ${story}, ${time(period.duration)}`,
        ),
      );
      for (const wait of attempt.lockWaits ?? [])
        waits.push(
          simple(
            'wait',
            wait,
            () => `${name}: waited ${time(wait.duration)} for the lock ${wait.names.join(', ')}`,
          ),
        );
    });
  }
  const spans = files.map((file) => simple('file', file, () => `${file.path}: ${time(file.duration)}`));
  return [...track('Files', '', spans), ...track('Tests', '', tests), ...track('Lock waits', '', waits)];
}

function fixtureTracks({ fixtures }: Lane, end: number): Track[] {
  return fixturesOf(fixtures)
    .sort((a, b) => SCOPES.indexOf(a.scope) - SCOPES.indexOf(b.scope))
    .flatMap((fixture) =>
      track(
        fixture.name,
        fixture.scope,
        fixture.instances.map((life) => lifeSpan(fixture, life, end)),
      ),
    );
}

export function lanesOf({ lanes, files, duration }: Report): LaneTracks[] {
  return lanes.map((lane) => ({
    name: lane.name,
    tracks: [
      ...caseTracks(files.filter((file) => file.lane === lane.name)),
      ...fixtureTracks(lane, duration),
    ],
  }));
}
