import type { FixturePhase } from '../container/scope';
import type { LaneFixture } from './report-format';

/** Stands for a phase that the run has not seen. */
const MISSING = -1;

export const rounded = (milliseconds: number): number => Math.round(milliseconds * 100) / 100;

type Entry = LaneFixture & { readonly times: number[] };

/** Folds the events of one process into the report's form as they come. Kept whole, they would slow a large run. */
export class FixtureTimes {
  readonly entries: Entry[] = [];
  /** By place, then by id. */
  readonly #index = new Map<string, Map<string | undefined, Entry[]>>();
  /** For each instance of which only one phase has come, where its times are. */
  readonly #open = new Map<number, { times: number[]; first: number }>();

  /** `origin` is the start of the run. */
  constructor(private readonly origin: number) {}

  add(event: FixturePhase): void {
    let place = this.#open.get(event.instance);
    if (place) this.#open.delete(event.instance);
    else {
      const { times } = this.#entryOf(event);
      this.#open.set(
        event.instance,
        (place = { times, first: times.push(MISSING, MISSING, MISSING, MISSING) - 4 }),
      );
    }
    const { times, first } = place;
    const at = event.phase === 'setup' ? first : first + 2;
    times[at] = Math.max(0, rounded(event.startedAt - this.origin));
    times[at + 1] = rounded(event.milliseconds);
  }

  #entryOf({ name, scope, place, id, failed: hasFailed }: FixturePhase): Entry {
    let byId = this.#index.get(place);
    if (!byId) this.#index.set(place, (byId = new Map<string | undefined, Entry[]>()));
    let alike = byId.get(id);
    if (!alike) byId.set(id, (alike = []));
    const failed = hasFailed || undefined;
    for (const entry of alike)
      if (entry.name === name && entry.scope === scope && entry.failed === failed) return entry;
    const entry = { name, scope, place, id, failed, times: [] };
    alike.push(entry);
    this.entries.push(entry);
    return entry;
  }
}
