import { setImmediate as nextTick } from 'node:timers/promises';
import type { Circus } from '@jest/types';
import { Failure } from '../container/failure';
import { Instance } from '../container/instance';
import { EarlyEnd } from '../definitions/outcome';
import { runningCode } from '../definitions/running-code';
import { Site } from '../definitions/site';
import type { Work } from '../definitions/work';
import type { ExpectState } from '../internals/expect-state';
import { type StrayEvent, takeUnownedRejections, withdraw } from '../internals/stray-errors';
import type { Suite } from '../lifecycle/suite';
import { JestAttempt } from './jest-attempt';
import type { Entry } from './tree';

/** Records an error with its owner. */
type Delivery = () => void;

/**
 * Gives every uncaught error and unhandled rejection of a file to its owner: the attempt whose code raised it
 * while that attempt lasts, and otherwise the file. Jest's own choice differs between versions, and can fall on
 * a test that is skipped, expected to fail or over. A file that uses nothing of this package is left to Jest.
 */
export class ErrorRoutes {
  /** Set while a `beforeAll` or `afterAll` runs, whose errors are Jest's to place. */
  isInBlockHook = false;
  #isEngaged = false;
  #isClosed = false;
  /** As in Jest 30, a rejection is forgiven if it is handled before its owner ends. */
  readonly #rejections = new Map<Promise<unknown>, { owner: object | undefined; deliver: Delivery }>();

  constructor(
    private readonly suite: Suite,
    private readonly state: Circus.State,
    private readonly expectState: ExpectState,
    private readonly attemptOf: (entry: Entry) => JestAttempt | undefined,
  ) {}

  get #isActive(): boolean {
    return !this.#isClosed && (this.#isEngaged || this.suite.hasFixtures);
  }

  engage(): void {
    this.#isEngaged = true;
  }

  /** As the run starts: rows functions and hooks may have left rejections. */
  open(): void {
    if (!this.#isActive) return;
    for (const [promise, error] of takeUnownedRejections(this.state))
      this.#rejections.set(promise, { owner: undefined, deliver: () => this.#toFile(error, undefined) });
  }

  route(event: StrayEvent): void {
    if (!this.#isActive) return;
    const { currentTestIdentity } = this.expectState.main;
    const entry = currentTestIdentity ? currentTestIdentity() : this.state.currentlyRunningTest;
    const blamed = entry ? this.attemptOf(entry) : undefined;
    // Where Jest does not follow async contexts, a managed attempt marks its own.
    const owner = runningCode()?.owner ?? (currentTestIdentity ? blamed : undefined);
    if (owner ? owner === blamed && !blamed.isManaged : this.isInBlockHook && !entry) return;
    if (!owner && blamed && !blamed.isManaged) return;

    withdraw(event, this.state, entry);
    const error: unknown = event.error;
    const isLive = owner instanceof JestAttempt && !owner.attempt.isOver;
    const deliver = isLive
      ? owner.deliveryOf(error)
      : (): void => this.#toFile(error, owner ?? (currentTestIdentity ? entry : undefined));
    if (event.promise) this.#rejections.set(event.promise, { owner: isLive ? owner : undefined, deliver });
    else deliver();
  }

  forgive(promise: Promise<unknown>): void {
    this.#rejections.delete(promise);
  }

  /** Delivers the rejections of one attempt, or all. */
  flush(attempt?: JestAttempt): void {
    if (this.#rejections.size === 0) return;
    for (const [promise, { owner, deliver }] of this.#rejections) {
      if (attempt && owner !== attempt) continue;
      this.#rejections.delete(promise);
      deliver();
    }
  }

  /** After the last teardown. Node raises a rejection only once the present tick is over. */
  *close(): Work {
    if (this.#isActive) yield nextTick();
    this.flush();
    this.#isClosed = true;
  }

  #toFile(error: unknown, owner: object | null | undefined): void {
    if (owner instanceof Instance) {
      const { name, definition } = owner.spec;
      const heading = `Fixture "${name}" (${String(definition.site)}) left an error that nothing caught`;
      return this.suite.report(new Failure(heading, error, definition.site));
    }
    const name = owner instanceof JestAttempt ? owner.attempt.of.title : (owner as Entry | undefined)?.name;
    if (name === undefined || error instanceof EarlyEnd) return this.suite.report(error);
    const heading = `Test "${name}" or one of its fixtures left an error that came after it had ended`;
    this.suite.report(new Failure(heading, error, Site.builtIn));
  }
}
