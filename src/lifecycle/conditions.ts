import { blame } from '../container/failure';
import type { Lease } from '../container/lease';
import { withinLimit } from '../container/time-limit';
import { originOf } from '../definitions/mark';
import { isThenable, type Work } from '../definitions/work';
import type { Case } from '../planning/case';
import type { Conditional } from '../planning/mark-set';

/** Whether the condition of a `skipif` or `xfail` holds. Only the fixtures that it names are set up. */
export function* holds(
  { mark, condition, dependencies }: Conditional,
  of: Case,
  lease: () => Lease,
  limit: number,
): Work<boolean> {
  if (typeof condition === 'boolean') return condition;
  yield* lease().acquireNamed(dependencies);
  try {
    const answer = condition.call(undefined, lease().argumentsFor(dependencies));
    const remedy = "Make it finish, or raise the test's time limit.";
    return Boolean(isThenable(answer) ? yield withinLimit(answer, limit, remedy) : answer);
  } catch (error) {
    const site = originOf(mark)?.site ?? of.test.site;
    throw blame(`The condition of mark.${mark.name} at ${String(site)} failed`, error, site);
  }
}
