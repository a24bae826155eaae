// Jest's `filter`: keeps conftests out of the tests when the user has set `testPathIgnorePatterns`.
import { isConftest } from '../lifecycle/conftests';
import { jestMajor } from '../internals/installed';
import { watchProjects } from './project-checks';

watchProjects();

function withoutConftests(paths: string[]): { filtered: unknown[] } {
  const tests = paths.filter((path) => !isConftest(path));
  return { filtered: jestMajor() < 30 ? tests.map((test) => ({ test })) : tests };
}

export = withoutConftests;
