// What must hold on every supported Jest. `run` is bound to one installation.
const { describeWideErrors } = require('../scenarios/wide-error-table');
const { describeScenarios, gives } = require('./scenarios');

const UNCHANGED = `
  beforeEach(function () { this.word = 'shared'; });
  test('this', function () { expect(this.word).toBe('shared'); });
  test('done', (done) => { setTimeout(done, 1); });
  test('done with an error', (done) => done(new Error('no')));
  test('generator', function* () { expect(yield Promise.resolve(1)).toBe(1); });
  test.each([{ db: 1 }])('each $db', ({ db }) => expect(db).toBe(1));
  test.each([[1]])('each with done %i', (n, done) => done());
  test.each\`
    n
    \${2}
  \`('template $n', ({ n }) => expect(n).toBe(2));
  describe.each([{ db: 2 }])('block $db', ({ db }) => { it('inside', () => expect(db).toBe(2)); });
  test.failing('failing', () => { throw new Error('yes'); });
  test.failing('not failing', () => {});
  test.failing.each([1])('failing each %i', () => { throw new Error('yes'); });
  test.todo('todo');
  xit('skipped', () => {});
  test('assertions', () => { expect.assertions(1); });
  test('inline', () => expect({ a: 1 }).toMatchInlineSnapshot('{"a": 2}'));
  test('node assert', () => require('assert').deepStrictEqual([1], [2]));
  test('returns', () => 1);
  test('times out', () => new Promise(() => {}), 10);
  test('throws text', () => { throw 'text'; });
  test.concurrent('concurrent', async () => {});
  describe('setup', () => { beforeAll(() => { throw new Error('all'); }); afterEach(() => log('after')); test('fails', () => {}); });
  describe('empty', () => {});`;

const REPORTER = `const isLocal = (value) => Object(value) !== value || (value instanceof Object && Object.values(value).every(isLocal));
  const record = (_, info) => log(JSON.stringify([
    isLocal({ ...info, failureDetails: 0 }),
    { ...info, duration: 0, startedAt: 0, failureDetails: info.failureDetails?.length, failureMessages: info.failureMessages?.length },
  ]));
  module.exports = class { onTestCaseStart = record; onTestCaseResult = record; };`;

/** A file whose one test ends with this status. */
const ends = (status, source) =>
  gives(
    `fixture('up', () => { throw new Error('up'); });
    fixture('down', function* () { yield; throw new Error('down'); });
    fixture('snap', function* () { yield; expect(1).toMatchInlineSnapshot('2'); });
    fixture('one', () => 1);
    const boom = () => { throw new Error('boom'); };
    ${source}`,
    { t: status },
  );

const pointsAtLine2 = (source) => [
  source,
  ({ message }) => {
    expect(message).toMatch(/s\d+\.test\.js:2/);
    expect(message).not.toMatch(/[\\/]dist[\\/]/);
  },
];

