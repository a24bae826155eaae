import type { LaneFixture, Period } from '../../lifecycle/report-format';

export interface Instance {
  readonly id: string | undefined;
  readonly failed: boolean;
  readonly setup: Period | undefined;
  readonly teardown: Period | undefined;
}

/** A fixture with all its instances, and the time that they took together. */
export interface Fixture extends Pick<LaneFixture, 'name' | 'scope' | 'place'> {
  readonly instances: Instance[];
  setup: number;
  teardown: number;
}

export const costOf = ({ setup, teardown }: Fixture): number => setup + teardown;

function periodAt(times: readonly number[], at: number): Period | undefined {
  const [start = -1, duration = 0] = [times[at], times[at + 1]];
  return start < 0 ? undefined : { start, duration };
}

/** The dearest comes first. */
export function fixturesOf(entries: readonly LaneFixture[]): Fixture[] {
  const fixtures = new Map<string, Fixture>();
  for (const { name, scope, place, id, failed = false, times } of entries) {
    const key = `${name}\0${scope}\0${place}`;
    const fixture: Fixture = fixtures.get(key) ?? {
      name,
      scope,
      place,
      instances: [],
      setup: 0,
      teardown: 0,
    };
    fixtures.set(key, fixture);
    for (let at = 0; at < times.length; at += 4) {
      const [setup, teardown] = [periodAt(times, at), periodAt(times, at + 2)];
      fixture.instances.push({ id, failed, setup, teardown });
      fixture.setup += setup?.duration ?? 0;
      fixture.teardown += teardown?.duration ?? 0;
    }
  }
  return [...fixtures.values()].sort((a, b) => costOf(b) - costOf(a));
}
