import { shortPath } from '../definitions/site';
import type { RunEvent } from '../runner/run-events';
import type { TraceEvent } from '../lifecycle/report';
import type { Command } from './arguments';
import { allFixtures, casesAsJson, listCases, type Listed, listFixtures, listMarks } from './listings';
import { mermaidChart } from './mermaid';
import { type Paint, paintFor } from './paint';
import { Durations, formatEnd, formatPlan, formatTrace } from './trace';

/** Prints what the flags asked for. Files arrive whole, so the output of several workers never interleaves. */
export class Viewer {
  #files: (Listed & { trace: readonly TraceEvent[] })[] = [];
  #durations = new Durations();
  readonly #stream: NodeJS.WriteStream;
  readonly #paint: Paint;

  constructor(private readonly command: Command) {
    this.#stream = command.json && !command.flags.view ? process.stderr : process.stdout;
    this.#paint = paintFor(this.#stream);
  }

  handle(event: RunEvent): void {
    const { flags, setupShow, durations } = this.command;
    const paint = this.#paint;
    if (event.type === 'start') {
      this.#files = [];
      this.#durations = new Durations();
    } else if (event.type === 'file') {
      const { trace = [], inventory } = event.report;
      if (inventory) this.#files.push({ path: event.path, inventory, trace });
      else if (setupShow && trace.length > 0)
        this.#print([paint.bold(shortPath(event.path)), ...formatTrace(trace, paint)]);
      if (durations !== undefined) this.#durations.add(trace);
    } else if (event.type !== 'end') return;
    else if (flags.view) this.#showView();
    else {
      this.#durations.add(event.trace);
      if (setupShow) this.#print(formatEnd(event.trace, paint));
      if (durations !== undefined) this.#print(this.#durations.format(durations, paint));
    }
  }

  #showView(): void {
    const { flags, json } = this.command;
    const paint = this.#paint;
    const files = this.#files.sort((a, b) => (a.path < b.path ? -1 : 1));
    if (flags.view === 'fixtures') return this.#print(listFixtures(files, paint));
    if (flags.view === 'markers') return this.#print(listMarks(files, paint));
    if (flags.view === 'graph') return this.#print(mermaidChart(allFixtures(files)));
    if (flags.view === 'setup-plan') this.#print(formatPlan(files, paint));
    else this.#print(json ? [casesAsJson(files)] : listCases(files, paint));

    for (const { path, inventory } of files) {
      for (const { name, error } of inventory.cases) {
        if (error === undefined) continue;
        process.stderr.write(
          `\nFAIL ${shortPath(path)} › ${name}\n${error.replace(/(\n\s+at .*)[^]*/, '$1')}\n`,
        );
        process.exitCode = 1;
      }
    }
  }

  #print(lines: readonly string[]): void {
    if (lines.length > 0) this.#stream.write(`${lines.join('\n')}\n`);
  }
}
