import { Failure, isEngineError } from '../container/failure';
import { combine, isGenerator } from '../definitions/context-manager';
import { EarlyEnd } from '../definitions/outcome';
import { runningCode, runStep, type Step } from '../definitions/running-code';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import type { Note } from './report';

export interface SubtestRecord {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly unknown[];
}

export interface SubtestsOwner {
  /** Takes an error that fails the test at its end. */
  failLater(error: unknown): void;
  noteStep(kind: Note['kind'], reason: string, step: string): void;
}

/** The steps of one attempt that fail it without ending it. */
export class Subtests {
  readonly records: SubtestRecord[] = [];
  readonly #running = new Set<Promise<unknown>>();

  constructor(private readonly owner: SubtestsOwner) {}

  /** The value of the fixture. */
  readonly api = { test: (name: unknown, fn: unknown): Promise<void> => this.#start(name, fn) };

  get isRunning(): boolean {
    return this.#running.size > 0;
  }

  /** Waits for the steps that the test did not await. */
  async settle(): Promise<void> {
    while (this.isRunning) await Promise.all(this.#running);
  }

  #start(name: unknown, fn: unknown): Promise<void> {
    if (typeof name !== 'string' || typeof fn !== 'function') {
      throw new UsageError(
        `subtests.test() takes a name and a function, but got ${show(name)} and ${show(fn)}.`,
      );
    }
    if (fn.length > 0) {
      throw new UsageError(
        `The function of subtest "${name}" has a parameter, but gets no fixtures and no done. Name fixtures in the test, and return a promise.`,
      );
    }
    const outer = runningCode()?.step;
    const step: Step = {
      name: outer?.name ? `${outer.name} › ${name}` : name,
      expectsFailure: false,
      heldBack: [],
    };
    const running: Promise<void> = this.#run(step, fn as () => unknown, Site.here()).finally(() =>
      this.#running.delete(running),
    );
    this.#running.add(running);
    return running;
  }

  async #run(step: Step, fn: () => unknown, site: Site): Promise<void> {
    const { name, heldBack } = step;
    let end: EarlyEnd | undefined;
    try {
      if (isGenerator(await runStep(step, fn)))
        throw new UsageError('A subtest cannot be a generator, which would never run. Make it async.', site);
    } catch (error) {
      if (error instanceof EarlyEnd) end = error;
      else heldBack.push(error);
    }
    const errors = step.heldBack.splice(0);
    step.hasEnded = true;
    const status = errors.length > 0 ? 'failed' : end ? 'skipped' : 'passed';
    this.records.push({ name, status, errors });
    if (errors.length > 0) this.owner.failLater(new SubtestFailure(name, errors, site));
    else if (end) this.owner.noteStep(end.kind === 'skip' ? 'skipped' : 'xfailed', end.reason, name);
  }
}

export class SubtestFailure extends Failure {
  /** False if a fixture or a usage error is behind it, which `test.failing` must not make a pass of. */
  readonly isOfTheTest: boolean;

  constructor(name: string, errors: unknown[], site: Site) {
    super(`Subtest "${name}" failed`, combine(errors), site);
    this.isOfTheTest = !errors.some(isEngineError);
  }
}
