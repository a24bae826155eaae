import { Extension } from '../definitions/extension';
import type { Definition, Dependency } from '../definitions/fixture';
import { UsageError } from '../definitions/usage-error';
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

function withConflict(definition: Definition, { site }: Dependency): Definition {
  const problem = new UsageError(
    `A hook (${String(site)}) needs fixture "${definition.name}" (${String(definition.site)}), and this test needs ` +
      'that name too, but was declared with a test that lacks that fixture. A name has one value in a test: ' +
      'declare both with the same test, or move the hook into a describe of its own.',
    site,
  );
  return { ...definition, problem };
}

/**
 * The level that a test sees. An each-hook shares the test's values, so where the test's own extension
 * defines a name, the hook gets that. What else the hook needs of its extension is lent to the test.
 */
export function levelForTest(
  block: Level,
  extension: Extension | undefined,
  dependencies: readonly Dependency[],
  hookDependencies: readonly HookDependency[],
): Level {
  const level = block.extendedBy(extension);
  const foreign = hookDependencies.filter((asked) => asked.extension && asked.extension !== extension);
  if (foreign.length === 0) return level;

  const own = extension?.definitions ?? [];
  const needed = closure(level, [...level.autouse.map(({ name }) => ({ name })), ...dependencies]);
  const lent = new Map<Definition, Definition>();
  for (const asked of foreign) {
    const ofHook = block.extendedBy(asked.extension);
    for (const name of closure(ofHook, [asked])) {
      const meant = ofHook.candidates(name);
      const seen = level.candidates(name)[0];
      if (seen?.level.extension) continue;
      const differs = needed.has(name) && seen?.definition !== meant[0]?.definition;
      for (const { definition } of meant.filter((found) => found.level === ofHook).reverse())
        lent.set(definition, differs ? withConflict(definition, asked) : definition);
    }
  }
  if (lent.size === 0) return level;
  const added = [...lent.values()];
  return block.extendedBy(new Extension([...added, ...own], added));
}
