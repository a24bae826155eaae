// What an environment, a serializer, a setup file, a mapper or a transform can see and do in plain Jest.
const path = require('node:path');
const { run } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const DIST = path.resolve(__dirname, '../../dist');
const logs = (source, outcomes, expected) =>
  gives(source, outcomes, ({ notes }) => expect(notes).toEqual(expected));
const under = (environment, source) => `/** @jest-environment ./${environment}.js */\n${source}`;
const handling = (code, base = 'jest-environment-node') =>
  `module.exports = class extends require('${base}').default {
    handleTestEvent(event, state) { const { name, test } = event; ${code} }
  };`;
const UP_DOWN = `fixture('x', function* () { note('up'); yield 1; note('down'); });`;

describe('an environment', () =>
  describeScenarios(
    run,
    {
      'can add a hook in its setup event': gives(
        under('hooks', `test('t', () => { globalThis.leak = true; });`),
        { t: 'failed' },
        ({ errorsOf }) => expect(errorsOf('t')).toContain('left open'),
      ),

      "can add a beforeEach ahead of Jest's own, which still resets mocks before the set-up": gives(
        under(
          'hooks',
          `const mock = jest.fn(() => 'stale');
          fixture('x', () => { expect(mock()).toBe(undefined); mock.mockReturnValue('fresh'); });
          test('t', ({ x }) => expect([globalThis.before, mock()]).toEqual([1, 'fresh']));`,
        ),
        { t: 'passed' },
      ),

      'can skip a test as it starts, and nothing is set up for it': logs(
        under('skips', `${UP_DOWN} test('a #skip', ({ x }) => {}); test('b', () => note('b'));`),
        { 'a #skip': 'skipped', b: 'passed' },
        ['b'],
      ),

      'can choose tests by a pattern of its own': logs(
        under('selects', `${UP_DOWN} test('a', ({ x }) => {}); test('chosen', () => note('chosen'));`),
        { a: 'skipped', chosen: 'passed' },
        ['chosen'],
      ),

      'can skip a test after it has awaited something': logs(
        under('skips-later', `${UP_DOWN} test('a #skip', ({ x }) => {}); test('b', ({ x }) => {});`),
        { 'a #skip': 'skipped', b: 'passed' },
        ['up', 'down'],
      ),

      'can run a test that was written as skipped': logs(
        under('skips', `${UP_DOWN} test.skip('a #run', ({ x }) => note(x));`),
        { 'a #run': 'passed' },
        ['up', '1', 'down'],
      ),

      'can wrap the function of a test that takes fixtures': logs(
        under(
          'wraps',
          `${UP_DOWN} test('t', mark.parametrize('n', [2]), ({ x, n }) => note([x, n, globalThis.isWrapped]));`,
        ),
        { 't [2]': 'passed' },
        ['up', '1,2,true', 'down'],
      ),

      'can fail a test that has fixtures at its end': gives(
        under('judges', `${UP_DOWN} test('a #fail', ({ x }) => {});`),
        { 'a #fail': 'failed' },
      ),

      'can forgive the failure of a test that has fixtures': gives(
        under('judges', `${UP_DOWN} test('a #forgive', ({ x }) => { throw new Error('known'); });`),
        { 'a #forgive': 'passed' },
      ),

      'that extends ours need not call super, and hears of a body while its fixtures are up': logs(
        under('subclass', `globalThis.note = note; ${UP_DOWN} test('t', ({ x }) => {});`),
        { t: 'passed' },
        ['add_test', 'up', 'test_fn_success', 'down', 'test_done'],
      ),

      'that extends ours and calls super sets nothing up twice': logs(
        under('calls-super', `${UP_DOWN} test('t', ({ x }) => {});`),
        { t: 'passed' },
        ['up', 'down'],
      ),

      'may have its handler in a field': logs(
        under('field', `globalThis.note = note; ${UP_DOWN} test('t', ({ x }) => {});`),
        { t: 'passed' },
        ['up', 'down', 'heard'],
      ),

      'can be jsdom': logs(
        `/** @jest-environment jsdom */ ${UP_DOWN}
        test('t', ({ x, request }) => document.body.addEventListener('click', () => {}, { signal: request.signal }));`,
        { t: 'passed' },
        ['up', 'down'],
      ),
    },
    {
      config: { resetMocks: true },
      files: {
        'hooks.js': handling(`if (name !== 'setup') return;
          this.global.beforeEach(() => { this.global.before = 1; });
          this.global.afterEach(() => { if (this.global.leak) throw new Error('left open'); });`),
        'skips.js': handling(`if (name !== 'test_start') return;
          if (test.name.includes('#skip')) test.mode = 'skip';
          if (test.name.includes('#run')) test.mode = undefined;`),
        'selects.js': handling(`if (name === 'setup') state.testNamePattern = /chosen/;`),
        'skips-later.js': handling(
          `if (name === 'test_start' && test.name.includes('#skip')) return sleep(1).then(() => { test.mode = 'skip'; });`,
        ),
        'wraps.js': handling(`if (name !== 'test_start') return;
          const { fn } = test;
          test.fn = () => { this.global.isWrapped = true; return fn(); };`),
        'judges.js': handling(`if (name !== 'test_done') return;
          if (test.name.includes('#fail')) test.errors.push(new Error('judged'));
          if (test.name.includes('#forgive')) test.errors = [];`),
        'subclass.js': handling(
          `if (['add_test', 'test_fn_success', 'test_done'].includes(name)) this.global.note(name);`,
          'fixture-preset/environment',
        ),
        'calls-super.js': handling(
          'return super.handleTestEvent(event, state);',
          'fixture-preset/environment',
        ),
        'field.js': `module.exports = class extends require('fixture-preset/environment').default {
          handleTestEvent = ({ name }) => { if (name === 'test_done') this.global.note('heard'); };
        };`,
      },
    },
  ));

