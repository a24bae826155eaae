const js = require('@eslint/js');
const { Linter } = require('eslint');
const jestPlugin = require('eslint-plugin-jest');
const globals = require('globals');
const { parser } = require('typescript-eslint');
const plugin = require('../../dist/eslint-plugin');

const ALONE = [plugin.configs.recommended];
const AFTER_JESTS = [
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-unused-vars': 'off' } },
  jestPlugin.configs['flat/recommended'],
  { settings: { jest: { version: 30 } } },
  plugin.configs.recommended,
];

/** Each report as `rule:message`, without this plugin's prefix. */
function lint(code, configs = ALONE, filename = 'a.test.js') {
  return new Linter()
    .verify(code, [...configs, { files: ['**/*.ts'], languageOptions: { parser } }], { filename })
    .map(({ ruleId, messageId, message }) =>
      ruleId ? `${ruleId.replace('fixture-preset/', '')}:${messageId}` : message,
    );
}

const NAMES = 'test, describe, expect, beforeEach';
const SOURCES = {
  global: '',
  imported: `import { ${NAMES}, fixture, mark } from 'fixture-preset';`,
  required: `const { ${NAMES}, fixture, mark } = require('fixture-preset');`,
  "Jest's module": `import { ${NAMES} } from '@jest/globals';`,
  'extended here': `import { test as base, expect } from 'fixture-preset';
    const test = base.extend('a', () => 1).extend({ b: 2 });
    const { describe, beforeEach } = test;`,
  'extended elsewhere': `import { test } from './fixtures'; import { describe, expect } from 'fixture-preset';`,
  'taken from a namespace': `import * as api from 'fixture-preset'; const { ${NAMES} } = api;`,
};

const CORRECT = `
  fixture('db', { scope: 'module' }, async function* ({ request }) { yield 1; expect(request).toBeDefined(); });
  const more = test.extend({ page: async ({}, use) => { await use(1); expect(1).toBe(1); }, port: [async (_, use) => use(1), { auto: true }] });
  beforeEach(({ db }) => { expect(db).toBe(1); });
  describe('marked', [mark.slow], () => {
    test('fixtures', ({ db }) => { expect(db).toBe(1); });
    test('marks', mark.parametrize('n', [1]), async ({ n, retries = 3 }) => expect(n).toBe(1));
    test('marks', mark.parametrize('n', [2]), ({ n }) => expect(n).toBe(2));
    test('done second', ({ db }, done) => { Promise.resolve().then(() => { expect(db).toBe(1); done(); }); });
    test('done first', (done) => { setTimeout(done); expect(done.length).toBe(1); });
    test.each([[1, 2]])('rows', (a, b) => { expect(a.toFixed()).toBe(b); });
    test.each([{ a: 1 }])('a rest of rows', ({ ...row }) => { expect(row.a).toBe(1); });
    test('a default for all', ({ a, ...rest } = {}) => { expect(a).toBe(rest.a); });
    test('awaited', async () => { const late = Promise.resolve().then(() => expect(1).toBe(1)); await late; });
  });
  describe.each([1])('rows', (row) => { test('a', () => { expect(row).toBe(1); }); });
  test.describe('one', () => { test('same', () => { expect(1).toBe(1); }); });
  test.describe('two', () => { test('same', () => { expect(1).toBe(1); }); });`;

describe.each([
  ['alone', ALONE],
  ["after eslint-plugin-jest's", AFTER_JESTS],
])('the recommended configuration, %s', (_, configs) => {
  describe.each(Object.entries(SOURCES))('with a test that is %s', (_, head) => {
    test.each(['a.test.js', 'a.test.ts'])('lets correct code pass in %s', (filename) => {
      expect(lint(head + CORRECT, configs, filename)).toEqual([]);
    });

    test.each([
      'test.only',
      "test['only']",
      'test.concurrent.only.failing',
      'test.only.each([1])',
      'test.only.each`a`',
      'describe.only',
      'test.describe.only',
      "test.extend('c', () => 1).only",
    ])('reports %s once', (callee) => {
      const reports = lint(`${head} ${callee}('a', mark.slow, () => {});`, configs);
      expect(reports.filter((each) => each.includes('focused'))).toEqual(['no-focused-tests:focused']);
    });
  });
});