const SCENARIOS = {
  'concurrent tests have their own instances, and share wide ones': gives(
    `fixture('wide', { scope: 'describe' }, async function* () { note('up'); await sleep(20); yield { running: 0 }; note('down'); });
    fixture('own', async function* ({ request }) { yield request.node.name; note('own'); });
    describe('d', () => {
      test.concurrent('t', mark.parametrize('n', [1, 2]), async ({ wide, own, n }) => {
        wide.running++;
        while (wide.running < 2) await sleep(5);
        expect(own).toBe('d t [' + n + ']');
      });
    });`,
    { 'd t [1]': 'passed', 'd t [2]': 'passed' },
    ({ notes }) => expect(notes).toEqual(['up', 'own', 'own', 'down']),
  ),

  "a concurrent test's fixture is told how that test ended": gives(
    `fixture('own', async function* ({ request: { node } }) { yield; note(node.title + ' ' + node.result.status); });
    test.concurrent('a', async ({ own }) => {});
    test.concurrent('b', async ({ own }) => api().skip());
    test.concurrent('c', ({ own }) => new Promise(() => {}), 50);`,
    { a: 'passed', b: 'skipped', c: 'failed' },
    ({ notes }) => expect(notes.sort()).toEqual(['a passed', 'b skipped', 'c failed']),
  ),

  'each retry gets fresh test fixtures, also after a failed set-up': gives(
    `
      jest.retryTimes(2);
      const tries = {};
      fixture('flaky', function* ({ request: { node: { title } } }) {
        const attempt = (tries[title] = (tries[title] ?? 0) + 1);
        if (attempt === 1) throw new Error('set-up');
        yield attempt;
        note(title + attempt);
      });
      test.concurrent('b', async ({ flaky }) => expect(flaky).toBe(3));
      test('a', ({ flaky }) => expect(flaky).toBe(3));`,
    { a: 'passed', b: 'passed' },
    ({ notes }) => expect(notes.sort()).toEqual(['a2', 'a3', 'b2', 'b3']),
  ),

  'test.failing excuses the body': ends('passed', `test.failing('t', ({ one }) => boom());`),
  'test.failing does not excuse a set-up': ends('failed', `test.failing('t', ({ up }) => boom());`),
  'test.failing does not excuse a teardown': ends('failed', `test.failing('t', ({ down }) => boom());`),
  'test.failing does not excuse request.get': ends(
    'failed',
    `test.failing('t', ({ request }) => request.get('up'));`,
  ),
  'test.concurrent.failing excuses the body': ends(
    'passed',
    `test.concurrent.failing('t', async ({ one }) => boom());`,
  ),
  'test.concurrent.failing does not excuse a teardown': ends(
    'failed',
    `test.concurrent.failing('t', async ({ down }) => boom());`,
  ),
  "a teardown's snapshot can fail the test": ends('failed', `test('t', ({ snap }) => {});`),
  'a body takes done after its fixtures': ends(
    'passed',
    `test('t', function ({ one }, done) { expect(typeof this).toBe('object'); setTimeout(done, one); });`,
  ),
  'a generator takes fixtures': ends(
    'passed',
    `test('t', function* ({ one }) { expect.assertions(1); expect(yield Promise.resolve(one)).toBe(1); });`,
  ),
  'skip() skips': ends('skipped', `test('t', () => api().skip());`),
  'skipif reads fixtures': ends('skipped', `test('t', mark.skipif(({ one }) => one), () => boom());`),
  'an expected failure counts as skipped': ends('skipped', `test('t', mark.xfail, ({ one }) => boom());`),
  'a concurrent expected failure counts as skipped': ends(
    'skipped',
    `test.concurrent('t', mark.xfail, async ({ one }) => boom());`,
  ),

  "a body's failure shows the user's frames alone": pointsAtLine2(
    `fixture('f', () => 1);\ntest('t', ({ f }) => expect(f).toBe(2));`,
  ),
  "a hook's failure shows the user's frames alone": pointsAtLine2(
    `fixture('f', () => 1); test('t', () => {});\nbeforeEach(({ f }) => { throw new Error('hook'); });`,
  ),
  "the last hook's failure shows the user's frames alone": pointsAtLine2(
    `test('t', () => {});\nafterAll(() => { throw new Error('last'); });`,
  ),
  "a block's failure shows the user's frames alone": pointsAtLine2(
    `\ndescribe('block', () => { throw new Error('load'); });`,
  ),

  'a patched variable is hidden from the transform': gives(
    `test('t', ({ monkeypatch }) => { monkeypatch.setEnv('PATCHED', 'seen'); expect(require('./probe.env')).toBe('unseen'); });`,
    { t: 'passed' },
  ),

  'a restored spy does not bring a patch back': gives(
    `const service = { get: () => 'real' };
    test('spies', ({ monkeypatch }) => { monkeypatch.set(service, 'get', () => 'patched'); jest.spyOn(service, 'get'); });
    test('restores', () => { jest.restoreAllMocks(); expect(service.get()).toBe('real'); });`,
    { spies: 'passed', restores: 'passed' },
  ),
};

function describeOneFile(run) {
  describeScenarios(run, SCENARIOS, {
    config: { transform: { '\\.env$': '<rootDir>/probe.js' }, transformIgnorePatterns: ['\\.js$'] },
    files: {
      'probe.js': `exports.process = () => ({ code: 'module.exports = ' + JSON.stringify(process.env.PATCHED ?? 'unseen') });`,
      'probe.env': '',
    },
  });
}

function describePlainSuite(run) {
  let plain, ours;

  async function report(config) {
    const { stdout, log } = await run(
      { 'a.test.js': UNCHANGED, 'reporter.js': REPORTER },
      ['-i', '--json', '--testLocationInResults', '--ci'],
      { config: { reporters: ['<rootDir>/reporter.js'], transformIgnorePatterns: ['\\.js$'], ...config } },
    );
    const tests = JSON.parse(stdout).testResults[0].assertionResults.map(
      ({ fullName, status, location, failureMessages }) => {
        const heads = failureMessages.map((message) => message.replace(/\n\s+at [^]*/, ''));
        // Jest 29 loses the location of a test whose message has several lines.
        return { fullName, status, location: fullName === 'times out' || location, heads };
      },
    );
    return { tests, log };
  }

  beforeAll(async () => {
    plain = await report({ preset: undefined });
    ours = await report({});
  });

  test('has the results that it has under plain Jest', () => {
    expect(plain.tests).toHaveLength(21);
    expect(ours.tests).toEqual(plain.tests);
  });

  test('in band, tells a reporter of each test as plain Jest does', () => {
    expect(plain.log.length).toBeGreaterThan(21);
    expect(ours.log).toEqual(plain.log);
  });
}