describe('as in plain Jest', () =>
  describeScenarios(
    run,
    {
      "a serializer's hook runs": gives(`test('t', () => expect(globalThis.serializerRan).toBe(true));`, {
        t: 'passed',
      }),

      'a test that is declared in a microtask is refused': [
        `test('on time', () => {}); Promise.resolve().then(() => test('late', () => {}));`,
        ({ message }) => expect(message).toContain('Cannot add a test after'),
      ],

      'a failed snapshot in beforeAll does not keep the first test from running': logs(
        `beforeAll(() => { expect(1).toMatchInlineSnapshot('2'); });
        fixture('x', () => 1); test('t', ({ x }) => note('ran'));`,
        { t: 'failed' },
        ['ran'],
      ),

      'an error has a stack while a method of arrays is missing': gives(
        `delete Array.prototype.toReversed; test('t', () => expect(new Error('x').stack).toContain(__filename));`,
        { t: 'passed' },
      ),

      'a mapper that catches every absolute path leaves the package alone': gives(
        `test('t', mark.slow, () => expect([typeof api().fixture, typeof require('fixture-preset/testing').runProject]).toEqual(['function', 'function']));`,
        { t: 'passed' },
      ),

      'a handler that the file adds can skip a test, which leaves no fixture up': logs(
        `${UP_DOWN}
        require('jest-circus').addEventHandler(({ name, test }) => { if (name === 'test_start' && test.name === 'a') test.mode = 'skip'; });
        test('a', ({ x }) => {}); test('b', () => note('b'));`,
        { a: 'skipped', b: 'passed' },
        ['up', 'down', 'b'],
      ),
    },
    {
      config: {
        snapshotSerializers: ['./serializer.js'],
        moduleNameMapper: { '^/(.*)$': '<rootDir>/public/$1' },
      },
      files: {
        'serializer.js': `beforeEach(() => { globalThis.serializerRan = true; });
          module.exports = { test: () => false, print: String };`,
      },
    },
  ));

describe('a misplaced argument', () => {
  const refused = (source, text) => [source, ({ fileError }) => expect(fileError).toContain(text)];
  const BETWEEN = 'Marks go between the title and the function';

  describeScenarios(run, {
    "marks after a test's function are refused": refused(`test('t', () => {}, [mark.xfail]);`, BETWEEN),
    "marks after a block's function are refused": refused(`describe('b', () => {}, mark.skip);`, BETWEEN),
    'two marks outside an array are refused': refused(`test('t', mark.slow, mark.skip, () => {});`, BETWEEN),
    'a mark in place of the function is refused': refused(`test('t', mark.slow, mark.skip);`, BETWEEN),
    'a mark on a hook is refused': refused(`beforeEach(() => {}, mark.skip);`, 'A hook takes no marks'),
    'a param() row in each() is refused': refused(
      `test.each([param(1, { marks: mark.skip })])('t', () => {});`,
      'Use mark.parametrize',
    ),
    "options after a test's function get a warning": gives(
      `test('t', () => {}, { retry: 2 });`,
      { t: 'passed' },
      ({ stderr }) =>
        expect(stderr).toMatch(/The test at s\d+.test.js:1 has no use for its argument { retry: 2 }/),
    ),
    'a wrapper that hides the names of a body is blamed': gives(
      `fixture('one', () => 1); test('t', jest.fn(({ one }) => {}), 50);`,
      { t: 'failed' },
      ({ errorsOf }) => expect(errorsOf('t')).toContain('wrap'),
    ),
    'a test that waits for a done that it never uses is told to destructure': gives(
      `fixture('db', () => 1); test('t', (db) => {}, 10);`,
      { t: 'failed' },
      ({ errorsOf }) => expect(errorsOf('t')).toContain('destructure the parameter: ({ db })'),
    ),
    'one that only forgets to call done is not': gives(
      `fixture('db', () => 1); test('t', (done) => { if (!process) done(); }, 10);`,
      { t: 'failed' },
      ({ errorsOf }) => expect(errorsOf('t')).not.toContain('destructure'),
    ),
  });
});

