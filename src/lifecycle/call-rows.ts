import { blame } from '../container/failure';
import type { Lease, Limits, Requester } from '../container/lease';
import { Scope, type Surroundings } from '../container/scope';
import { withinLimit } from '../container/time-limit';
import type { Lock } from '../definitions/lock';
import { isObject } from '../definitions/plain-data';
import type { UserFunction } from '../definitions/signature';
import { isThenable, wait, type Work } from '../definitions/work';
import { type Axis, readRows } from '../planning/axis';
import type { Case } from '../planning/case';
import type { ComputedRows } from '../planning/planner';
import { RowList } from '../planning/row-list';
import { locksOf, refuseUnheld } from './locks';
import { TestView } from './views';

/** What a rows function needs of its file. */
interface RowsHost {
  readonly path: string;
  readonly surroundings: Surroundings;
  readonly host: { readonly defaultTimeout: number };
  report(error: unknown): void;
  rulesOf(of: Case): { readonly locks: readonly Lock[] };
  lock(locks: readonly Lock[]): Work<() => void>;
  lease(scope: Scope, requester: Requester, limits: Limits): Lease;
  guard(open: { tearDown(): Work; abort(reason: Error): void }): () => void;
}

async function readLater(given: unknown, { subject, site }: Axis, isOver: () => boolean): Promise<unknown> {
  const source = await given;
  if (!isObject(source) || !(Symbol.asyncIterator in source)) return source;
  const list = new RowList(subject, site);
  for await (const row of source as AsyncIterable<unknown>) {
    if (isOver()) break;
    list.add(row);
  }
  return list.rows;
}

function* read(axis: Axis, lease: Lease, timeout: number): Work<readonly unknown[]> {
  const { source, dependencies, subject, site } = axis;
  const call = (): unknown => (source as UserFunction).call(undefined, lease.argumentsFor(dependencies));
  let rows = typeof source === 'function' ? lease.within(call) : source;
  if (isThenable(rows) || (isObject(rows) && Symbol.asyncIterator in rows)) {
    const remedy = 'Make it finish, or raise the time limit of the test or fixture.';
    let isOver = false;
    try {
      const reading = readLater(rows, axis, () => isOver);
      rows = yield* wait(withinLimit(reading, axis.timeout ?? timeout, remedy));
    } finally {
      isOver = true;
    }
  }
  // A copy, since a teardown may empty the array that a fixture handed out.
  return [...readRows(rows, subject, site)];
}

/** Computes an axis's rows. Test-scoped fixtures go down right after; wider ones stay up for the tests. */
export function* callRows(suite: RowsHost, axis: Axis, context: Case): Work<ComputedRows> {
  const { source, subject, site } = axis;
  const timeout = context.timeout ?? suite.host.defaultTimeout;
  let node: TestView | undefined;
  const scope = new Scope(suite.surroundings, {
    get node(): TestView {
      return (node ??= new TestView(context, suite.path, suite.surroundings.realm));
    },
    report: (error) => suite.report(error),
  });
  let locks: readonly Lock[] = [];
  let release: (() => void) | undefined;
  const checkLate: Limits['checkLate'] = (step) =>
    refuseUnheld(step, locks, `the rows function of ${subject}`, site);
  const lease = suite.lease(scope, context, { site, timeout, retry: false, checkLate });
  const forget = suite.guard({ tearDown: () => scope.close(), abort: (reason) => scope.abort(reason) });
  let outcome: ComputedRows['outcome'];
  try {
    if (context.graph.steps.length > 0) locks = locksOf(context.graph.steps, suite.rulesOf(context).locks);
    release = yield* suite.lock(locks);
    yield* lease.acquire(context.graph.steps);
    outcome = { items: yield* read(axis, lease, timeout) };
  } catch (error) {
    scope.abort(error as Error);
    outcome = { error: blame(`The rows function of ${subject} at ${String(site)} failed`, error, site) };
  }
  const readsTheSame = lease.readsSoFar();
  const hasReadNode = node !== undefined;
  yield* scope.close();
  lease.end();
  forget();
  release?.();

  // Under another time limit, what has failed may succeed.
  const needsSameLimit = 'error' in outcome && typeof source === 'function';
  return {
    outcome,
    holdsFor: (other) =>
      !hasReadNode && !(needsSameLimit && other.timeout !== context.timeout) && readsTheSame(other),
  };
}