function describeResets(run) {
  const importing = (source) =>
    `const { test, expect, jest: j } = require('@jest/globals'); const { mark } = require('fixture-preset');\n${source}`;
  const passes = (body) => gives(importing(`test('t', ${body});`), { t: 'passed' });

  describeScenarios(
    run,
    {
      "resets come before each test's set-up": gives(
        importing(`test('t', mark.parametrize('n', [1, 2]), ({ stub, late, n }) => expect([stub(), Math.random(), late.value()]).toEqual(['stub', 7, undefined]));
          test('next', () => expect(Math.random()).toBeLessThan(1));`),
        { 't [1]': 'passed', 't [2]': 'passed', next: 'passed' },
      ),
      'there are no globals without injectGlobals': passes(`() => expect(typeof fixture).toBe('undefined')`),
      'automock leaves the package alone': passes(
        `() => expect(Object.values(require('fixture-preset/testing')).map(j.isMockFunction)).toEqual([false, false])`,
      ),
      'isolated modules get the same package': passes(
        `() => { j.isolateModules(() => { expect(require('fixture-preset').mark).toBe(mark); j.requireActual('./conftest'); }); }`,
      ),
    },
    {
      config: {
        resetMocks: true,
        restoreMocks: true,
        resetModules: true,
        automock: true,
        injectGlobals: false,
        transformIgnorePatterns: ['\\.js$'],
      },
      files: {
        'real.js': `exports.value = () => 'real';`,
        'conftest.js': `const { fixture } = require('fixture-preset');
          const { jest: j } = require('@jest/globals');
          fixture('stub', () => { j.spyOn(Math, 'random').mockReturnValue(7); return j.fn(() => 'stub'); });
          fixture('late', () => require('./real'));`,
      },
    },
  );
}

function describeWorkers(run) {
  let result;

  beforeAll(async () => {
    const source = `import { expect, mark, test } from 'fixture-preset';
      test('t', mark.parametrize('n', [1, 2]), async ({ user, n }) => {
        await using held = { async [Symbol.asyncDispose]() {} };
        expect(user).toBe('session worker module test');
      });`;
    result = await run(
      {
        '__tests__/conftest.ts': `import { fixture } from 'fixture-preset';
          import word from '../word';
          fixture('s', { scope: 'session' }, async function* () { yield { word: () => 'session' }; log('session down'); });
          fixture('w', { scope: 'worker' }, async function* ({ s }) { yield (await s.word()) + ' worker'; });
          fixture('m', { scope: 'module' }, async ({ w }) => w + ' module');
          fixture('user', ({ m, tmpPath }) => m + word);`,
        'word.js': `module.exports = ' test';`,
        '__tests__/a.ts': source,
        '__tests__/b.ts': source,
      },
      ['-w2'],
      { config: { testPathIgnorePatterns: [] } },
    );
  });

  test('every scope works, and conftests are not tests', () => expect(result).toPass(4));
  test('a session fixture goes down once', () => expect(result.log).toEqual(['session down']));
  test('there is no warning', () => expect(result.output).not.toMatch(/warn|deprecat/i));
}

function describeCommand(run) {
  let result;

  beforeAll(async () => {
    result = await run(
      {
        'jest.config.js': `module.exports = require('fixture-preset/config').withFixtures({ transform: {} });`,
        'conftest.js': `const word = api().option('word', { default: '' }); fixture('s', { scope: 'session' }, function* () { yield; log(word); });`,
        'conftests.js': '',
        'a.test.js': `test('t', ({ s }) => { throw new Error('no'); });`,
      },
      ['--word', 'down', '--bail', '--setup-show'],
      { cli: true },
    );
  });

  test('--bail tears down, with the option from the command line', () =>
    expect([result.exitCode, result.log]).toEqual([1, ['down']]));
  test('--setup-show lists the teardown', () => expect(result.stdout).toContain('TEARDOWN session s'));
  test('a misnamed conftest is reported', () =>
    expect(result.stderr).toContain('conftests.js is not loaded'));
}

function describePortable(run) {
  describe('in one file', () => describeOneFile(run));
  describe('a suite without fixtures', () => describePlainSuite(run));
  describe('with every reset on', () => describeResets(run));
  describe('errors of worker and session fixtures', () => describeWideErrors(run, ['-w2']));
  describe('TypeScript in workers', () => describeWorkers(run));
  describe('the command, under withFixtures', () => describeCommand(run));
}

module.exports = { describePortable };
