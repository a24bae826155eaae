import { Failure } from '../container/failure';
import { withinLimit } from '../container/time-limit';
import { combine } from '../definitions/context-manager';
import { shortPath, Site } from '../definitions/site';
import { CannotShare } from '../internals/cannot-share';
import { keepCounting } from '../internals/coverage-reuse';
import type { Materials } from '../internals/start-sandbox';
import type { Coverage } from '../internals/wide-coverage';
import type { Outbox } from '../ipc/outbox';
import { endedTurn } from './file-turns';
import { SharedSandbox } from './shared-sandbox';
import type { WorkerState } from './worker-state';

const DEFAULT_LIMIT = 5000;

const ofWorker = new WeakMap<WorkerState, SharedSandboxes>();

/** The sandboxes that one worker's files share during one run. */
export class SharedSandboxes {
  /** Set once this Jest has turned out not to allow it. */
  isImpossible = false;
  readonly #byKey = new Map<string, SharedSandbox>();
  readonly #endCoverage = new Map<SharedSandbox, () => Promise<Coverage>>();
  #limit = DEFAULT_LIMIT;

  private constructor(private readonly outbox: Outbox) {}

  /** `file` is the test file that is running. */
  static of(worker: WorkerState, file: string): SharedSandboxes {
    let sandboxes = ofWorker.get(worker);
    if (!sandboxes) {
      ofWorker.set(worker, (sandboxes = new SharedSandboxes(worker.outbox)));
      worker.keep(sandboxes, file);
    }
    return sandboxes;
  }

  find(key: string): SharedSandbox | undefined {
    return this.#byKey.get(key);
  }

  /** `isFileRunning`: whether a file is under way in another sandbox. */
  async obtain(key: string, materials: Materials, isFileRunning: boolean): Promise<SharedSandbox> {
    let sandbox = this.#byKey.get(key);
    if (sandbox) return sandbox;
    const { collectCoverage, coverageProvider, testTimeout = 0 } = materials.globalConfig;
    this.#limit = Math.max(DEFAULT_LIMIT, testTimeout);
    this.#byKey.set(key, (sandbox = await SharedSandbox.make(materials)));
    if (collectCoverage)
      this.#endCoverage.set(sandbox, await keepCounting(sandbox.runtime, coverageProvider, isFileRunning));
    return sandbox;
  }

  /** Whether `error` says that files cannot share under this Jest, which the run is then told. */
  givesUpOn(error: unknown): boolean {
    if (!(error instanceof CannotShare)) return false;
    if (!this.isImpossible) this.outbox.note({ kind: 'warning', text: error.message });
    return (this.isImpossible = true);
  }

  /** The next file of that key starts afresh. */
  async discard(key: string): Promise<void> {
    const sandbox = this.#byKey.get(key);
    this.#byKey.delete(key);
    if (!sandbox) return;
    const endCoverage = this.#endCoverage.get(sandbox);
    this.#endCoverage.delete(sandbox);
    if (endCoverage) this.outbox.cover(await endCoverage());
    try {
      await withinLimit(sandbox.close(), this.#limit, 'Make its teardown() end, or raise testTimeout.');
    } catch (error) {
      throw new Failure('The teardown of the test environment that files shared failed', error, Site.builtIn);
    }
  }

  /** Jest would give such an error to a test that is over or to another file's, and between files to nobody. */
  suspect(): string | undefined {
    const turn = endedTurn();
    return turn && `Code that started during ${shortPath(turn.path)}, which had ended,`;
  }

  async close(): Promise<void> {
    const errors: unknown[] = [];
    for (const key of [...this.#byKey.keys()].reverse())
      await this.discard(key).catch((error: unknown) => errors.push(error));
    if (errors.length > 0) throw combine(errors);
  }
}
