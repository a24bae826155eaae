import type { ESLint, Linter } from 'eslint';
import { destructureFixtures } from './rules/destructure-fixtures';
import { exportOwnName } from './rules/export-own-name';
import { noDoneCallback } from './rules/no-done-callback';
import { noFocusedTests } from './rules/no-focused-tests';
import { noIdenticalTitle } from './rules/no-identical-title';
import { noStandaloneExpect } from './rules/no-standalone-expect';
import { validDescribeCallback } from './rules/valid-describe-callback';
import { validExpectInPromise } from './rules/valid-expect-in-promise';
import { yieldOnce } from './rules/yield-once';

const { name, version } = require('../../package.json') as { name: string; version: string };

/** The rules of eslint-plugin-jest of these names misread marks, fixtures or an extended `test`. */
const REPLACEMENTS = {
  'no-done-callback': noDoneCallback,
  'no-focused-tests': noFocusedTests,
  'no-identical-title': noIdenticalTitle,
  'no-standalone-expect': noStandaloneExpect,
  'valid-describe-callback': validDescribeCallback,
  'valid-expect-in-promise': validExpectInPromise,
};
const rules = {
  'destructure-fixtures': destructureFixtures,
  'export-own-name': exportOwnName,
  'yield-once': yieldOnce,
  ...REPLACEMENTS,
};
const GLOBALS =
  'fixture mark param jest expect test it fit xit xtest describe fdescribe xdescribe beforeAll beforeEach afterEach afterAll';

const recommended: Linter.Config = {
  name: `${name}/recommended`,
  languageOptions: { globals: Object.fromEntries(GLOBALS.split(' ').map((each) => [each, 'readonly'])) },
  settings: { jest: { globalPackage: name } },
  rules: {
    ...Object.fromEntries(Object.keys(REPLACEMENTS).map((rule) => [`jest/${rule}`, 'off'])),
    ...Object.fromEntries(Object.keys(rules).map((rule) => [`${name}/${rule}`, 'error'])),
    // `done` works, so to forbid it is a matter of taste.
    [`${name}/no-done-callback`]: 'off',
    // `({}, use)` is how an entry of `test.extend` asks for nothing.
    'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }],
  },
};

export const plugin: Omit<ESLint.Plugin, 'configs'> & { configs: { recommended: Linter.Config } } = {
  meta: { name, version },
  rules,
  configs: { recommended },
};
recommended.plugins = { [name]: plugin };
