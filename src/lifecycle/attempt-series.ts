import { types } from 'node:util';
import { blame, Failure } from '../container/failure';
import { withinLimit } from '../container/time-limit';
import { isExpected } from '../definitions/outcome';
import { isObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';
import { isThenable, type Work } from '../definitions/work';
import type { Case } from '../planning/case';
import type { RetryRule } from '../planning/running-marks';
import type { Suite } from './suite';
import { type AttemptError, judge, type Verdict } from './verdict';

export type NextStep = { readonly delay: number; readonly isRetry: boolean } | { readonly final: Verdict };

export function messageOf(error: unknown): string {
  const { message } = (isObject(error) ? error : {}) as Partial<Error>;
  return typeof message === 'string' ? message : typeof error === 'string' ? error : show(error);
}

function isErrorClass(fn: object): boolean {
  if (/^class\b/.test(Function.prototype.toString.call(fn))) return true;
  const { prototype } = fn as { prototype?: Partial<Error> };
  return typeof prototype?.message === 'string';
}

function* accepts(filter: unknown, error: unknown, limit: number): Work<boolean> {
  if (typeof filter === 'string') return messageOf(error).includes(filter);
  if (types.isRegExp(filter)) {
    const { name = '' } = (isObject(error) ? error : {}) as Partial<Error>;
    return [messageOf(error), `${name}: ${messageOf(error)}`].some((text) => text.search(filter) >= 0);
  }
  if (isErrorClass(filter as object)) return isExpected(error, filter);
  const answer = (filter as (error: unknown) => unknown)(error);
  const remedy = "Make it finish, or raise the test's time limit.";
  return Boolean(isThenable(answer) ? yield withinLimit(answer, limit, remedy) : answer);
}

/** Whether a rule covers a failure. It must accept every error, since a pass would drop them all. */
export function* isRetried({ on }: RetryRule, errors: readonly unknown[], limit: number): Work<boolean> {
  for (const error of errors) {
    if (error instanceof UsageError) return false;
    let isAccepted = on.length === 0;
    for (const filter of on) isAccepted ||= yield* accepts(filter, error, limit);
    if (!isAccepted) return false;
  }
  return true;
}

/** The attempts of a case that is retried or repeated. Each repetition has the retries to itself. */
export class AttemptSeries {
  #retries = 0;
  #repetitions = 0;
  /** The failures of the present repetition. They count unless a retry comes to an outcome. */
  #retried: AttemptError[] = [];
  #failedRepetitions = 0;
  readonly #failures = new Map<string, AttemptError>();
  #expectedFailure: Verdict | undefined;
  #flaky: string | undefined;
  readonly #fromOutside: unknown[] = [];

  constructor(
    private readonly suite: Suite,
    private readonly of: Case,
    private readonly retry: RetryRule | undefined,
    private readonly repeat: number,
    private readonly limit: number,
    /** How `on` gets to see what the test runner has failed an attempt with. */
    private readonly toError: (thrown: unknown) => unknown,
  ) {}

  /** Takes an error that no attempt can mend, and that may come between two. */
  failFromOutside(error: unknown): void {
    this.#fromOutside.push(error);
  }

  /** Takes the verdict of an attempt. `isFinal` says that another would meet the same errors. */
  *after(given: Verdict, isFinal = false): Work<NextStep> {
    let verdict = given;
    const missed = this.#fromOutside.filter((error) => !given.errors.includes(Failure.unwrap(error)));
    if (missed.length > 0)
      verdict = failed([
        ...given.faults,
        ...missed.map((error) => ({ error, kind: 'inexcusable' as const })),
      ]);
    const mayGoOn = !isFinal && this.#fromOutside.length === 0 && !this.suite.isInterrupted;
    if (verdict.status === 'failed' && mayGoOn && this.retry && this.#retries < this.retry.times) {
      try {
        const causes = verdict.faults.filter(({ kind }) => kind !== 'consequent');
        const errors = (causes.length > 0 ? causes : verdict.faults).map(({ error }) =>
          this.toError(Failure.unwrap(error)),
        );
        if (yield* isRetried(this.retry, errors, this.limit)) {
          this.#retries++;
          this.#retried.push(...verdict.faults);
          return { delay: this.retry.delay, isRetry: true };
        }
      } catch (thrown) {
        const error = blame('The `on` function of mark.retry failed', thrown, this.of.test.site);
        verdict = failed([...verdict.faults, { error, kind: 'inexcusable' }]);
      }
    }

    const isSkipped = verdict.status === 'skipped' && !verdict.xfail;
    if (verdict.status === 'skipped' && this.#retried.length > 0) verdict = failed(this.#retried);
    this.#endRepetition(verdict);
    if (mayGoOn && !isSkipped && this.#repetitions < this.repeat) return { delay: 0, isRetry: false };
    return { final: this.#settle(verdict) };
  }

  #endRepetition(verdict: Verdict): void {
    const [first] = this.#retried;
    if (verdict.status === 'passed' && first) this.#flaky ??= messageOf(Failure.unwrap(first.error));
    if (verdict.xfail === 'failed') this.#expectedFailure = verdict;
    if (verdict.status === 'failed') this.#failedRepetitions++;
    verdict.faults.forEach((fault) => {
      const { stack } = (isObject(fault.error) ? fault.error : {}) as { stack?: unknown };
      const text = `${messageOf(fault.error)}\0${typeof stack === 'string' ? /\n\s+at .*/.exec(stack)?.[0] : ''}`;
      if (!this.#failures.has(text)) this.#failures.set(text, fault);
    });
    this.#repetitions++;
    this.#retries = 0;
    this.#retried = [];
  }

  #settle(last: Verdict): Verdict {
    const { suite, of } = this;
    let final = this.#expectedFailure ?? last;
    if (this.#failures.size > 0) final = this.repeat > 1 ? failed([...this.#failures.values()]) : last;
    suite.settle(of, final);
    if (final.status === 'failed' && this.#repetitions > 1) {
      const text = `Test "${of.name}" failed in ${this.#failedRepetitions} of ${this.#repetitions} repetitions.`;
      suite.host.note({ kind: 'warning', text });
    } else if (final.status !== 'failed' && this.#flaky !== undefined) suite.noteFlaky(of, this.#flaky);
    return final;
  }
}

const failed = (faults: readonly AttemptError[]): Verdict =>
  judge(
    faults.map((fault) => ({ ...fault, kind: 'inexcusable' })),
    undefined,
  );
