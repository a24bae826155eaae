// Jest adds up the coverage of its files, so each file of a shared sandbox reports only what it has added.
import { createRequire } from 'node:module';
import { resolveFromJest } from './installed';
import { hasMethod } from './runtime-parts';
import { unsupportedJest } from './unsupported';

interface FileCoverage {
  s: Record<string, number>;
  f: Record<string, number>;
  b: Record<string, number[]>;
}

const zeroed = <T>(counts: Record<string, T>, zero: (count: T) => T): void => {
  for (const key in counts) counts[key] = zero(counts[key] as T);
};

/** The counters that Babel's provider keeps in a sandbox. */
export class Counters {
  readonly #reported = new Set<string>();

  constructor(private readonly global: object) {}

  /** A copy of what has changed since the last call. */
  take(): Record<string, unknown> | undefined {
    const all = Reflect.get(this.global, '__coverage__') as Record<string, FileCoverage> | undefined;
    if (!all) return undefined;
    const taken: Record<string, unknown> = {};
    for (const [file, coverage] of Object.entries(all)) {
      const { s, f, b } = coverage;
      const hasRun = [s, f, ...Object.values(b)].some((counts) => Object.values(counts).some(Boolean));
      if (!hasRun && this.#reported.has(file)) continue;
      this.#reported.add(file);
      taken[file] = JSON.parse(JSON.stringify(coverage));
      zeroed(s, () => 0);
      zeroed(f, () => 0);
      zeroed(b, (counts) => counts.fill(0));
    }
    return taken;
  }
}

interface Instrumenter {
  postSession(method: string): Promise<{ result: { url: string }[] }>;
  startInstrumenting(this: Instrumenter): Promise<void>;
  stopInstrumenting(this: Instrumenter): Promise<unknown>;
}

/**
 * When V8 stops counting it forgets the blocks of every function that it has compiled, in all sandboxes. So from
 * now on it counts without a break, and each file takes what is new. Returns how to end that.
 */
export function keepV8Counting(): () => Promise<void> {
  const library = createRequire(resolveFromJest('jest-runtime'))('collect-v8-coverage') as {
    CoverageInstrumenter?: { prototype: Instrumenter };
  };
  const prototype = library.CoverageInstrumenter?.prototype;
  if (
    !prototype ||
    !hasMethod(prototype, 'startInstrumenting', 0) ||
    !hasMethod(prototype, 'stopInstrumenting', 0)
  )
    throw unsupportedJest('it collects V8 coverage in another way, so files cannot share a sandbox');
  const { startInstrumenting, stopInstrumenting } = prototype;
  const counting: Instrumenter[] = [];

  prototype.startInstrumenting = async function (): Promise<void> {
    if (counting.length > 0) return;
    counting.push(this);
    await startInstrumenting.call(this);
  };
  prototype.stopInstrumenting = async (): Promise<unknown> => {
    const { result } = await (counting[0] as Instrumenter).postSession('Profiler.takePreciseCoverage');
    // On Windows, Node writes one slash too many.
    return process.platform === 'win32'
      ? result.map((script) => ({ ...script, url: script.url.replace('file:////', 'file://') }))
      : result;
  };
  return async () => {
    Object.assign(prototype, { startInstrumenting, stopInstrumenting });
    for (const instrumenter of counting) await instrumenter.stopInstrumenting();
  };
}
