import { termsOf } from '../definitions/expression';
import { BUILT_IN_MARKS } from '../planning/mark-rules';
import { RUNNING_MARKS } from '../planning/running-marks';
import { hasKeyword } from '../planning/selection';
import type { KnownNames } from './report';
import type { Suite } from './suite';

export function fixtureNames({ file, registry }: Suite): string[] {
  return [...file.names, ...Array.from(registry.homes.keys(), ({ name }) => name)];
}

/** What a file has of the names that a run's inputs can mention. Only the whole run can tell that one is wrong. */
export function knownNames(suite: Suite): KnownNames {
  const { settings, registry, results } = suite;
  const { cases } = results;
  const known: KnownNames = { options: [...registry.options.keys()] };
  if (settings.nofixtures.length > 0) known.fixtures = fixtureNames(suite);
  if (settings.marks) {
    const markSets = [...new Set(cases.map(({ marks }) => marks))];
    const axes = [...new Set(cases.flatMap(({ choices }) => choices.map(({ axis }) => axis)))];
    known.usedMarks = [...new Set(markSets.flatMap(({ closest }) => closest.map(({ name }) => name)))];
    // A mark with the name of a fixture configures it, and needs no declaration.
    known.declaredMarks = [
      ...BUILT_IN_MARKS.keys(),
      ...RUNNING_MARKS.keys(),
      ...registry.rules.declared.keys(),
      ...known.usedMarks.filter((name) => registry.isDefined(name)),
    ];
    known.fixtures = fixtureNames(suite);
    known.parameters = [...new Set(axes.flatMap(({ names }) => names))];
  }
  if (settings.keywords) {
    known.keywords = termsOf(settings.keywords.expression)
      .filter((term) => cases.some(({ name }) => hasKeyword(name, term)))
      .map(({ name }) => name);
  }
  return known;
}
