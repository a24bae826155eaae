// Coverage of a sandbox that Jest did not start, in the form that Jest's reporter takes from a test file.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { resolveFromJest } from './installed';
import type { Runtime } from './jest-types';
import { loadedFiles } from './modules';

/** The two fields of a file's result. */
export interface Coverage {
  coverage?: Record<string, unknown> | undefined;
  v8Coverage?: unknown[] | undefined;
}

interface CoveredRuntime {
  getAllCoverageInfoCopy(): Coverage['coverage'];
  collectV8Coverage(): Promise<void>;
  stopCollectingV8Coverage(): Promise<void>;
  getAllV8CoverageInfoCopy(): unknown[];
}

interface Instrumenter {
  postSession(method: string): Promise<{ result: unknown[] }>;
  startInstrumenting: (this: Instrumenter) => Promise<void>;
  stopInstrumenting: (this: Instrumenter) => Promise<unknown[]>;
}

/**
 * V8 has one set of counters for a process. Jest starts and stops them for each file, after which V8 no longer
 * counts the branches of code that is already compiled. So they are kept going while a wide sandbox is up.
 */
class V8Counters {
  /** Set around the calls that are a wide sandbox's own. It lists the files that the sandbox has loaded. */
  caller: (() => Iterable<string>) | undefined;
  #sandboxes = 0;
  #running: Instrumenter | undefined;

  constructor(private isFileRunning: boolean) {
    const { CoverageInstrumenter } = createRequire(resolveFromJest('jest-runtime'))(
      'collect-v8-coverage',
    ) as {
      CoverageInstrumenter: { prototype: Instrumenter };
    };
    const { prototype } = CoverageInstrumenter;
    const real = { start: prototype.startInstrumenting, stop: prototype.stopInstrumenting };
    const start = (instrumenter: Instrumenter): Promise<void> => {
      const isOn = this.isFileRunning || this.#running !== undefined;
      if (this.caller) this.#sandboxes++;
      else this.isFileRunning = true;
      return isOn ? Promise.resolve() : real.start.call((this.#running = instrumenter));
    };
    const stop = async (instrumenter: Instrumenter): Promise<unknown[]> => {
      // Jest looks up a script's source map only if the script is listed, and files have taken the earlier counts.
      const listed = Array.from(this.caller?.() ?? [], (file) => ({
        url: pathToFileURL(file).href,
        functions: [],
      }));
      if (this.caller) this.#sandboxes--;
      else this.isFileRunning = false;
      if (this.isFileRunning) return listed;
      const running = (this.#running ??= instrumenter);
      if (this.#sandboxes > 0)
        return [...(await running.postSession('Profiler.takePreciseCoverage')).result, ...listed];
      this.#running = undefined;
      return [...(await real.stop.call(running)), ...listed];
    };
    prototype.startInstrumenting = function (): Promise<void> {
      return start(this);
    };
    prototype.stopInstrumenting = function (): Promise<unknown[]> {
      return stop(this);
    };
  }
}

let counters: V8Counters | undefined;

/** Call it before the sandbox loads anything. Gives the function that ends the counting. */
export async function startCoverage(
  given: Runtime,
  provider: string,
  isFileRunning: boolean,
): Promise<() => Promise<Coverage>> {
  const runtime = given as Runtime & CoveredRuntime;
  if (provider !== 'v8') return () => Promise.resolve({ coverage: runtime.getAllCoverageInfoCopy() });
  const shared = (counters ??= new V8Counters(isFileRunning));
  const call = (method: 'collectV8Coverage' | 'stopCollectingV8Coverage'): Promise<void> => {
    shared.caller = (): Iterable<string> => loadedFiles(runtime);
    try {
      return runtime[method]();
    } finally {
      shared.caller = undefined;
    }
  };
  await call('collectV8Coverage');
  return async () => {
    await call('stopCollectingV8Coverage');
    return { v8Coverage: runtime.getAllV8CoverageInfoCopy() };
  };
}

export function addCoverage(result: Coverage, { coverage, v8Coverage }: Coverage): void {
  if (v8Coverage) result.v8Coverage = [...(result.v8Coverage ?? []), ...v8Coverage];
  if (!coverage) return;
  const { createCoverageMap } = createRequire(resolveFromJest('@jest/reporters'))(
    'istanbul-lib-coverage',
  ) as {
    createCoverageMap: () => { merge(other: unknown): void; toJSON(): Record<string, unknown> };
  };
  const map = createCoverageMap();
  for (const each of [result.coverage ?? {}, coverage]) map.merge(each);
  result.coverage = JSON.parse(JSON.stringify(map)) as Record<string, unknown>;
}
