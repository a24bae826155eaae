import { blame } from '../container/failure';
import { Scope } from '../container/scope';
import { withinLimit } from '../container/time-limit';
import { isObject } from '../definitions/plain-data';
import type { UserFunction } from '../definitions/signature';
import { isThenable, wait, type Work } from '../definitions/work';
import { type Axis, MAX_CASES, readRows } from '../planning/axis';
import type { Case } from '../planning/case';
import type { Suite } from './suite';
import { TestView } from './views';

async function readLater(given: unknown, isOver: () => boolean): Promise<unknown> {
  const source = await given;
  if (!isObject(source) || !(Symbol.asyncIterator in source)) return source;
  const rows: unknown[] = [];
  for await (const row of source as AsyncIterable<unknown>) {
    if (rows.push(row) > MAX_CASES || isOver()) break;
  }
  return rows;
}

/** Computes an axis's rows. Test-scoped fixtures go down right after; wider ones stay up for the tests. */
export function* callRows(suite: Suite, axis: Axis, context: Case): Work<readonly unknown[]> {
  const { source, dependencies, subject, site } = axis;
  const timeout = context.timeout ?? suite.host.defaultTimeout;
  const node = new TestView(context, suite.path, suite.realm);
  const scope = new Scope(suite.surroundings, { node, report: (error) => suite.report(error) });
  const lease = suite.lease(scope, context, { site, timeout, retry: false });
  const forget = suite.guard({ tearDown: () => scope.close(), abort: (reason) => scope.abort(reason) });
  let isOver = false;
  try {
    yield* lease.acquire(context.graph.steps);
    const call = (): unknown => (source as UserFunction).call(undefined, lease.argumentsFor(dependencies));
    let rows = typeof source === 'function' ? lease.within(call) : source;
    if (isThenable(rows) || (isObject(rows) && Symbol.asyncIterator in rows)) {
      const remedy = 'Make it finish, or raise the time limit of the test or fixture.';
      rows = yield* wait(
        withinLimit(
          readLater(rows, () => isOver),
          axis.timeout ?? timeout,
          remedy,
        ),
      );
    }
    // A copy, since a teardown may empty the array that a fixture handed out.
    return [...readRows(rows, subject, site)];
  } catch (error) {
    scope.abort(error as Error);
    throw blame(`The rows function of ${subject} at ${String(site)} failed`, error, site);
  } finally {
    isOver = true;
    yield* scope.close();
    lease.end();
    forget();
  }
}
