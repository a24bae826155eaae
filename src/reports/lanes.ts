import type { TraceEvent } from '../lifecycle/report';
import type { FixtureLife, Lane, LaneFixture, Phase } from '../lifecycle/report-format';
import type { Clock } from './cases';

const SESSION = 'session';

type Life = { -readonly [Key in keyof FixtureLife]: FixtureLife[Key] };

interface Process {
  readonly name: string;
  /** By name, since a fixture has few namesakes. */
  readonly fixtures: Map<string, (LaneFixture & { readonly instances: Life[] })[]>;
  /** The instances of which only one phase has come so far. */
  readonly open: Map<number, Life>;
}

/** Sorts the events of a run's fixtures by process, and pairs each set-up with its teardown. */
export class Lanes {
  readonly #processes = new Map<string, Process>();
  #workers = 0;

  constructor(private readonly clock: Clock) {}

  #process(id: string): Process {
    let process = this.#processes.get(id);
    if (!process) {
      const name = id === SESSION ? SESSION : `worker ${++this.#workers}`;
      this.#processes.set(id, (process = { name, fixtures: new Map(), open: new Map() }));
    }
    return process;
  }

  nameOf(process: string): string {
    return this.#process(process).name;
  }

  /** `sender` is the process that the events came from. Those of the session process come through the workers. */
  add(events: readonly TraceEvent[], sender = ''): void {
    for (const event of events) {
      if (event.phase === 'test') continue;
      const { name, scope, place, id } = event;
      const { fixtures, open } = this.#process(scope === 'session' ? SESSION : (event.process ?? sender));
      let life = open.get(event.instance);
      if (life) open.delete(event.instance);
      else {
        if (!fixtures.has(name)) fixtures.set(name, []);
        const namesakes = fixtures.get(name) ?? [];
        let fixture = namesakes.find((each) => each.place === place && each.scope === scope);
        if (!fixture) namesakes.push((fixture = { name, scope, place, instances: [] }));
        life = { id, setup: undefined, teardown: undefined };
        fixture.instances.push(life);
        open.set(event.instance, life);
      }
      const phase: Phase = this.clock(event.startedAt, event.milliseconds);
      life[event.phase] = event.failed ? { ...phase, failed: true } : phase;
    }
  }

  /** The session process comes first. */
  list(): Lane[] {
    return Array.from(this.#processes.values(), ({ name, fixtures }) => ({
      name,
      fixtures: [...fixtures.values()].flat(),
    })).sort((a, b) => Number(b.name === SESSION) - Number(a.name === SESSION));
  }
}
