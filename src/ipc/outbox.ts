import fs from 'node:fs';
import { RunFolder } from '../builtins/run-folder';
import type { Surroundings } from '../container/scope';
import { type Note, THIS_PROCESS, type TraceEvent } from '../lifecycle/report';
import { errorText } from './packed-error';
import type { Closing, Run, RunFailure } from './protocol';

const USER_FILE = /^\s+at (?:.*? \()?(?!node:)((?:(?!node_modules).)+?):\d+:\d+\)?$/m;

/** What a process has to tell the runner, gathered until there is a chance to send it. */
export class Outbox {
  readonly failures: RunFailure[] = [];
  readonly notes: Note[] = [];
  readonly trace: TraceEvent[] = [];
  readonly observer: Surroundings['observer'];
  #folder: RunFolder | undefined;

  constructor(
    private readonly run: Run,
    traces: boolean,
  ) {
    this.observer = traces
      ? (event): void => void this.trace.push(Object.assign(event, { process: THIS_PROCESS }))
      : undefined;
  }

  readonly runFolder = (): string => (this.#folder ??= new RunFolder(this.run)).make();

  readonly note = (note: Note): void => void this.notes.push(note);

  /** Fails the run. */
  readonly report = (error: unknown): void => {
    const text = errorText(error);
    this.failures.push({ text, file: USER_FILE.exec(text)?.[1] });
  };

  drain(): Closing {
    return { failures: this.failures.splice(0), notes: this.notes.splice(0), trace: this.trace.splice(0) };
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
