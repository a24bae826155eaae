import { isEngineError } from '../container/failure';
import { EarlyEnd } from '../definitions/outcome';
import type { UserFunction } from '../definitions/signature';
import { UsageError } from '../definitions/usage-error';
import { isThenable } from '../definitions/work';
import type { Attempt } from '../lifecycle/attempt';
import { callAround } from '../lifecycle/call-hook';
import { SubtestFailure } from '../lifecycle/subtests';
import type { Case } from '../planning/case';
import { type Callee, callToEnd, toCallee } from '../internals/invoke';
import type { WrittenTest } from './tree';

export const takesFixtures = ({ test, marks }: Case): boolean =>
  (test as WrittenTest).signature.kind === 'names' && !marks.optsOut;

/** Whether there is more to a body's outcome than what it throws. */
export const isWatched = ({ test, graph }: Case): boolean =>
  test.level.hooksNamed('call').length > 0 || graph.names.includes('subtests');

/** The function to call for a test: with its fixtures, inside its `call` hooks, and waiting for its subtests. */
export function bodyOf(attempt: Attempt, fn: UserFunction, isFailing: boolean): Callee {
  const { of } = attempt;
  const { signature, dependencies, site } = of.test as WrittenTest;
  const fixtures = takesFixtures(of) ? (): object => attempt.fixtures.argumentsFor(dependencies) : undefined;
  const own = toCallee(fn, signature, site, fixtures);
  if (isWatched(of)) return { takesDone: false, call: (self) => callWatched(attempt, own, self, isFailing) };
  return isFailing ? withLateSubtests(attempt, keepingEngineErrors(attempt, own)) : own;
}

/** Records every error as it comes, and throws the first, so that Jest and environments hear of the failure. */
async function callWatched(attempt: Attempt, own: Callee, self: unknown, isFailing: boolean): Promise<void> {
  const errors: unknown[] = [];
  const body = async (): Promise<void> => {
    try {
      await callToEnd(own, self);
    } finally {
      await attempt.startedSubtests?.settle();
    }
  };
  await callAround(attempt.of.test.level.hooksNamed('call'), attempt.node, body, (error, isOfHook) => {
    errors.push(error);
    if (isOfHook && !(error instanceof EarlyEnd)) attempt.report(error);
    // After a time-out Jest drops the body's error too.
    else if (attempt.isRunning && (!isFailing || isEngineError(error))) attempt.fail(error, 'excusable');
  });
  throwFirst(attempt, errors, isFailing);
}

/** Throws the first of the body's `errors`, or else the first failure of a subtest. */
function throwFirst(attempt: Attempt, errors: unknown[], isFailing: boolean): void {
  if (isFailing) errors.push(...attempt.takeSubtestFailures());
  errors.push(...attempt.faults.flatMap(({ error }) => (error instanceof SubtestFailure ? error : [])));
  if (errors.length > 0) throw errors[0];
}

/** `test.failing` makes a pass of any error, but that must not hold for a fixture's error or a skip. */
function keepingEngineErrors(attempt: Attempt, { takesDone, call }: Callee): Callee {
  const keep = (error: unknown): unknown => {
    if (isEngineError(error)) attempt.fail(error, 'excusable');
    return error;
  };
  const rethrow = (error: unknown): never => {
    throw keep(error);
  };
  return {
    takesDone,
    call(self, done): unknown {
      const passOn = (reason: unknown): unknown => (done as UserFunction)(keep(reason));
      try {
        const result = call(self, takesDone ? passOn : undefined);
        return isThenable(result) ? result.then(undefined, rethrow) : result;
      } catch (error) {
        return rethrow(error);
      }
    },
  };
}

/** For `test.failing`, whose body may turn out to have subtests, by way of `request.get`. */
function withLateSubtests(attempt: Attempt, { takesDone, call }: Callee): Callee {
  const end = async (...errors: unknown[]): Promise<void> => {
    await attempt.startedSubtests?.settle();
    throwFirst(attempt, errors, true);
  };
  return {
    takesDone,
    call(self, done): unknown {
      const finish = done as (reason?: unknown) => unknown;
      const passOn = (reason: unknown): unknown =>
        attempt.startedSubtests
          ? void (reason ? end(reason) : end()).then(() => finish(), finish)
          : finish(reason);
      try {
        const result = call(self, takesDone ? passOn : undefined);
        if (takesDone) return result;
        if (isThenable(result)) return result.then(() => end(), end);
        return attempt.startedSubtests && result === undefined ? end() : result;
      } catch (error) {
        if (!attempt.startedSubtests) throw error;
        return takesDone ? void end(error).catch(finish) : end(error);
      }
    },
  };
}

const FIRST_PARAMETER = /^(?:async\s*)?(?:(?:function\b\s*\*?\s*)?[\w$]*\s*\(\s*([\w$]+)|([\w$]+)\s*=>)/;

/** For a function that has timed out: the likely cause, if its plain parameter was meant to be a fixture. */
export function mistakenDone(fn: UserFunction, { test }: Case, hasFixtures: boolean): UsageError | undefined {
  const source = Function.prototype.toString.call(fn);
  const [head = '', inParentheses, bare] = FIRST_PARAMETER.exec(source) ?? [];
  const name = inParentheses ?? bare;
  if (!name) return undefined;
  const isFixture = test.level.names.includes(name);
  const uses = source
    .slice(head.length)
    .match(new RegExp(`(?<![\\w$.])${name.replaceAll('$', '\\$&')}\\b\\s*(\\.\\w+)?`, 'g'));
  const mayCallIt = uses?.some((use) => !use.includes('.') || /\.(call|apply|bind|fail)$/.test(use));
  if (!isFixture && (mayCallIt || (!hasFixtures && /^_*(done|cb|callback|next)$/i.test(name))))
    return undefined;
  return new UsageError(
    `Jest takes the plain parameter "${name}" for its done callback, and waited for a call. To get fixtures, ` +
      `destructure the parameter: ({ ${isFixture ? name : 'name'} }) => ... If it needs neither, remove it.`,
    test.site,
  );
}
