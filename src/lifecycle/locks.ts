import type { Definition } from '../definitions/fixture';
import type { Lock } from '../definitions/lock';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Case } from '../planning/case';
import type { FixtureStep, Step } from '../planning/graph';

const ofSteps = new WeakMap<readonly Step[], readonly Lock[]>();

/** The locks of some fixtures and marks, one for each name. It is shared only if every claim is. */
export function locksOf(steps: readonly Step[], marked: readonly Lock[]): readonly Lock[] {
  let locks = ofSteps.get(steps);
  if (!locks)
    ofSteps.set(
      steps,
      (locks = steps.flatMap((step) => (step.kind === 'fixture' ? step.definition.locks : []))),
    );
  if (locks.length + marked.length === 0) return locks;
  const byName = new Map<string, Lock>();
  for (const lock of [...locks, ...marked])
    if (byName.get(lock.name)?.shared !== false) byName.set(lock.name, lock);
  return [...byName.values()];
}

/** The first lock of a step that `held` does not cover. */
function missingLock(step: FixtureStep, held: readonly Lock[]): Lock | undefined {
  return step.definition.locks.find(
    ({ name, shared }) => !held.some((lock) => lock.name === name && (shared || !lock.shared)),
  );
}

const needs = (step: FixtureStep, { name }: Lock): string =>
  `Fixture "${step.name}" (${String(step.definition.site)}) needs the lock "${name}"`;

/** A test or hook takes all its locks at once, which rules out a deadlock. So `request.get` cannot add one. */
export function refuseUnheld(step: Step, held: readonly Lock[], subject: string, site: Site): void {
  const missing = step.kind === 'fixture' && missingLock(step, held);
  if (!missing) return;
  throw new UsageError(
    `${needs(step, missing)}, but ${subject} asks for it through request.get(), after its locks were taken. ` +
      `Name the fixture there, or add mark.lock('${missing.name}').`,
    site,
  );
}

/** The same for a case, which holds the `marked` locks and those of its fixtures. */
export function refuseUnlocked(step: Step, marked: readonly Lock[], of: Case): void {
  refuseUnheld(step, locksOf(of.graph.steps, marked), of.subject, of.test.site);
}

/** A `worker` or `session` fixture serves any test, so it can count only on the locks of `own`, its own steps. */
export function refuseUnlockedInWide(step: Step, own: readonly Step[], asker: Definition): void {
  const missing = step.kind === 'fixture' && missingLock(step, locksOf(own, []));
  if (!missing) return;
  throw new UsageError(
    `${needs(step, missing)}, but ${asker.scope} fixture "${asker.name}" asks for it through request.get(), so its tests ` +
      `would not hold that. Name the fixture in the first parameter of "${asker.name}", or give that the same lock.`,
    asker.site,
  );
}
