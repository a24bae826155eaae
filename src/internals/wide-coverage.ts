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

interface ScriptCounts {
  readonly url: string;
}

interface Instrumenter {
  postSession(method: string): Promise<{ result: ScriptCounts[] }>;
  startInstrumenting: (this: Instrumenter) => Promise<void>;
  stopInstrumenting: (this: Instrumenter) => Promise<ScriptCounts[]>;
}

/** Who gets counts: the running file all of them, a wide sandbox those of the files that it has loaded. */
interface Account {
  readonly counts: ScriptCounts[];
  readonly runtime?: Runtime;
}

/**
 * V8 has one set of counters for a process. Jest starts and stops them for each file, after which V8 no longer
 * counts the branches of code that is already compiled. So they are kept going while a wide sandbox is up.
 */
class V8Counters {
  /** Set around the calls that are a wide sandbox's own. */
  caller: Account | undefined;
  readonly #file: Account = { counts: [] };
  readonly #open = new Set<Account>();
  readonly #real: Pick<Instrumenter, 'startInstrumenting' | 'stopInstrumenting'>;
  /** That of the first file is known only once it asks to stop. */
  #running: Instrumenter | undefined;

  constructor(isFileRunning: boolean) {
    const { CoverageInstrumenter } = createRequire(resolveFromJest('jest-runtime'))(
      'collect-v8-coverage',
    ) as {
      CoverageInstrumenter: { prototype: Instrumenter };
    };
    const { prototype } = CoverageInstrumenter;
    const { startInstrumenting, stopInstrumenting } = prototype;
    this.#real = { startInstrumenting, stopInstrumenting };
    if (isFileRunning) this.#open.add(this.#file);
    const [start, stop] = [this.#start.bind(this), this.#stop.bind(this)];
    prototype.startInstrumenting = function (): Promise<void> {
      return start(this);
    };
    prototype.stopInstrumenting = function (): Promise<ScriptCounts[]> {
      return stop(this);
    };
  }

  async #start(instrumenter: Instrumenter): Promise<void> {
    const isOn = this.#open.size > 0;
    this.#open.add(this.caller ?? this.#file);
    if (!isOn) await this.#real.startInstrumenting.call((this.#running = instrumenter));
  }

  async #stop(instrumenter: Instrumenter): Promise<ScriptCounts[]> {
    const account = this.caller ?? this.#file;
    if (account === this.#file) this.#running ??= instrumenter;
    const taken = await this.#take(this.#open.size === 1);
    for (const { counts, runtime } of this.#open) {
      const urls = runtime && new Set(Array.from(loadedFiles(runtime), (file) => pathToFileURL(file).href));
      for (const script of taken)
        if (!urls || (urls.has(script.url) && !script.url.includes('/node_modules/'))) counts.push(script);
    }
    this.#open.delete(account);
    return account.counts.splice(0);
  }

  /** The counts since the last time. */
  async #take(isLast: boolean): Promise<ScriptCounts[]> {
    const running = this.#running;
    if (!running) return [];
    if (!isLast) return (await running.postSession('Profiler.takePreciseCoverage')).result;
    this.#running = undefined;
    return this.#real.stopInstrumenting.call(running);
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
  const account: Account = { counts: [], runtime };
  const call = (method: 'collectV8Coverage' | 'stopCollectingV8Coverage'): Promise<void> => {
    shared.caller = account;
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
