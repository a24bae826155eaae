import type { Outcome, Report, ReportedFile } from '../lifecycle/report-format';

/** Those that call for attention come first. */
export const OUTCOME_LABELS: Readonly<Record<Outcome, string>> = {
  failed: 'failed',
  flaky: 'flaky',
  xpassed: 'unexpected pass',
  xfailed: 'expected failure',
  passed: 'passed',
  skipped: 'skipped',
  deselected: 'deselected',
};

export const OUTCOMES = Object.keys(OUTCOME_LABELS) as Outcome[];

export function totalsOf(files: readonly ReportedFile[]): Report['totals'] {
  const totals = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0])) as Record<Outcome, number>;
  for (const { cases } of files) for (const { outcome } of cases) totals[outcome]++;
  return totals;
}