test("eslint-plugin-jest's other rules see what is imported from the package", () => {
  expect(lint(`${SOURCES.imported} test('a', () => { expect(1); });`, AFTER_JESTS)).toEqual([
    'jest/valid-expect:matcherNotFound',
  ]);
});

const generator = (body) => `fixture('a', async function* ({ b }) { ${body} });`;
const OURS = "import { contextManager, skip } from 'fixture-preset';";

/** For each rule: what it is shown, and the message that it gives, if any. */
const RULES = {
  'no-focused-tests': [
    ['fit', "fit('a', () => {});", 'focused'],
    ['a test imported under any name', "import { db } from './x'; db.only('a', () => {});", 'focused'],
    ['a default import', "import check from './x'; check.only('a', () => {});", 'focused'],
    ['a required module', "const test = require('./x'); test.only('a', () => {});", 'focused'],
    ['a cast', "(test as typeof it)!.only('a', () => {});", 'focused'],
    ['an only that declares nothing', "import { query } from './x'; query.only('a');"],
    ['a local of the same name', "const test = { only() {} }; test.only('a', () => {});"],
    ["another runner's test", "import { test } from 'node:test'; test.only('a', () => {});"],
    ['names that refer to each other', "var a = b, b = a; a.only('a', b);"],
  ],
  'export-own-name': [
    ['a declaration', "export const database = fixture('db', () => 1);", 'renamed'],
    ['a list', "const db = fixture('db', () => 1); export { db as database };", 'renamed'],
    ['a default export', "export default fixture('db', () => 1);", 'renamed'],
    ['a copy', "const a = fixture('a', () => 1); export const c = a.as('b');", 'renamed'],
    ['a copy of an import', "import { a } from './x'; export const c = a.as('b');", 'renamed'],
    ['a member of exports', "exports.b = fixture('a', () => 1);", 'renamed'],
    ['an object of exports', "module.exports = { b: fixture('a', () => 1) };", 'renamed'],
    ['a list that restores the name', "const x = fixture('my-db', () => 1); export { x as 'my-db' };"],
    ['a pattern', 'export const mocks = fixture(/^mock/, () => 1);'],
    ['a fixture that is not exported', "const database = fixture('db', () => 1);"],
    ['an extended test', "export const more = test.extend('db', () => 1);"],
  ],
  'destructure-fixtures': [
    ["a fixture's plain parameter", "fixture('a', { scope: 'module' }, (all) => all.b);", 'plain'],
    ["an extension's plain parameter", "test.extend('a', (all) => all.b);", 'plain'],
    [
      "an entry's plain parameter",
      'test.extend({ a: [(all, use) => use(all.b), { auto: true }] });',
      'plain',
    ],
    ['computed rows', "mark.parametrize('a', (all) => all.b);", 'plain'],
    ['computed params', "fixture('a', { params: (all) => all.b });", 'plain'],
    ['a function given twice by name', "function f(all) {} fixture('a', f); fixture('b', f);", 'plain'],
    ['a rest element', "test('a', mark.slow, ({ b, ...rest }) => {});", 'rest'],
    ['a computed key', 'afterEach(({ [name]: b }) => {});', 'computed'],
    ['a member of done', "test('a', (all) => { all.db.close(); });", 'done'],
    ['done taken apart', "test('a', (all) => { const { db } = all; });", 'done'],
    ['done never used', "test('a', (db) => {});", 'done'],
    ['done in an async function', "test('a', async (db) => { await use(db); });", 'done'],
    ['a typed this', "test('a', function (this: object, { db }) {});"],
    ['a string as a key', "fixture('a', ({ ['my-db']: db }) => db);"],
    ["a context manager's own parameter", `${OURS} contextManager(function* (path) { yield path; });`],
  ],
  'yield-once': [
    ['no yield', generator('return 1;'), 'none'],
    ['a yield in an inner function only', generator('function* inner() { yield 1; }'), 'none'],
    ['two in a row', generator('yield 1; yield 2;'), 'twice'],
    ['one in a branch, and one after', generator('if (b) { yield 1; } yield 2;'), 'twice'],
    ['one in a finally', generator('try { yield 1; } finally { yield 2; }'), 'twice'],
    ['a loop', generator('for (const each of b) yield each;'), 'loop'],
    ['an early return', generator('if (!b) return; yield 1;'), 'early'],
    ['one branch only', generator('if (b) yield 1;'), 'optional'],
    ['an extension', "test.extend('a', function* () { yield 1; yield 2; });", 'twice'],
    ['a context manager', `${OURS} contextManager(function* () {});`, 'none'],
    ['one in each branch', generator('if (b) yield 1; else yield 2;')],
    ['one in each case', generator('switch (b) { case 1: yield 1; break; default: yield 2; }')],
    ['branches that may exclude each other', generator('if (b) yield 1; if (!b) yield 2;')],
    ['a branch that returns', generator('if (b) { yield 1; return; } yield 2;')],
    ['a returned yield', generator('if (b) return yield 1; yield 2;')],
    ['a fallback in a catch', generator('try { yield await b(); } catch { yield 2; }')],
    ['a loop that is left', generator('for (;;) { if (await b()) { yield 1; break; } }')],
    ['a skip before it', OURS + generator("if (!b) return skip('none'); yield 1;")],
    ['a skip, and then a return', OURS + generator("if (!b) { skip('none'); return; } yield 1;")],
    ['a delegation', generator('yield* b(); yield 1;')],
    ['a generator of rows', "mark.parametrize('a', function* () { yield 1; yield 2; });"],
  ],
  'no-standalone-expect': [
    ['the top of a file', 'expect(1).toBe(1);', 'standalone'],
    ['a marked block', "describe('a', mark.slow, () => { expect.assertions(1); });", 'standalone'],
    ['a matcher', 'const anyDate = expect.any(Date);'],
  ],
  'valid-describe-callback': [
    ['marks without a function', "describe('a', mark.slow);", 'missing'],
    ['an async function', "describe('a', [mark.slow], async () => {});", 'async'],
    ['fixtures', "describe('a', ({ db }) => {});", 'parameter'],
    ['a returned value', "describe('a', () => { return 1; });", 'returns'],
    ['an imported function', "import { body } from './x'; describe('a', mark.slow, body);"],
  ],
  'valid-expect-in-promise': [
    [
      'a dropped chain',
      "test('a', ({ db }) => { db.then(() => { expect(1); expect(2); }).catch(f); });",
      'dropped',
    ],
    ['a chain that is never read', "test('a', () => { const p = db.then(() => expect(1)); });", 'dropped'],
    ['a returned chain', "test('a', ({ db }) => db.then(() => expect(1)));"],
  ],
  'no-identical-title': [
    ['two tests', "test('a', () => {}); it('a', () => {});", 'repeated'],
    ['a test and a block', "test('a', () => {}); describe('a', () => {});"],
    ['two branches', "if (b) test('a', () => {}); else test('a', () => {});"],
  ],
  'no-done-callback': [
    ['done after fixtures', "test('a', mark.slow, ({ db }, done) => done());", 'done'],
    ['fixtures', "test('a', ({ db }) => {});"],
  ],
};

describe.each(Object.entries(RULES))('%s', (rule, examples) => {
  const only = [{ plugins: { 'fixture-preset': plugin }, rules: { [`fixture-preset/${rule}`]: 'error' } }];
  for (const [what, code, message] of examples)
    test(`${message ? 'reports' : 'allows'} ${what}`, () => {
      expect(lint(code, only, 'conftest.ts')).toEqual(message ? [`${rule}:${message}`] : []);
    });
});
