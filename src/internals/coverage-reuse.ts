// Jest adds up the coverage of its files, so each file of a shared sandbox reports only what it has added.
import type { CountingRuntime } from './start-sandbox';
import type * as Covering from './wide-coverage';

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

/** Keeps V8 counting between a sandbox's files. Gives the function that ends that, with what ran after the last one. */
export async function keepCounting(
  runtime: CountingRuntime,
  provider: string,
  isFileRunning: boolean,
): Promise<() => Promise<Covering.Coverage>> {
  const { startCoverage } = require('./wide-coverage') as typeof Covering;
  const end = await startCoverage(runtime, provider, isFileRunning);
  if (provider !== 'v8') return end;
  return async () => {
    await runtime.collectV8Coverage();
    await runtime.stopCollectingV8Coverage();
    const v8Coverage = runtime.getAllV8CoverageInfoCopy() as unknown[];
    // This gives every count since the start, which the files have reported already.
    await end();
    return { v8Coverage };
  };
}
