import type { Level } from './level';

/** Names that Vitest gives to every test. */
const FROM_VITEST = new Map([
  ['expect', "Import it from 'fixture-preset', or use the global."],
  ['skip', "Import it from 'fixture-preset'."],
  ['task', 'Ask for request, and read request.node.'],
  ['onTestFinished', 'Ask for request, and call request.defer.'],
]);

/** For a name that is not defined: the `test` that has it, or what takes its place here. */
export function extendHint(name: string, level: Level): string | undefined {
  const added = level.lineage.flatMap((each) => each.extensionFixtures).find((each) => each.name === name);
  if (added) {
    return (
      ` test.extend adds it (${String(added.site)}). Declare this with the test that extend returns, as in ` +
      'test(...) or test.beforeEach(...), and check where that test is imported from.'
    );
  }
  const instead = FROM_VITEST.get(name);
  return instead && ` ${instead}`;
}
