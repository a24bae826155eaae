// The part of `--last-failed` and `--failed-first` that needs the cases of a file.
import type { Case } from '../planning/case';
import type { Level } from '../planning/level';
import type { Failures } from './last-failures';
import type { LeftOut } from './report';
import type { Results } from './results';

/** A test whose rows could not be worked out has one case in their place, which goes by the bare name. */
function hasFailed(each: Case, names: ReadonlySet<string>): boolean {
  if (names.has(each.name) || names.has(each.baseName)) return true;
  return each.isPlaceholder && [...names].some((name) => name.startsWith(`${each.baseName} [`));
}

function incrementalBlockOf({ marks, test }: Case): Level | undefined {
  if (!marks.find('incremental')) return undefined;
  return (
    test.level.lineage.find((level) => level.marks.some(({ name }) => name === 'incremental')) ?? test.level
  );
}

/** The steps of an incremental block build on each other. Those with another row of a shared parameter do not. */
function earlierSteps(step: Case, cases: readonly Case[]): Case[] {
  const block = incrementalBlockOf(step);
  if (!block) return [];
  const agrees = (other: Case): boolean =>
    other.choices.every(({ axis, row }) => step.choices.every((own) => own.axis !== axis || own.row === row));
  return cases
    .slice(0, cases.indexOf(step))
    .filter((other) => other.test !== step.test && other.test.level.isWithin(block) && agrees(other));
}

/** Whether every failure is that of a case here. One that has another name now, say with a date in it, may be any case. */
export function knowsEveryFailure({ cases }: Results, { names, whole }: Failures): boolean {
  const present = new Set(cases.flatMap(({ name, baseName }) => [name, baseName]));
  const placeholders = cases.filter(({ isPlaceholder }) => isPlaceholder);
  const isPresent = (name: string): boolean =>
    present.has(name) || placeholders.some(({ baseName }) => name.startsWith(`${baseName} [`));
  return !whole && names.every(isPresent);
}

/** The cases that failed, with those that must run before them. */
export function casesToRerun(results: Results, { names }: Failures): ReadonlySet<Case> {
  const recorded = new Set(names);
  const failed = results.cases.filter((each) => hasFailed(each, recorded));
  const wanted = new Set(failed.filter(({ selected }) => selected));
  for (const each of wanted) {
    for (const needed of [...results.prerequisitesOf(each), ...earlierSteps(each, results.cases)])
      wanted.add(needed);
  }
  return wanted;
}

/** The cases that had no chance to pass, unlike those that were skipped on purpose. */
export function leftOut({ cases, byCase, blocked }: Results, hasFocus: boolean): LeftOut {
  const isUnchosen = (each: Case): boolean => !each.selected || (each.test.inactive && hasFocus);
  const isLeftOut = (each: Case): boolean =>
    isUnchosen(each) || (blocked.has(each) && byCase.get(each)?.status === 'skipped');
  const left = cases.filter(isLeftOut);
  return {
    names: left.map(({ name }) => name),
    unexpanded: left.flatMap(({ isPlaceholder, baseName }) => (isPlaceholder ? baseName : [])),
    isAll: cases.every(isUnchosen),
  };
}
