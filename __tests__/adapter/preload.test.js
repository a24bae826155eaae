const { describeFolders } = require('../support/folders');
const { run } = require('../support/project');

const PRELOAD = '/** @preload */';
const APP = { 'app.js': `module.exports = { url: process.env.APP_URL };` };
const MAIL = { 'mail.js': `module.exports = 'real';` };
const DB = `fixture('db', { scope: 'module', autouse: true }, function* () { note('up'); yield 1; note('down'); });`;
const LOADS = `note('file'); test('t', () => note('test'));`;

const passes = (files, { notes = [], warnings = [], outcomes = { t: 'passed' } } = {}) => [
  files,
  (result) => expect(result).toMatchObject({ message: '', outcomes, notes, warnings }),
];
const failsToLoad = (files, texts, notes = []) => [
  files,
  (result) => {
    for (const text of texts) expect(result.fileError).toContain(text);
    expect(result).toMatchObject({ notes });
    expect(result.outcomes).toEqual({});
  },
];

describe('a conftest with @preload', () =>
  describeFolders(run, {
    "mocks modules for the test's imports": passes({
      ...MAIL,
      'conftest.js': `${PRELOAD} jest.mock('./mail', () => 'mock');`,
      'a.test.js': `const mail = require('./mail'); test('t', () => expect(mail).toBe('mock'));`,
    }),

    "gives way to the test file's own mock": passes({
      ...MAIL,
      'conftest.js': `${PRELOAD} jest.mock('./mail', () => 'mock');`,
      'a.test.js': `jest.mock('./mail', () => 'own'); const mail = require('./mail'); test('t', () => expect(mail).toBe('own'));`,
    }),

    "sets variables for the test's imports": passes({
      ...APP,
      'conftest.js': `${PRELOAD} process.env.APP_URL = 'set';`,
      'a.test.js': `const { url } = require('./app'); test('t', () => expect(url).toBe('set'));`,
    }),

    'loads with those above it, and before those below': passes(
      {
        'conftest.js': `note('above');`,
        'b/conftest.js': `${PRELOAD} note('own');`,
        'b/c/conftest.js': `note('below');`,
        'b/c/a.test.js': LOADS,
      },
      { notes: ['above', 'own', 'file', 'below', 'test'] },
    ),

    "has its hooks around the file's and those of the conftests below": passes(
      {
        'conftest.js': `${PRELOAD} beforeEach(() => note('1')); afterEach(() => note('/1'));`,
        'b/conftest.js': `beforeEach(() => note('2')); afterEach(() => note('/2'));`,
        'b/a.test.js': `beforeEach(() => note('3')); afterEach(() => note('/3')); test('t', () => {});`,
      },
      { notes: ['1', '2', '3', '/3', '/2', '/1'] },
    ),

    "brings a session fixture's value to an application that reads it on import": passes({
      ...APP,
      'conftest.js': `${PRELOAD}
        fixture('server', { scope: 'session' }, async () => 'pg://run');
        fixture('env', { scope: 'module', autouse: true }, ({ server }) => { process.env.APP_URL = server; });`,
      'a.test.js': `const { url } = require('./app'); test('t', ({ server }) => expect([url, server]).toEqual(['pg://run', 'pg://run']));`,
    }),

    'sets its wide autouse fixtures up once, before the file, and no others': passes(
      {
        'conftest.js': `${PRELOAD} ${DB}
          fixture('lazy', { scope: 'module' }, () => note('lazy'));
          fixture('each', { autouse: true }, () => note('each'));`,
        'a.test.js': `note('file'); test('t', ({ db }) => note('test'));`,
      },
      { notes: ['up', 'file', 'each', 'test', 'down'] },
    ),

    'sets up those of the conftests above it too': passes(
      { 'conftest.js': DB, 'b/conftest.js': PRELOAD, 'b/a.test.js': LOADS },
      { notes: ['up', 'file', 'test', 'down'] },
    ),

    'leaves a parametrized fixture of a conftest above it to the tests': passes(
      {
        'conftest.js': `fixture('n', { scope: 'module', autouse: true, params: [1] }, () => note('up'));`,
        'b/conftest.js': PRELOAD,
        'b/a.test.js': LOADS,
      },
      { notes: ['file', 'up', 'test'], outcomes: { 't [1]': 'passed' } },
    ),

    "heeds @nofixtures in the test file's docblock": passes(
      { 'conftest.js': `${PRELOAD} ${DB}`, 'a.test.js': `/** @nofixtures db */ ${LOADS}` },
      { notes: ['file', 'test'] },
    ),

    'chooses conditional autouse fixtures by the marks of the docblock': passes(
      {
        'conftest.js': `${PRELOAD}
          for (const name of ['slow', 'fast']) fixture(name + 'Db', { scope: 'module', autouse: name }, () => note(name));`,
        'a.test.js': `/** @marks slow */ ${LOADS}`,
      },
      { notes: ['slow', 'file', 'test'] },
    ),

    "leaves the file its own fixtures, and later fixtures the file's marks": passes({
      'conftest.js': `${PRELOAD}
        fixture('early', { scope: 'module', autouse: true }, ({ request }) => request.node.marks.length);`,
      'a.test.js': `/** @nofixtures own */
        mark.all(mark.slow);
        fixture('own', { autouse: true }, () => note('own'));
        fixture('late', { scope: 'module' }, ({ request }) => request.node.closestMark('slow').name);
        test('t', ({ late }) => expect(late).toBe('slow'));`,
    }),

    'declares nothing twice if the file resets modules and imports it': passes(
      {
        'conftest.js': `${PRELOAD} ${DB}`,
        'a.test.js': `jest.resetModules(); require('./conftest'); ${LOADS}`,
      },
      { notes: ['up', 'file', 'test', 'down'] },
    ),

    'tears down when every test is skipped': passes(
      { 'conftest.js': `${PRELOAD} ${DB}`, 'a.test.js': `test.skip('t', () => {});` },
      { notes: ['up', 'down'], outcomes: { t: 'skipped' } },
    ),

    'skips the tests if its fixture skips': passes(
      {
        'conftest.js': `${PRELOAD} fixture('db', { scope: 'module', autouse: true }, () => { note('up'); api().skip('none'); });`,
        'a.test.js': LOADS,
      },
      { notes: ['up', 'file'], outcomes: { t: 'skipped' } },
    ),

    'names the skip if the file cannot load without the fixture': failsToLoad(
      {
        'conftest.js': `${PRELOAD} fixture('db', { scope: 'module', autouse: true }, () => api().skip('no server'));`,
        'a.test.js': `throw new Error('no URL');`,
      },
      ['skipped (no server)', 'no URL'],
    ),

    'keeps the file from loading if a set-up fails, and tears the others down': failsToLoad(
      {
        'conftest.js': `${PRELOAD} ${DB}\nfixture('bad', { scope: 'module', autouse: true }, async () => { throw new Error('boom'); });`,
        'a.test.js': LOADS,
      },
      ['"bad" (conftest.js:2)', 'boom'],
      ['up', 'down'],
    ),

    'gives a set-up a time limit': failsToLoad(
      {
        'conftest.js': `${PRELOAD} fixture('stuck', { scope: 'module', autouse: true, timeout: 20 }, () => new Promise((_, no) => setTimeout(no, 200)));`,
        'a.test.js': LOADS,
      },
      ['"stuck"', '20 ms'],
    ),

    "reports a teardown's error beside that of a file that fails to load": failsToLoad(
      {
        'conftest.js': `${PRELOAD} fixture('db', { scope: 'module', autouse: true }, function* () { yield; note('down'); throw new Error('in teardown'); });`,
        'a.test.js': `throw new Error('on import');`,
      },
      ['on import', 'in teardown'],
      ['down'],
    ),

    'reports what a fixture left unhandled when the file fails to load': failsToLoad(
      {
        'conftest.js': `${PRELOAD} fixture('db', { scope: 'module', autouse: true }, function* () { yield; Promise.reject(new Error('stray')); });`,
        'a.test.js': `throw new Error('on import');`,
      },
      ['on import', 'stray'],
    ),

    'fails the file for a rejection that a set-up left unhandled': [
      {
        'conftest.js': `${PRELOAD} fixture('db', { scope: 'module', autouse: true }, async () => { Promise.reject(new Error('stray')); await sleep(1); });`,
        'a.test.js': LOADS,
      },
      ({ fileError }) => expect(fileError).toContain('stray'),
    ],

    'refuses an autouse fixture with params': failsToLoad(
      {
        'conftest.js': `${PRELOAD}\nfixture('n', { scope: 'module', params: [1, 2] });\nfixture('env', { scope: 'module', autouse: true }, ({ n }) => {});`,
        'a.test.js': LOADS,
      },
      ['"env" (conftest.js:3)', '@preload (conftest.js:1)', '"n" (conftest.js:2)', 'Remove the params'],
    ),

    'refuses an autouse fixture that needs one of the test file': failsToLoad(
      {
        'conftest.js': `${PRELOAD}\nfixture('env', { scope: 'module', autouse: true }, ({ url }) => {});`,
        'a.test.js': `fixture('url', { scope: 'module' }, () => 1); ${LOADS}`,
      },
      ['"env" (conftest.js:2)', 'Fixture "url" is not defined', 'only this conftest and those above it'],
    ),

    'warns of an override that came after the imports': passes(
      {
        'conftest.js': `${PRELOAD} fixture('url', { scope: 'module' }, () => 1); fixture('env', { scope: 'module', autouse: true }, ({ url }) => url);`,
        'a.test.js': `fixture('url', { scope: 'module' }, () => 2); test('t', ({ env }) => expect(env).toBe(2));`,
      },
      { warnings: [expect.stringMatching(/"url" \(conftest.js:1\).* its override at a.test.js:1/)] },
    ),

    'warns of an opt-out that came after the imports': passes(
      {
        'conftest.js': `${PRELOAD} ${DB}`,
        'a.test.js': `mark.all(mark.nofixtures('db')); test('t', () => {});`,
      },
      {
        notes: ['up', 'down'],
        warnings: [expect.stringMatching(/mark.nofixtures at a.test.js:1 .*docblock/)],
      },
    ),
  }));

