const { run } = require('../support/project');
const { describeScenarios } = require('../support/scenarios');

describeScenarios(run, {
  ...require('../scenarios/fixtures'),
  ...require('../scenarios/teardown'),
  ...require('../scenarios/arguments'),
});

test('the closest definition wins, and gets the one it overrides by naming itself', async () => {
  expect(
    await run({
      'library/index.js': `exports.word = fixture('word', () => 'package');`,
      'conftest.js': `require('./library'); fixture('word', ({ word }) => word + ' root'); fixture('shout', ({ word }) => word + '!');`,
      '__tests__/conftest.ts': `import { fixture } from 'fixture-preset'; fixture('word', ({ word }) => word + ' inner');`,
      '__tests__/a.js': `
        const { word } = require('../library');
        test('conftests', mark.usefixtures(word), ({ shout }) => expect(shout).toBe('package root inner!'));
        describe('block', () => {
          fixture('word', ({ word }) => word + ' block');
          test('block', ({ shout }) => expect(shout).toBe('package root inner block!'));
        });`,
      '__tests__/b.js': `require('../conftest'); test('imports', ({ word }) => expect(word).toBe('package root inner'));`,
      'other/c.test.js': `test('sibling', ({ word }) => expect(word).toBe('package root'));`,
    }),
  ).toPass(4);
});

test('a conftest that is loaded twice, for jest.resetModules(), counts once', async () => {
  const result = await run({
    'conftest.js': `fixture('w', { scope: 'worker' }, () => 1); fixture('tmpPath', ({ tmpPath }) => [tmpPath]); api().hook('report', () => log('report'));`,
    'a.test.js': `require('./conftest'); jest.resetModules(); test('t', ({ w, tmpPath }) => expect([w, ...tmpPath]).toEqual([1, expect.any(String)]));`,
  });
  expect(result).toPass(1);
  expect(result.log).toEqual(['report']);
});

test('a conftest may have any of its extensions', async () => {
  const extensions = ['ts', 'tsx', 'js', 'jsx', 'mjs', 'cjs', 'mts', 'cts'];
  const head = (extension) => (/ts|mjs/.test(extension) ? `import { fixture } from 'fixture-preset';` : '');
  const files = extensions.flatMap((extension) => [
    [
      `${extension}/conftest.${extension}`,
      `${head(extension)}\nfixture('kind', ({ request }) => new Error().stack);`,
    ],
    [
      `${extension}/a.test.js`,
      `test('${extension}', ({ kind }) => expect(kind).toContain('conftest.${extension}:2:'));`,
    ],
  ]);
  expect(await run(Object.fromEntries(files))).toPass(8);
});

test('a conftest is no test file, even where the project has its own ignore patterns', async () => {
  const files = {
    '__tests__/conftest.js': `fixture('x', () => 1);`,
    '__tests__/a.js': `test('t', ({ x }) => expect(x).toBe(1));`,
  };
  const result = await run(files, [], { config: { testPathIgnorePatterns: ['/build/'] } });
  expect(result).toPass(1);
  expect(result.stderr).toContain('Test Suites: 1 passed, 1 total');
});

test("a conftest's Jest hooks go around the file's", async () => {
  const hooks = (name) => `beforeEach(() => log('before ${name}')); afterEach(() => log('after ${name}'));`;
  const { log } = await run({
    'conftest.js': hooks('conftest'),
    'a.test.js': `${hooks('file')} test('t', () => {});`,
  });
  expect(log).toEqual(['before conftest', 'before file', 'after file', 'after conftest']);
});

test('jest.mock in a test file reaches a module that its conftest imports', async () => {
  expect(
    await run({
      'mailer.ts': `export const send = () => 'real';`,
      'conftest.ts': `import { send } from './mailer'; fixture('sent', { scope: 'module' }, () => send());`,
      'a.test.ts': `const mockWord = 'mock'; jest.mock('./mailer', () => ({ send: () => mockWord })); test('a', ({ sent }) => expect(sent).toBe('mock'));`,
      'b.test.ts': `test('b', ({ sent }) => expect(sent).toBe('real'));`,
    }),
  ).toPass(2);
});

describe('a module opts out of fixtures', () => {
  let result;
  beforeAll(async () => {
    result = await run({
      'conftest.js': `for (const name of ['db', 'net']) fixture(name, { autouse: true }, ({ request }) => log(name + ' for ' + request.node.title));`,
      'a.test.js': `/** @nofixtures */\ntest('docblock', ({ length }) => {}, 20); test('done', (done) => done());`,
      'b.test.js': `\uFEFF/**\r\n * @marks slow, key("T-1")\r\n * @nofixtures db\r\n */\r\ntest('some', ({ request }) => expect(request.node.closestMark('key').args).toEqual(['T-1']));`,
      'c.test.js': `test('mark', () => {}); mark.all(mark.nofixtures);`,
    });
  });

  test('with a bare pragma, which leaves a destructured parameter to Jest', () => {
    expect(result.outcomes).toMatchObject({ docblock: 'failed', done: 'passed' });
    expect(result.errorsOf('docblock')).toContain('waiting for `done()`');
    expect(result.log).not.toContain('db for done');
  });

  test('by name, in a docblock that has marks too', () => {
    expect(result.outcomes.some).toBe('passed');
    expect(result.log.filter((line) => line.endsWith('some'))).toEqual(['net for some']);
  });

  test('with a mark', () => {
    expect(result.outcomes.mark).toBe('passed');
    expect(result.log.filter((line) => line.endsWith('mark'))).toEqual([]);
  });
});
