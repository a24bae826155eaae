import type { Definition } from '../definitions/fixture';
import { didYouMean } from '../definitions/nearest';
import type { Case } from './case';
import type { Level } from './level';

/** A warning for each name in the `test.use` calls that overrides nothing, and that no case needs. */
export function* idleOverrides(
  homes: ReadonlyMap<Definition, Level>,
  cases: readonly Case[],
): Iterable<string> {
  for (const [definition, home] of homes) {
    const { name, usedWith, site } = definition;
    if (!usedWith || usedWith.includes(name)) continue;
    const under = cases.filter(({ test }) => test.level.isWithin(home));
    const isMeant = ({ test, graph }: Case): boolean =>
      graph.names.includes(name) || test.level.candidates(name).some((found) => !found.definition.usedWith);
    if (under.length === 0 || under.some(isMeant)) continue;
    const hint = didYouMean(
      name,
      [...usedWith, ...home.names].filter((known) => known !== name),
    );
    yield (
      `test.use() sets "${name}" (${String(site)}), which overrides no fixture, and which no test names.` +
      (hint || ' Remove it, or add it with test.extend.')
    );
  }
}