describe('a conftest without @preload', () => {
  const mocking = (name, testFile) => ({
    ...MAIL,
    'conftest.js': `jest.mock('${name}', () => 'mock');`,
    'a.test.js': `${testFile}; test('t', () => {});`,
  });
  const warnsOf = (name) => ({
    warnings: [expect.stringMatching(new RegExp(`^conftest.js mocks ${name} after .*@preload`))],
  });

  describeFolders(run, {
    'is named if it mocks a module that the test file has imported': passes(
      mocking('./mail', `require('./mail')`),
      warnsOf('mail.js'),
    ),
    'is named if that is a core module': passes(mocking('os', `require('node:os')`), warnsOf('"os"')),
    'is named if that is a package': passes(
      { ...mocking('pkg', `require('pkg')`), 'node_modules/pkg/index.js': '' },
      warnsOf('node_modules/pkg/index.js'),
    ),
    'is named if an earlier conftest had loaded the module too': passes(
      {
        ...MAIL,
        'conftest.js': `${PRELOAD} require('./mail');`,
        'b/conftest.js': `jest.mock('../mail', () => 'mock');`,
        'b/a.test.js': `require('../mail'); test('t', () => {});`,
      },
      { warnings: [expect.stringContaining('b/conftest.js mocks mail.js')] },
    ),
    'may mock a module that the test file has not imported': passes(mocking('./mail', '')),
    'may mock a core module that the test file has not imported': passes(mocking('os', '')),
    'may mock a module that the test file mocks itself': passes(
      mocking('./mail', `jest.mock('./mail'); require('./mail')`),
    ),
  });
});

