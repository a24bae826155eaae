import { Extension } from '../definitions/extension';
import type { Definition, Dependency } from '../definitions/fixture';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { FixtureStep, Graph } from './graph';
import type { Level } from './level';

/** A name in a hook that was declared with an extended `test`. */
export interface HookDependency extends Dependency {
  readonly extension?: Extension | undefined;
}

/** Every name that these lead to, as seen from a level. */
function closure(level: Level, dependencies: readonly Dependency[]): Set<string> {
  const names = new Set(dependencies.map(({ name }) => name));
  for (const name of names) {
    for (const { definition } of level.candidates(name)) {
      for (const needed of definition.dependencies) names.add(needed.name);
      if (!definition.dependencies.some((needed) => needed.name === name)) break;
    }
  }
  return names;
}

/**
 * The level that a test sees. An each-hook shares the test's values, so where the test's own extension
 * defines a name, the hook gets that. What else the hook needs of its extension is lent to the test.
 */
export function levelWithHooks(
  block: Level,
  extension: Extension | undefined,
  hookDependencies: readonly HookDependency[],
): Level {
  const level = block.extendedBy(extension);
  const foreign = hookDependencies.filter((asked) => asked.extension && asked.extension !== extension);
  if (foreign.length === 0) return level;

  const lent = new Set<Definition>();
  for (const asked of foreign) {
    const ofHook = block.extendedBy(asked.extension);
    for (const name of closure(ofHook, [asked])) {
      if (level.candidates(name).some((seen) => seen.level.extension)) continue;
      for (const found of ofHook.candidates(name).toReversed())
        if (found.level === ofHook) lent.add(found.definition);
    }
  }
  if (lent.size === 0) return level;
  return block.extendedBy(new Extension([...lent, ...(extension?.definitions ?? [])], [...lent]));
}

/**
 * Throws if a fixture that is lent for one hook would reach the test, or another hook, which means something else
 * by its name. `dependencies` are all of the test's, and `graphOf` resolves some of them.
 */
export function checkLent(
  level: Level,
  dependencies: readonly HookDependency[],
  graphOf: (dependencies: readonly Dependency[]) => Graph,
  site: Site,
): void {
  const lent = level.extension?.lent ?? [];
  const extensions = new Set(dependencies.map(({ extension }) => extension));
  for (const extension of extensions) {
    // A hook of a longer chain overrides for the others, as a test of it would.
    const longer = [...extensions].filter((other) =>
      extension?.definitions.every((definition) => other?.definitions.includes(definition)),
    );
    const isStranger = ({ name, definition, depth }: FixtureStep): boolean =>
      depth === 0 &&
      lent.includes(definition) &&
      level.written.candidates(name)[0]?.definition !== definition &&
      !longer.some((other) => other?.definitions.includes(definition));
    const own = dependencies.filter((asked) => asked.extension === extension);
    const step = graphOf(own).steps.find((each) => each.kind === 'fixture' && isStranger(each));
    if (step?.kind !== 'fixture') continue;
    const { definition } = step;
    const hook =
      dependencies.find((asked) => asked.extension?.definitions.includes(definition))?.site ?? site;
    throw new UsageError(
      `A hook (${String(hook)}) needs fixture "${step.name}" (${String(definition.site)}), and this test or another ` +
        'of its hooks needs that name too, but was declared with a test that lacks that fixture. A name has one ' +
        'value in a test: declare them with the same test, or move the hook into a describe of its own.',
      hook,
    );
  }
}
