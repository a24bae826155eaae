// A `worker` fixture has a sandbox of its own, which shows in two ways that would otherwise puzzle.
import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import type { Definition } from '../definitions/fixture';
import { shortPath } from '../definitions/site';
import { showAll } from '../definitions/usage-error';
import type { FileResult, Runtime } from '../internals/jest-types';
import { mockedModules } from '../internals/modules';
import type { Case } from '../planning/case';
import type { WideSandbox } from '../runtime/wide-sandbox';
import { importsUsedAt } from './used-imports';

/** The `worker` fixtures that a file has used, as their own sandbox defines them. */
export type UsedFixtures = ReadonlyMap<Definition, OtherSandbox>;
export type OtherSandbox = Pick<WideSandbox, 'unmocked' | 'importedThrough'>;

const CLASS_COMPARISON = /\bAny<|Expected constructor:|serializes to the same string|no visual difference/;
const HEADING = /^(?=.*● )/m;

const comparesClasses = (text: string): boolean => CLASS_COMPARISON.test(stripVTControlCharacters(text));

function classHint(names: readonly string[]): string {
  return (
    `The likely cause is the worker fixture ${showAll(names)}: it runs in a sandbox of its own, whose classes, even ` +
    'Date and Error, are not those of the test. Compare data, narrow its scope to "module", or set isolate: false.'
  );
}

/** Adds a hint to each failure that compares classes, in a test that uses one of the fixtures. */
export function explainClasses(result: FileResult, cases: readonly Case[], used: UsedFixtures): void {
  const known = new Set(Array.from(used.keys(), ({ name }) => name));
  const hints = new Map<string, string>();
  for (const test of result.testResults) {
    if (!test.failureMessages.some(comparesClasses)) continue;
    const { fullName, ancestorTitles, title } = test as unknown as {
      fullName: string;
      ancestorTitles: string[];
      title: string;
    };
    const names = (cases.find(({ name }) => name === fullName)?.graph.steps ?? []).flatMap((step) =>
      step.kind === 'fixture' && step.definition.scope === 'worker' && known.has(step.definition.name)
        ? step.name
        : [],
    );
    if (names.length === 0) continue;
    const hint = classHint(names);
    hints.set(`● ${[...ancestorTitles, title].join(' › ')}`, hint);
    test.failureMessages = test.failureMessages.map((text) =>
      comparesClasses(text) ? `${text}\n\n${hint}` : text,
    );
  }
  if (hints.size === 0 || !result.failureMessage) return;
  const withHint = (block: string): string => {
    const hint = hints.get(stripVTControlCharacters(block.slice(0, block.indexOf('\n'))).trim());
    return hint && comparesClasses(block) ? `${block.trimEnd()}\n\n    ${hint}\n\n` : block;
  };
  result.failureMessage = result.failureMessage.split(HEADING).map(withHint).join('');
}

/** A warning for each fixture that has the real module where the test file has a mock. */
export function findIgnoredMocks(runtime: Runtime, testFile: string, used: UsedFixtures): string[] {
  const mocked = mockedModules(runtime);
  return [...used].flatMap(([{ name, site }, sandbox]) => {
    const real = sandbox.unmocked(mocked);
    const line = Number(/:(\d+)$/.exec(String(site))?.[1]);
    if (real.size === 0 || !site.file || !fs.existsSync(site.file)) return [];
    const specifiers = importsUsedAt(fs.readFileSync(site.file, 'utf8'), line);
    return Array.from(
      sandbox.importedThrough(site.file, specifiers, real),
      (module) =>
        `${shortPath(testFile)} mocks ${shortPath(module)}, but the worker fixture "${name}" (${String(site)}) has the ` +
        'real one, since it runs in a sandbox of its own. Narrow its scope to "module", or mock the module in its conftest.',
    );
  });
}
