import { AsyncResource } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import { isMainThread } from 'node:worker_threads';
import type { Instance } from '../container/instance';
import type { InstanceSpec } from '../container/instance-spec';
import { shortenLimits } from '../container/time-limit';
import type { Lock } from '../definitions/lock';
import { runAs } from '../definitions/running-code';
import { UsageError } from '../definitions/usage-error';
import { perform, wait, type Work } from '../definitions/work';
import type { FileResult, Runtime } from '../internals/jest-types';
import { exposeHandles } from '../internals/open-handles';
import type { Address } from '../lifecycle/registry';
import type { Suite } from '../lifecycle/suite';
import { Outbox } from '../ipc/outbox';
import { type Announcement, newRun, ORPHAN_LIMIT, type Run, STOP_LIMIT, STOPPED } from '../ipc/protocol';
import type * as Locking from './lock-client';
import type * as Sharing from './shared-fixtures';
import { delaySignals } from '../ipc/signals';
import type * as Straying from './worker-strays';
import { exitWhenIdle } from './quick-exit';
import type * as Linking from './runner-link';

/** Close to Jest's limit, a worker is taken to be about to be restarted. */
const MEMORY_MARGIN = 0.9;
const EXIT_POLL = 50;
const LONGEST_VARIANT = 1000;

/** The coordinator, for tests that run in its own process. */
interface InBand {
  readonly link: Linking.RunnerLink;
  readonly detectsHandles: boolean;
  guard(): void;
}

/** The sandboxes that files share, which outlive a file as `worker` fixtures do. */
export interface Guest {
  /** In the async context of an error: names the file that left it, if that file is over. */
  suspect(): string | undefined;
  close(): Promise<void>;
}

/** The key of a spec has the numbers of its inputs' instances, which differ between workers. This has their variants. */
function variantOf({ param, row, options, inputs }: InstanceSpec, identity: string): string {
  let variant = `${identity}|${row?.index ?? param?.key ?? ''}|${options?.key ?? ''}`;
  for (const input of inputs.values())
    variant += `(${'spec' in input ? ((input as Instance).spec.variant ?? '') : input.key})`;
  // Each holds those of its dependencies, so they could double at every level.
  return variant.length > LONGEST_VARIANT ? createHash('sha256').update(variant).digest('base64') : variant;
}

/** What one process that runs test files holds for one run, and how it lets go of it. */
export class WorkerState {
  static #current: WorkerState | undefined;
  readonly outbox: Outbox;
  /** The file that is running. */
  suite: Suite | undefined;
  /** Sends to the runner through the message channel of the running file. */
  announce: ((announcement: Announcement) => void) | undefined;
  /** What outlives a file is started here. In a test's async context it would keep that file's sandbox alive. */
  readonly #outside = new AsyncResource('fixture-preset');
  #link: Linking.RunnerLink | undefined;
  #address: string | undefined;
  #strays: Straying.WorkerStrays | undefined;
  /** What the runner has been told of the running file: the worker's address, and fixtures' variants. */
  readonly #announced = new Set<string>();
  #shared: Sharing.SharedFixtures | undefined;
  #locks: Locking.LockClient | undefined;
  #guest: Guest | undefined;
  #isGuarded = false;
  #isReleased = false;
  #isHolding = false;
  #longestLimit = 0;
  #unwatch: (() => void) | undefined;
  #stopping: Promise<void> | undefined;

