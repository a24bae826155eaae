import { type Mark, toMarks } from '../definitions/mark';
import type { Work } from '../definitions/work';
import { Case, type DeclaredTest } from '../planning/case';
import { definitionProblem } from '../planning/graph';
import { idleOverrides } from '../planning/idle-overrides';
import type { Level } from '../planning/level';
import type { Draft } from '../planning/planner';
import { callHook } from './call-hook';
import type { Suite } from './suite';
import { TestView } from './views';

function* generate(suite: Suite, test: DeclaredTest): Work<Draft> {
  const { planner } = suite;
  let draft = planner.draft(test);
  const own: Mark[] = [...test.marks];
  const current = new Case(test, undefined, [], draft.marks, draft.graph);
  const view = Object.assign(new TestView(current, suite.path, suite.realm), {
    addMark(...marks: unknown[]): void {
      own.push(...toMarks(marks));
      draft = planner.draft(test, own);
      Object.assign(current, { marks: draft.marks, graph: draft.graph });
    },
  });
  try {
    for (const hook of test.level.hooksNamed('generate'))
      yield* callHook(hook, [view], suite.host.defaultTimeout);
  } catch (error) {
    return { ...draft, problem: { error } };
  }
  return draft;
}

/** Each hook sees the cases under its own level. One that throws fails the file. */
function* callCollectHooks(suite: Suite, cases: readonly Case[]): Work {
  const levels = new Set<Level>();
  for (const level of new Set(cases.map(({ test }) => test.level))) {
    if (level.hooksNamed('collect').length > 0) for (const each of level.lineage) levels.add(each);
  }
  if (levels.size === 0) return;
  const views = cases.map((each) =>
    Object.assign(TestView.ofCase(each, suite.path, suite.realm), {
      addMark: (...marks: unknown[]): void => suite.planner.addMarks(each, toMarks(marks), each.test.site),
      deselect: (): void => void (each.selected = false),
    }),
  );
  for (const level of levels) {
    for (const hook of level.hooks.filter(({ name }) => name === 'collect')) {
      const under = views.filter((_, at) => cases[at]?.test.level.isWithin(level));
      yield* callHook(hook, [suite.realm.Array.from(under)], suite.host.defaultTimeout);
    }
  }
}

/** A faulty fixture fails the tests that need it. If the file has one that none needs, the file fails. */
function reportUnusedProblems(suite: Suite, cases: readonly Case[]): void {
  for (const [definition, level] of suite.registry.homes) {
    const problem = level.isWithin(suite.file) && definitionProblem({ definition, level });
    if (!problem) continue;
    const graphs = [...new Set(cases.map(({ graph }) => graph))];
    const isNeeded = graphs.some(({ steps }) =>
      steps.some((step) => step.kind === 'fixture' && step.definition === definition),
    );
    if (!isNeeded) suite.report(problem);
  }
}

/** Turns the tests of a file into their final cases, not yet selected or ordered. */
export function* collect(suite: Suite, tests: readonly DeclaredTest[]): Work<Case[][]> {
  const drafts: Draft[] = [];
  for (const test of tests) {
    drafts.push(
      test.level.hooksNamed('generate').length > 0 ? yield* generate(suite, test) : suite.planner.draft(test),
    );
  }
  const expanded = yield* suite.planner.expand(drafts);
  const cases = expanded.flat();
  suite.results.cases = cases;
  yield* callCollectHooks(suite, cases);
  reportUnusedProblems(suite, cases);
  const { rules, homes } = suite.registry;
  for (const text of [...rules.warnings, ...idleOverrides(homes, cases)])
    suite.host.note({ kind: 'warning', text });
  return expanded;
}
