const STATEMENT_START = /^(?=[^\s)\]}])/m;
const DECLARATION =
  /^(?:export\s+)?(?:import\b([^'"]*)|(?:const|let|var)\b([^=]*)|(?:async\s+)?(?:function\b\*?|class\b)\s*([\w$]+))/;
const SPECIFIER = /(?:\bfrom|\bimport|\brequire)\s*\(?\s*(['"])([^'"\n]+)\1/g;
const KEYWORDS = new Set(['from', 'as', 'type']);

const wordsOf = (text = ''): string[] => (text.match(/[\w$]+/g) ?? []).filter((word) => !KEYWORDS.has(word));

/**
 * What the top-level statement at a line imports: itself, or through the other statements whose names it uses. It
 * goes by the layout of the source, and errs on the side of too much.
 */
export function importsUsedAt(source: string, line: number): string[] {
  const statements = source.split(STATEMENT_START);
  let lines = 0;
  const first =
    statements.find((text) => (lines += text.split('\n').length - 1) >= line) ?? statements.at(-1);
  const declared = statements.map((text) => wordsOf(DECLARATION.exec(text)?.slice(1).join(' ')));
  const reached = new Set([first ?? '']);
  for (const text of reached) {
    const words = new Set(wordsOf(text.replace(SPECIFIER, '')));
    statements.forEach((other, at) => declared[at]?.some((name) => words.has(name)) && reached.add(other));
  }
  return [...reached].flatMap((text) =>
    Array.from(text.matchAll(SPECIFIER), ([, , specifier = '']) => specifier),
  );
}
