// Jest's `filter`: keeps conftests out of the tests when the user has set `testPathIgnorePatterns`.
import { isConftest } from '../lifecycle/conftests';
import { asFiltered, isJest29 } from '../internals/jest-29';
import { watchProjects } from './project-checks';

watchProjects();

function withoutConftests(paths: string[]): { filtered: unknown[] } {
  const tests = paths.filter((path) => !isConftest(path));
  return { filtered: isJest29() ? asFiltered(tests) : tests };
}

export = withoutConftests;
