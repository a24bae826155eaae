import fs from 'node:fs';
import { RunFolder } from '../builtins/run-folder';
import type { Surroundings } from '../container/scope';
import { type Note, THIS_PROCESS, type TraceEvent } from '../lifecycle/report';
import type { Coverage } from '../internals/wide-coverage';
import { errorText } from './packed-error';
import type { Closing, Run, RunFailure } from './protocol';

const USER_FILE = /^\s+at (?:.*? \()?(?!node:)((?:(?!node_modules).)+?):\d+:\d+\)?$/m;

/** What a process has to tell the runner, gathered until there is a chance to send it. */
export class Outbox {
  hasFailed = false;
  readonly notes: Note[] = [];
  readonly trace: TraceEvent[] = [];
  readonly observer: Surroundings['observer'];
  readonly #coverage: Coverage[] = [];
  readonly #sending = new Set<Promise<void>>();
  #folder: RunFolder | undefined;

  constructor(
    private readonly run: Run,
    traces: boolean,
    private readonly runner: () => { call(method: 'fail', failure: RunFailure): Promise<void> } | undefined,
  ) {
    this.observer = traces
      ? (event): void => void this.trace.push(Object.assign(event, { process: THIS_PROCESS }))
      : undefined;
  }

  readonly runFolder = (): string => (this.#folder ??= new RunFolder(this.run)).make();

  readonly note = (note: Note): void => void this.notes.push(note);

  readonly cover = (coverage: Coverage): void => void this.#coverage.push(coverage);

  /** Fails the run. What the runner can no longer be told is printed. */
  readonly report = (error: unknown): void => this.reportFor(undefined, error);

  /** The same for an error of one project's fixtures. */
  reportFor(project: string | undefined, error: unknown, variant?: string): void {
    this.#send(error, { project, variant });
  }

  /** The same for an error that a test file has left behind. */
  readonly reportUnder = (error: unknown, file: string | undefined): void => this.#send(error, { file });

  #send(error: unknown, origin: Partial<RunFailure>): void {
    const text = errorText(error);
    const failure = { ...origin, text, file: origin.file ?? USER_FILE.exec(text)?.[1] };
    this.hasFailed = true;
    const sending = this.runner()
      ?.call('fail', failure)
      .catch(() => printFailures([failure]));
    if (!sending) return printFailures([failure]);
    this.#sending.add(sending);
    void sending.then(() => this.#sending.delete(sending));
  }

  /** Resolves once every failure so far has been told. */
  async drain(): Promise<Closing> {
    await Promise.all(this.#sending);
    const [notes, trace, coverage] = [this.notes.splice(0), this.trace.splice(0), this.#coverage.splice(0)];
    return { failures: [], notes, trace, coverage };
  }
}

export function printFailures(failures: readonly RunFailure[]): void {
  for (const { text } of failures) printNow(`\n${text}\n`);
}

/** Past the buffer that Jest's reporter puts on stderr, which is lost when the process is about to end. */
export function printNow(text: string): void {
  try {
    fs.writeSync(2, text);
  } catch {
    process.stderr.write(text);
  }
}
