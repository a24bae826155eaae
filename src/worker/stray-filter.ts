type Listener = (...args: unknown[]) => void;

const ERROR_EVENTS = ['uncaughtException', 'unhandledRejection'];
const EVENTS = [...ERROR_EVENTS, 'rejectionHandled'];
const emitter: NodeJS.EventEmitter = process;

export interface StrayClaimant {
  /** Asked in the async context of an error: whether it is to be kept from the other listeners. */
  owns(): boolean;
  /** Gets every error. `isHeard`: whether another listener gets it too. */
  take(error: unknown, promise: Promise<unknown> | undefined, isHeard: boolean): void;
  forgive(promise: Promise<unknown>): void;
}

/**
 * Stands before the process's listeners for uncaught errors and unhandled rejections. Jest replaces all of those
 * for each file, and has none between files, so this puts itself back after every change.
 */
export class StrayFilter {
  readonly #own = new Map<string, Listener>();
  readonly #fronts = new WeakSet<Listener>();
  #isArranging = false;
  #isStopped = false;

  constructor(private readonly claimant: StrayClaimant) {
    const take = (event: string, error: unknown, promise?: unknown): void =>
      claimant.take(
        error,
        promise as Promise<unknown> | undefined,
        !claimant.owns() && emitter.listenerCount(event) > 1,
      );
    this.#own
      .set('uncaughtException', (error) => take('uncaughtException', error))
      .set('unhandledRejection', (error, promise) => take('unhandledRejection', error, promise))
      .set('rejectionHandled', (promise) => claimant.forgive(promise as Promise<unknown>));
    emitter.on('newListener', this.#onChange).on('removeListener', this.#onChange);
    this.#arrange();
  }

  stop(): void {
    this.#isStopped = true;
    emitter.off('newListener', this.#onChange).off('removeListener', this.#onChange);
    for (const [event, own] of this.#own) emitter.off(event, own).off(event, own);
  }

  /** Node raises no error before the microtasks have run. */
  readonly #onChange = (event: string): void => {
    if (this.#isArranging || !EVENTS.includes(event)) return;
    this.#isArranging = true;
    void Promise.resolve().then(() => this.#isStopped || this.#arrange());
  };

  #arrange(): void {
    this.#isArranging = true;
    for (const [event, own] of this.#own) {
      const others = (emitter.rawListeners(event) as Listener[]).filter((listener) => listener !== own);
      emitter.removeAllListeners(event).on(event, own);
      for (const other of others)
        emitter.on(event, ERROR_EVENTS.includes(event) ? this.#front(other) : other);
    }
    this.#isArranging = false;
  }

  /** Node takes a function with a `listener` for that listener, so whoever added it can still remove it. */
  #front(raw: Listener & { listener?: Listener }): Listener {
    if (this.#fronts.has(raw)) return raw;
    const front: Listener = (...args) => {
      if (this.#isStopped || !this.claimant.owns()) raw.apply(process, args);
    };
    this.#fronts.add(front);
    return Object.assign(front, { listener: raw.listener ?? raw });
  }
}
