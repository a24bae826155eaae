const fs = require('node:fs');
const path = require('node:path');
const { run, scratch } = require('../support/project');

const SIMPLE = {
  'conftest.js': `fixture('x', function* () { yield 1; log('down'); });`,
  'a.test.js': `test('t', ({ x }) => expect(x).toBe(1));`,
};

describe('environments', () => {
  const inDom = `test('t', ({ x, request }) => {
    document.body.addEventListener('click', () => {}, { signal: request.signal });
    expect(x).toBe(1);
  });`;

  test('jsdom, chosen in the configuration or a docblock', async () => {
    expect(await run({ ...SIMPLE, 'a.test.js': inDom }, [], { config: { testEnvironment: 'jsdom' } })).toPass(
      1,
    );
    expect(await run({ ...SIMPLE, 'b.test.js': `/** @jest-environment jsdom */\n${inDom}` })).toPass(2);
  });

  test('one that extends ours still gets its events, while the fixtures are up', async () => {
    const environment = `module.exports = class extends require('fixture-preset/environment').default {
      #events = ['add_test', 'test_fn_success', 'test_done'];
      async handleTestEvent({ name }) { if (this.#events.includes(name)) log(name); }
    };`;
    const result = await run({ ...SIMPLE, 'environment.js': environment }, [], {
      config: { testEnvironment: './environment.js' },
    });
    expect(result).toPass(1);
    expect(result.log).toEqual(['add_test', 'test_fn_success', 'down', 'test_done']);
  });
});

test("the project's own setup files work, and keep their globals", async () => {
  const files = {
    'before.js': `globalThis.param = 'mine';`,
    'after.js': `fixture('early', () => 1); beforeEach(({ early }) => log(early));`,
    'a.test.js': `test('t', () => expect(param).toBe('mine'));`,
  };
  const result = await run(files, [], {
    config: { setupFiles: ['./before.js'], setupFilesAfterEnv: ['./after.js'] },
  });
  expect(result).toPass(1);
  expect(result.log).toEqual(['1']);
});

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

test('a spread preset keeps its globals beside other setup files, and a docblock can give settings', async () => {
  const { outcomes } = await run({
    'jest.config.js': `module.exports = { ...require('fixture-preset/config').createPreset(), setupFilesAfterEnv: [] };`,
    'a.test.js': `test('lax', mark.odd, () => {});`,
    'b.test.js': `/** @jest-environment-options {"fixturePreset": {"strictMarks": true}} */\ntest('strict', mark.odd, () => {});`,
  });
  expect(outcomes).toEqual({ lax: 'passed', strict: 'failed' });
});