describe.each([['-i'], ['-w2']])('with %s, no frame of this package shows', (flag) => {
  let output;
  beforeAll(async () => {
    const files = {
      'setup.js': `if (expect.getState().testPath.endsWith('setup.test.js')) throw new Error('in a setup file');`,
      'first.js': `if (globalThis.fails) throw new Error('before the framework');`,
      'setup.test.js': '',
      'first.test.js': '/** @jest-environment ./failing.js */',
      'failing.js': `module.exports = class extends require('jest-environment-node').default {
        constructor(...args) { super(...args); this.global.fails = true; }
      };`,
      'empty.test.js': '',
      'console.test.js': `fixture('x', () => console.error('from a fixture')); test('t', ({ x }) => console.warn('from a test'));`,
      'cause.test.js': `fixture('x', () => 1); test('t', ({ x }) => { throw new Error('outer', { cause: new Error('the cause') }); });`,
      'reporter.js': `module.exports = class {
        onTestCaseResult(_, { failureMessages }) { console.error('reporter: ' + failureMessages); }
      };`,
    };
    const config = {
      transform: {},
      setupFiles: ['./first.js'],
      setupFilesAfterEnv: ['./setup.js'],
      reporters: ['default', './reporter.js'],
    };
    ({ output } = await run(files, [flag], { config }));
  });

  test.each([
    'at least one test',
    'in a setup file',
    'before the framework',
    'from a fixture',
    'from a test',
    'the cause',
    'reporter: Error: outer',
  ])('under "%s"', (text) => {
    const [, stack] = new RegExp(`${text}[^]*?((?:\\n\\s+at .*)+)`).exec(output);
    expect(stack).not.toContain(`${path.basename(path.dirname(DIST))}/dist/`);
    expect(stack).not.toContain('.next (<anonymous>)');
  });
});

test("the project's transform compiles only the few lines that Jest enters the package by", async () => {
  const files = {
    'transform.js': `exports.process = (code, file) => { log(file); return { code }; };`,
    'global-setup.js': `require('fixture-preset'); module.exports = () => {};`,
    'conftest.js': `fixture('s', { scope: 'session' }, () => 1);`,
    'a.test.js': `require('fixture-preset/testing'); test('t', ({ s }) => expect(api().mark).toBe(mark));`,
  };
  const config = {
    transform: { '\\.js$': './transform.js' },
    transformIgnorePatterns: [],
    globalSetup: './global-setup.js',
  };
  const result = await run(files, [], { config });
  expect(result).toPass(1);
  const own = result.log.filter((file) => file.startsWith(DIST)).map((file) => path.relative(DIST, file));
  const entries =
    /^(index|environment(.setup)?|runner|test-runner|runtime.(entry|bridge)|internals.untransformed)\.js$/;
  expect(own).toContain('environment.js');
  expect(own.filter((file) => !entries.test(file))).toEqual([]);
});

test('a setup file that stops for want of a DOM where session fixtures run is named', async () => {
  const files = {
    'setup.js': `window.scrollTo = () => {};`,
    'conftest.js': `fixture('s', { scope: 'session' }, () => 1);`,
    'a.test.js': `test('t', ({ s }) => {});`,
  };
  const result = await run(files, [], {
    config: { testEnvironment: 'jsdom', setupFiles: ['./setup.js'], transform: {} },
  });
  expect(result).toPass(1);
  expect(result.stderr).toMatch(
    /setup file setup\.js stopped where session fixtures run.*window is not defined/,
  );
});
