const fs = require('node:fs');
const path = require('node:path');
const { run, scratch } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const SIMPLE = {
  'conftest.js': `fixture('x', function* () { yield 1; log('down'); });`,
  'a.test.js': `test('t', ({ x }) => expect(x).toBe(1));`,
};

test('jsdom can be chosen in the configuration', async () => {
  const files = {
    ...SIMPLE,
    'a.test.js': `test('t', ({ x }) => expect([x, typeof document]).toEqual([1, 'object']));`,
  };
  expect(await run(files, [], { config: { testEnvironment: 'jsdom' } })).toPass(1);
});

describe("the project's own setup files", () =>
  describeScenarios(
    run,
    {
      'keep a global that has one of our names': gives(`test('t', () => expect(param).toBe('mine'));`, {
        t: 'passed',
      }),
      'can define fixtures, and hooks that take them': gives(
        `test('t', ({ early }) => expect([early, seen]).toEqual([1, 1]));`,
        { t: 'passed' },
      ),
    },
    {
      config: { setupFiles: ['./before.js'], setupFilesAfterEnv: ['./after.js'] },
      files: {
        'before.js': `globalThis.param = 'mine';`,
        'after.js': `fixture('early', () => 1); beforeEach(({ early }) => { globalThis.seen = early; });`,
      },
    },
  ));

test('only and skip take marks and fixtures', async () => {
  const { ran } = await run(`
    fixture('x', { params: [1, 2] });
    test.only('a', mark.slow, ({ x }) => {});
    test('b', ({ x }) => {});
    describe.only('c', mark.slow, () => { it('d', ({ x }) => {}); it.skip('e', mark.slow, ({ x }) => {}); });`);
  expect(ran).toEqual(['a [1]', 'a [2]', 'c d [1]', 'c d [2]']);
});

test('@fast-check/jest runs with autouse fixtures around each property', async () => {
  const result = await run(`
    const { test, fc } = require('@fast-check/jest');
    fixture('auto', { autouse: true }, () => log('up'));
    test.prop({ db: fc.nat() })('record', ({ db }) => typeof db === 'number');
    test.prop([fc.nat()])('fails', (n) => n < 0);`);
  expect([result.passed, result.failed, result.log]).toEqual([1, 1, ['up', 'up']]);
});

test("--testLocationInResults points at the user's line for every case", async () => {
  const { stdout } = await run(
    { 'a.test.ts': `interface Gone {\n}\n  test('t', mark.parametrize('n', [1, 2]), ({ n }) => {});` },
    ['--json', '--testLocationInResults'],
  );
  expect(JSON.parse(stdout).testResults[0].assertionResults.map(({ location }) => location)).toEqual(
    Array(2).fill({ line: 3, column: 3 }),
  );
});

test('inline snapshots are written into tests that take fixtures', async () => {
  const folder = scratch();
  await run(
    { ...SIMPLE, 'a.test.js': `test('t', mark.slow, ({ x }) => { expect(x).toMatchInlineSnapshot(); });` },
    [],
    { folder },
  );
  expect(fs.readFileSync(path.join(folder, 'a.test.js'), 'utf8')).toContain('toMatchInlineSnapshot(`1`)');
});

test('a path with spaces and accents, and files with a byte-order mark and CRLF', async () => {
  const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  const result = await run(
    {
      'tsconfig.json': windows('{\n// comment\n"compilerOptions": { "target": "es2015" }\n}'),
      'dé jà/conftest.ts': windows(
        `fixture('s', { scope: 'session' }, () => 1);\nfixture('x', async ({\n  s, // one\n}) => s);`,
      ),
      'dé jà/a b.test.ts': windows(
        `/**\n * @marks slow\n */\ntest('t', ({\n  x,\n}) => expect(x).toBe(1));\ntest('u', ({ y }) => {});`,
      ),
    },
    ['-t', '@slow'],
    { folder: path.join(scratch(), 'mön (projet) 1') },
  );
  expect(result.outcomes).toEqual({ t: 'passed', u: 'failed' });
  expect(result.errorsOf('u')).toContain('(dé jà/a b.test.ts:7)');
});

describe('a change to a conftest, or to what it imports', () => {
  const files = {
    'inner/helper.ts': `export const one = 1;`,
    'inner/conftest.ts': `import { one } from './helper'; fixture('x', () => one);`,
    'inner/deep/a.test.js': `test('under', ({ x }) => {});`,
    'b.test.js': `test('beside', () => {});`,
  };

  test.each(['inner/conftest.ts', 'inner/helper.ts'])('is found by --findRelatedTests %s', async (file) => {
    expect((await run(files, ['--findRelatedTests', file])).names).toEqual(['under']);
  });

  test('is found by --onlyChanged', async () => {
    const folder = scratch();
    await run({ ...files, '.gitignore': 'node_modules' }, [], { folder });
    const git = (...args) =>
      require('node:child_process').execFileSync(
        'git',
        ['-c', 'user.name=x', '-c', 'user.email=x@example.com', ...args],
        { cwd: folder, stdio: 'pipe' },
      );
    git('init');
    git('add', '.');
    git('commit', '-m', 'all');
    expect(
      (await run({ 'inner/conftest.ts': `fixture('x', () => 2);` }, ['--onlyChanged'], { folder })).names,
    ).toEqual(['under']);
  });
});

describe('with a spread preset whose setup files are replaced', () =>
  describeScenarios(
    (files, args) =>
      run(
        {
          ...files,
          'jest.config.js': `module.exports = { ...require('fixture-preset/config').createPreset(), setupFilesAfterEnv: [] };`,
        },
        args,
      ),
    {
      'the globals stay': gives(`test('t', mark.odd, () => {});`, { t: 'passed' }),
      'a docblock can give settings': gives(
        `/** @jest-environment-options {"fixturePreset": {"strictMarks": true}} */\ntest('t', mark.odd, () => {});`,
        { t: 'failed' },
        ({ errorsOf }) => expect(errorsOf('t')).toContain('strictMarks is on'),
      ),
    },
  ));
