import { FixtureTimes } from '../lifecycle/fixture-times';
import type { FileRecords, TraceEvent } from '../lifecycle/report';
import type { Lane, LaneFixture } from '../lifecycle/report-format';

const SESSION = 'session';

interface Process {
  readonly name: string;
  /** The fixtures that outlive a file. */
  readonly wide: FixtureTimes;
  readonly ofFiles: (readonly LaneFixture[])[];
}

/** Sorts the fixtures of a run by the process that held them. */
export class Lanes {
  readonly #processes = new Map<string, Process>();
  #workers = 0;

  constructor(private readonly origin: number) {}

  #process(id: string): Process {
    let process = this.#processes.get(id);
    if (!process) {
      const name = id === SESSION ? SESSION : `worker ${++this.#workers}`;
      this.#processes.set(id, (process = { name, wide: new FixtureTimes(this.origin), ofFiles: [] }));
    }
    return process;
  }

  /** Returns the name of the file's lane. */
  addFile(records: FileRecords): string {
    const process = this.#process(records.process);
    process.ofFiles.push(records.fixtures);
    return process.name;
  }

  /** Takes the events of `worker` and `session` fixtures. The others are in the records of their files. */
  addTrace(events: readonly TraceEvent[]): void {
    for (const event of events) {
      if (event.phase === 'test') continue;
      if (event.scope === 'session') this.#process(SESSION).wide.add(event);
      else if (event.scope === 'worker') this.#process(event.process ?? '').wide.add(event);
    }
  }

  /** The session process comes first. */
  list(): Lane[] {
    return Array.from(this.#processes.values(), ({ name, wide, ofFiles }) => ({
      name,
      fixtures: [wide.entries, ...ofFiles].flat(),
    })).sort((a, b) => Number(b.name === SESSION) - Number(a.name === SESSION));
  }
}
