import type { Circus } from '@jest/types';
import { knownNames } from '../lifecycle/known-names';
import { LastFailures } from '../lifecycle/last-failures';
import type { FileReport } from '../lifecycle/report';
import { casesToRerun, knowsEveryFailure, leftOut } from '../lifecycle/rerun';
import type { Suite } from '../lifecycle/suite';
import type { Case } from '../planning/case';
import { select } from '../planning/selection';
import type * as Records from './file-records';
import type { FileSetting } from './file-setting';

/** Gives back the same list if nothing moves. */
export type Reorder = (cases: readonly Case[]) => readonly Case[];

/** Applies the run's filters to the collected cases, and gives the order that `--failed-first` asks for. */
export function selectCases(suite: Suite, setting: FileSetting, report: FileReport): Reorder {
  const { marks, keywords, flags } = suite.settings;
  const { results } = suite;
  report.known = knownNames(suite);
  report.matched = select(results.cases, {
    marks: marks?.expression,
    keywords: keywords?.expression,
    namePattern: setting.globalConfig.testNamePattern,
  });

  const failures = flags.rerun && new LastFailures(setting.config).read(setting.path);
  if (!failures) return (cases) => cases;
  const wanted = casesToRerun(results, failures);
  if (flags.rerun === 'first')
    return (cases) => cases.toSorted((a, b) => Number(wanted.has(b)) - Number(wanted.has(a)));
  if (knowsEveryFailure(results, failures))
    for (const each of results.cases) each.selected &&= wanted.has(each);
  return (cases) => cases;
}

/** Adds what the record of failures and the reports need to know of a file that has run. */
export function recordFile(
  suite: Suite,
  { hasFocusedTests }: Circus.State,
  entries: ReadonlyMap<Circus.TestEntry, Case>,
  report: FileReport,
): void {
  report.leftOut = leftOut(suite.results, hasFocusedTests);
  if (!suite.settings.flags.report) return;
  const failing = new Set<Case>();
  entries.forEach((each, entry) => entry.failing && failing.add(each));
  report.records = (require('./file-records') as typeof Records).recordsOf(suite, hasFocusedTests, failing);
}
