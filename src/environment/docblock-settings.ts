// The settings in a file's `@jest-environment-options` are for that file alone, so it can tell which do nothing.
import { didYouMean } from '../definitions/nearest';
import { shortPath } from '../definitions/site';
import { fixtureNames } from '../lifecycle/known-names';
import type { Suite } from '../lifecycle/suite';

/** These are decided before any file is read. */
const FOR_PROJECTS = ['isolate', 'moduleCache'];

/** The warnings for a collected file. `given` has passed as valid settings. */
export function idleSettings(given: unknown, suite: Suite): string[] {
  if (!given) return [];
  const { options = {}, nofixtures = [] } = given as { options?: object; nofixtures?: string[] };
  const unknown = (kind: string, names: string[], known: string[]): string[] =>
    names
      .filter((name) => !known.includes(name))
      .map((name) => `No ${kind} is named "${name}" (from the docblock).${didYouMean(name, known)}`);
  return [
    ...unknown('option', Object.keys(options), [...suite.registry.options.keys()]),
    ...unknown('fixture', nofixtures, fixtureNames(suite)),
    ...FOR_PROJECTS.filter((name) => Object.hasOwn(given, name)).map(
      (name) => `"${name}" has no effect in a docblock. Move it into the Jest configuration.`,
    ),
  ].map((text) => `${shortPath(suite.path)}: ${text}`);
}
