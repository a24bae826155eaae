import { Failure } from '../container/failure';
import { withinLimit } from '../container/time-limit';
import { combine } from '../definitions/context-manager';
import { shortPath, Site } from '../definitions/site';
import { keepV8Counting } from '../internals/coverage-reuse';
import type { Prepared } from '../internals/start-sandbox';
import { endedTurn } from './file-turns';
import { SharedSandbox } from './shared-sandbox';
import type { WorkerState } from './worker-state';

const DEFAULT_LIMIT = 5000;

const ofWorker = new WeakMap<WorkerState, SharedSandboxes>();

/** The sandboxes that one worker's files share during one run. */
export class SharedSandboxes {
  readonly #byKey = new Map<string, SharedSandbox>();
  #stopCounting: (() => Promise<void>) | undefined;
  #limit = DEFAULT_LIMIT;

  static of(worker: WorkerState): SharedSandboxes {
    let sandboxes = ofWorker.get(worker);
    if (!sandboxes) {
      ofWorker.set(worker, (sandboxes = new SharedSandboxes()));
      (worker as { keep?(guest: SharedSandboxes): void }).keep?.(sandboxes);
    }
    return sandboxes;
  }

  async obtain(key: string, file: Prepared): Promise<SharedSandbox> {
    let sandbox = this.#byKey.get(key);
    if (sandbox) return sandbox;
    const { collectCoverage, coverageProvider, testTimeout = 0 } = file.globalConfig;
    if (collectCoverage && coverageProvider === 'v8') this.#stopCounting ??= keepV8Counting();
    this.#limit = Math.max(DEFAULT_LIMIT, testTimeout);
    this.#byKey.set(key, (sandbox = await SharedSandbox.make(file, false)));
    return sandbox;
  }

  /** The next file of that key starts afresh. */
  async discard(key: string): Promise<void> {
    const sandbox = this.#byKey.get(key);
    this.#byKey.delete(key);
    if (sandbox) await this.end(sandbox);
  }

  async end(sandbox: SharedSandbox): Promise<void> {
    try {
      await withinLimit(sandbox.close(), this.#limit, 'Make its teardown() end, or raise testTimeout.');
    } catch (error) {
      throw new Failure('The teardown of the test environment that files shared failed', error, Site.builtIn);
    }
  }

  /** Jest would give such an error to a test that is over or to another file's, and between files to nobody. */
  suspect(): string | undefined {
    const turn = endedTurn();
    return turn && `The test file ${shortPath(turn.path)}, which had ended,`;
  }

  async close(): Promise<void> {
    const errors: unknown[] = [];
    for (const key of [...this.#byKey.keys()].reverse())
      await this.discard(key).catch((error: unknown) => errors.push(error));
    const stopCounting = this.#stopCounting;
    this.#stopCounting = undefined;
    await stopCounting?.();
    if (errors.length > 0) throw combine(errors);
  }
}
