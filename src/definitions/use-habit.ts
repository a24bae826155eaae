import type { Site } from './site';
import { UsageError } from './usage-error';

const SECOND_PARAMETER = /^[^(]*\(\s*(?:\{[^]*?\}|[\w$]+)\s*,\s*(\{|[\w$]+(?=\s*[,)]))/;

/** A second parameter that is merely left undefined does no harm. One that is called or destructured cannot work. */
function needsSecondArgument(fn: unknown): boolean {
  if (typeof fn !== 'function' || fn.length < 2) return false;
  const source = Function.prototype.toString.call(fn);
  const second = SECOND_PARAMETER.exec(source)?.[1];
  if (second === undefined) return false;
  return second === '{' || second === 'use' || source.includes(`await ${second}(`);
}

/** For Playwright's and Vitest's habit in the arguments of `fixture`, which would end in "use is not a function". */
export function useProblem(name: string, fn: unknown, site: Site): UsageError | undefined {
  if (!needsSecondArgument(fn)) return undefined;
  return new UsageError(
    `Fixture "${name}" (${String(site)}) takes a second parameter, but gets no "use" in this form. Write one of:\n` +
      `  fixture('${name}', async function* ({ ... }) { yield value; })\n` +
      `  test.extend({ ${name}: async ({ ... }, use) => { await use(value); } })`,
    site,
  );
}
