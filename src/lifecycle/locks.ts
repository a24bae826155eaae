import type { Lock } from '../definitions/lock';
import { UsageError } from '../definitions/usage-error';
import type { Case } from '../planning/case';
import type { Step } from '../planning/graph';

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

/** A test takes all its locks at once, which rules out a deadlock. So `request.get` cannot add one. */
export function refuseUnlocked(step: Step, marked: readonly Lock[], of: Case): void {
  if (step.kind !== 'fixture' || step.definition.locks.length === 0) return;
  const held = locksOf(of.graph.steps, marked);
  const missing = step.definition.locks.find(
    ({ name, shared }) => !held.some((lock) => lock.name === name && (shared || !lock.shared)),
  );
  if (!missing) return;
  throw new UsageError(
    `Fixture "${step.name}" (${String(step.definition.site)}) needs the lock "${missing.name}", but ${of.subject} asks for it ` +
      `through request.get(), after its locks were taken. Name the fixture in the test, or add mark.lock('${missing.name}').`,
    of.test.site,
  );
}
