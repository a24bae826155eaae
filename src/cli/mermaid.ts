import { SCOPES } from '../definitions/fixture';
import type { FixtureEntry } from '../lifecycle/report';

/** Anything that could mean something to Mermaid, Markdown or HTML becomes a character code. */
const escape = (text: string): string =>
  text.replace(
    /[^\p{L}\p{N} .,/()_-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu,
    (character) => `#${character.codePointAt(0)};`,
  );

/** An arrow runs from a fixture to what it depends on. Built-in fixtures appear only if a fixture uses them. */
export function mermaidChart(all: readonly FixtureEntry[]): string[] {
  const keyOf = ({ name, place }: { name: string; place: string | undefined }): string => `${name}\0${place}`;
  const used = new Set(all.flatMap(({ uses }) => uses.map(keyOf)));
  const fixtures = all.filter((entry) => entry.place !== 'built-in' || used.has(keyOf(entry)));
  const ids = new Map(fixtures.map((entry, at) => [keyOf(entry), `f${at}`]));
  const lines = ['flowchart LR'];

  for (const scope of SCOPES) {
    const members = fixtures.filter((entry) => entry.scope === scope);
    if (members.length === 0) continue;
    lines.push(`  subgraph ${scope}_scope["${scope}"]`);
    for (const entry of members) {
      const isAmbiguous = fixtures.some((other) => other !== entry && other.name === entry.name);
      lines.push(
        `    ${ids.get(keyOf(entry))}["${escape(isAmbiguous ? `${entry.name} (${entry.place.replace(/:(?=\d+$)/, ', line ')})` : entry.name)}"]`,
      );
    }
    lines.push('  end');
  }
  for (const entry of fixtures) {
    for (const needed of entry.uses) {
      // A parameter, a name that a pattern answers, or one that is not defined.
      if (!ids.has(keyOf(needed))) {
        ids.set(keyOf(needed), `f${ids.size}`);
        lines.push(`  ${ids.get(keyOf(needed))}(["${escape(needed.name)}"])`);
      }
      lines.push(`  ${ids.get(keyOf(entry))} --> ${ids.get(keyOf(needed))}`);
    }
  }
  return lines;
}