  private constructor(
    readonly run: Run,
    /** False if the user's `runner` has replaced ours. */
    readonly hasRunner: boolean,
    traces: boolean,
    private readonly inBand?: InBand,
  ) {
    this.outbox = new Outbox(run, traces, () => this.#link);
    this.#link = inBand?.link;
  }

  static inBand(run: Run, traces: boolean, coordinator: InBand): WorkerState {
    return (WorkerState.#current = new WorkerState(run, true, traces, coordinator));
  }

  static of(run: Run | undefined, rootDir: string, traces: boolean): WorkerState {
    const current = WorkerState.#current;
    if (current && (run ? current.run.folder === run.folder : !current.hasRunner)) return current;
    return (WorkerState.#current = new WorkerState(run ?? newRun(rootDir), run !== undefined, traces));
  }

  get isStopping(): boolean {
    return this.#stopping !== undefined;
  }

  /**
   * Called before any set-up. Until then signals are left alone, since a process that handles them cannot be
   * interrupted in a synchronous loop.
   */
  guard(): void {
    if (!this.#isGuarded) {
      this.#isGuarded = true;
      this.#outside.runInAsyncScope(() => this.#guard());
    }
    if (this.inBand?.detectsHandles && this.suite) exposeHandles(this.suite.registry.homes.keys());
    const address = this.#address;
    if (address !== undefined && !this.#announced.has(address))
      this.#tellOnce(address, { worker: { address, pid: process.pid } });
  }

  #tellOnce(key: string, news: Omit<Announcement, 'file'>): void {
    if (!this.suite || this.#stopping || this.#announced.has(key)) return;
    this.#announced.add(key);
    this.announce?.({ file: this.suite.path, ...news });
  }

  #guard(): void {
    if (this.inBand) return this.inBand.guard();
    if (isMainThread) this.#unwatch = delaySignals(() => this.shutDown());
    this.#openLink();
  }

  /** Closes `guest` after the fixtures, and takes the errors that it has a suspect for. `file` is running. */
  keep(guest: Guest, file: string): void {
    this.#guest = guest;
    this.#outside.runInAsyncScope(() => (this.#openLink(), this.#watchStrays()));
    if (this.#address) this.announce?.({ file, worker: { address: this.#address, pid: process.pid } });
  }

  #openLink(): void {
    if (!this.hasRunner || this.#link) return;
    const link = (require('./runner-link') as typeof Linking).openRunnerLink(this.run, {
      shutDown: () => this.shutDown().then(() => this.#release()),
      hurry: () => shortenLimits(STOP_LIMIT),
      disconnected: () => void this.#orphaned(),
    });
    this.#link = link;
    this.#address = link.address;
  }

  #release(): void {
    this.#isReleased = true;
    this.#unwatch?.();
    // On `--bail` or a signal Jest exits without ending its workers, and a test that was cut off may still be
    // waiting. Ending sooner would make Jest start the file again.
    if (!isMainThread) return;
    setInterval(() => process.connected || process.exit(1), EXIT_POLL).unref();
    exitWhenIdle({ despiteAddons: true });
  }

  async #orphaned(): Promise<void> {
    if (this.#isReleased) return;
    // Whatever the worker now writes to Jest fails, and that must not end it before the teardown does.
    for (const emitter of [process, process.stdout, process.stderr] as NodeJS.EventEmitter[])
      emitter.on('error', () => undefined);
    shortenLimits(ORPHAN_LIMIT);
    await this.shutDown();
    (require('./runner-link') as typeof Linking).removeIfEmpty(this.run);
    process.exit(1);
  }

  /** Tells the coordinator how long this process may be silent in a blocking teardown. */
  noteLimit(milliseconds: number): void {
    if (milliseconds <= this.#longestLimit || !this.#link) return;
    this.#longestLimit = milliseconds;
    this.#link.call('limit', milliseconds).catch(() => undefined);
  }

  *share(
    spec: InstanceSpec,
    address: Address,
    projectId: string,
    findHome?: Sharing.FindHome,
  ): Work<Instance> {
    const { name, definition, timeout } = spec;
    const link = this.#link;
    if (!link) {
      throw new UsageError(
        `Fixture "${name}" (${String(definition.site)}) has the scope "${definition.scope}", which needs the preset's runner ` +
          'to tear it down, but the "runner" setting replaces that. Remove "runner" from the Jest configuration, ' +
          'or narrow the scope to "module".',
        definition.site,
      );
    }
    this.noteLimit(timeout);
    const { identity } = address;
    const variant = variantOf(spec, identity);
    this.#tellOnce(variant, { fixture: { name, identity, variant, scope: definition.scope } });
    if (definition.scope === 'worker') this.#hold(link);
    const shared = (this.#shared ??= new (require('./shared-fixtures') as typeof Sharing).SharedFixtures(
      link,
      this.outbox,
      this.#willCallSession,
    ));
    const named = { ...spec, variant };
    return yield* wait(this.#apart(() => perform(shared.obtain(named, address, projectId, findHome))));
  }

  /** Calls `fn` as code that belongs to no file. */
  #apart<T>(fn: () => T): T {
    const strays = this.#strays;
    return this.#outside.runInAsyncScope(() => (strays ? runAs(strays, fn) : fn()));
  }

  /** Resolves, once all of `locks` are held, to what releases them. Rejects if the run is stopped first. */
  lock(locks: readonly Lock[]): Promise<() => void> {
    if (locks.length === 0) return Promise.resolve(() => undefined);
    if (this.isStopping) return Promise.reject(new Error(STOPPED));
    this.guard();
    this.#locks ??= new (require('./lock-client') as typeof Locking).LockClient(this.#link);
    return this.#locks.lock(locks);
  }

  // Made inside `share`, it would hold on to the first file's sandbox.
  readonly #willCallSession = (): void =>
    void (this.#strays ?? this.#outside.runInAsyncScope(() => this.#watchStrays()));

  #hold(link: Linking.RunnerLink): void {
    if (!this.#isHolding) link.call('holding', undefined).catch(() => undefined);
    this.#isHolding = true;
    this.#watchStrays();
  }

  #watchStrays(): void {
    const { WorkerStrays } = require('./worker-strays') as typeof Straying;
    const isFileListening = (): boolean => this.suite !== undefined && !this.#stopping;
    this.#strays ??= new WorkerStrays(this.outbox.reportUnder, isFileListening, () => this.#guest?.suspect());
  }

  /** Tells where the running file has been misled by the sandbox of its `worker` fixtures. */
  review(result: FileResult, runtime: Runtime): void {
    if (this.suite) this.#shared?.review(result, runtime, this.suite);
  }

  /** Jest kills a worker that is over its memory limit within half a second, so its fixtures go down now. */
  async afterFile(memoryLimit: number | undefined): Promise<void> {
    this.suite = this.announce = undefined;
    this.#announced.clear();
    this.#shared?.endFile();
    if (this.#stopping) return this.#stopping;
    this.#locks?.unlockAll();
    const isFull =
      !this.inBand &&
      memoryLimit !== undefined &&
      process.memoryUsage().heapUsed > memoryLimit * MEMORY_MARGIN;
    if (isFull && (this.#shared ?? this.#guest)) await this.#closeShared();
    // Jest has sent the next file by the time it restarts a worker. A signal that is put off would let that begin.
    if (isFull || !this.hasRunner) {
      this.#unwatch?.();
      this.#isGuarded = false;
    }
  }

  /** Tears down everything in this process, under the running tests if there are any. */
  shutDown(): Promise<void> {
    return (this.#stopping ??= (async (): Promise<void> => {
      if (this.suite) {
        // The file's result is dropped, and with it whatever Jest's own listeners hear.
        this.#watchStrays();
        await perform(this.suite.interrupt(this.outbox.report));
      }
      await this.#closeShared();
    })());
  }

  async #closeShared(): Promise<void> {
    const shared = this.#shared;
    this.#shared = undefined;
    await this.#apart(() => shared?.close());
    await this.#guest?.close().catch(this.outbox.report);
    await this.#strays?.flush();
    this.#isHolding = false;
    const closing = await this.outbox.drain();
    // A runner that is gone needs no notes.
    await this.#link?.call('closing', closing).catch(() => undefined);
  }

  /** In band, at the very end of a run: gives the process's errors back to Jest. */
  async leave(): Promise<void> {
    await this.#strays?.flush();
    this.#strays?.stop();
  }
}