describe('with native ES modules', () => {
  const mocks = `import { jest } from '@jest/globals'; jest.unstable_mockModule('./mail.mjs', () => ({ default: 'mock' }));`;
  const mail = { 'mail.mjs': `export default 'real';` };
  const importing = (expected) =>
    `import mail from './mail.mjs'; test('t', () => expect(mail).toBe('${expected}'));`;

  describeFolders(
    run,
    {
      'a mock holds for a static import': passes({
        ...mail,
        'conftest.mjs': `${PRELOAD} ${mocks}`,
        'a.test.mjs': importing('mock'),
      }),
      'a fixture is up before a static import': passes({
        'mail.mjs': `export default process.env.APP_URL;`,
        'conftest.mjs': `${PRELOAD}
          import { fixture } from 'fixture-preset';
          fixture('server', { scope: 'worker' }, async () => 'up');
          fixture('env', { scope: 'module', autouse: true }, ({ server }) => { process.env.APP_URL = server; });`,
        'a.test.mjs': importing('up'),
      }),
      'a late mock is named': passes(
        { ...mail, 'conftest.mjs': mocks, 'a.test.mjs': importing('real') },
        { warnings: [expect.stringContaining('conftest.mjs mocks mail.mjs')] },
      ),
    },
    { config: { testMatch: ['**/*.test.mjs'] }, env: { NODE_OPTIONS: '--experimental-vm-modules' } },
  );
});

test("the command's search for an option neither sets a fixture up nor imports a file without it", async () => {
  const files = {
    'conftest.js': `${PRELOAD}
      const url = api().option('url', { default: 'default' });
      fixture('env', { scope: 'module', autouse: true }, () => { log('up ' + url); process.env.APP_URL = url; });`,
    'b/conftest.js': `api().option('below', { default: false });`,
    'b/a.test.js': `log('file ' + process.env.APP_URL); test('t', () => {});`,
  };
  const result = await run(files, ['--url=given', '--below'], { cli: true });
  expect(result).toPass(1);
  expect(result.log).toEqual(['up given', 'file given']);
});

test('an option is found in a module of a test file that cannot load without the fixture', async () => {
  const files = {
    'conftest.js': `${PRELOAD} fixture('env', { scope: 'module', autouse: true }, () => { process.env.APP_URL = 'up'; });`,
    'flags.js': `if (!process.env.APP_URL) throw new Error('no URL'); exports.deep = api().option('deep', { default: false });`,
    'a.test.js': `const { deep } = require('./flags'); test('t', () => expect(deep).toBe(true));`,
  };
  expect(await run(files, ['--deep'], { cli: true })).toPass(1);
});
