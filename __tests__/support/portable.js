// What must hold on every supported Jest. Each check takes a `run`, bound to one installation.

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

module.exports = {
  async 'a suite without fixtures reports just as under plain Jest'(run) {
    const report = async (jest) => {
      const { stdout, log } = await run({ 'package.json': { jest }, 'a.test.js': UNCHANGED }, [
        '--json',
        '--testLocationInResults',
        '--ci',
      ]);
      const tests = JSON.parse(stdout).testResults[0].assertionResults.map(
        ({ fullName, status, location, failureMessages }) => {
          const heads = failureMessages.map((message) => message.replace(/\n\s+at [^]*/, ''));
          // Jest 29 loses the location of a test whose message has several lines.
          return { fullName, status, location: fullName === 'times out' || location, heads };
        },
      );
      return { tests, log };
    };
    const plain = await report({});
    expect(plain.tests).toHaveLength(21);
    expect(await report({ preset: 'fixture-preset' })).toEqual(plain);
  },

  async 'every scope works from TypeScript, and conftests are not tests'(run) {
    const source = `import { expect, mark, test } from 'fixture-preset';
      test('t', mark.parametrize('n', [1, 2]), async ({ user, n }) => {
        await using held = { async [Symbol.asyncDispose]() {} };
        expect(user).toBe('session worker module test');
      });`;
    const result = await run(
      {
        '__tests__/conftest.ts': `import { fixture } from 'fixture-preset';
          fixture('s', { scope: 'session' }, async function* () { yield { word: () => 'session' }; log('session down'); });
          fixture('w', { scope: 'worker' }, async function* ({ s }) { yield (await s.word()) + ' worker'; });
          fixture('m', { scope: 'module' }, async ({ w }) => w + ' module');
          fixture('user', ({ m, tmpPath }) => m + ' test');`,
        '__tests__/a.ts': source,
        '__tests__/b.ts': source,
      },
      ['-w2'],
      { config: { testPathIgnorePatterns: [] } },
    );
    expect(result).toPass(4);
    expect(result.log).toEqual(['session down']);
    expect(result.output).not.toMatch(/warn|deprecat/i);
  },

  async 'concurrent tests have their own instances, and share wide ones'(run) {
    const { outcomes, log, errorsOf } = await run(`
      fixture('wide', { scope: 'describe' }, async function* () { log('up'); await sleep(20); yield { running: 0 }; log('down'); });
      fixture('own', async function* ({ request }) { yield request.node.name; log('own ' + request.node.result.status); });
      fixture('dirty', function* () { yield; throw new Error('dirty'); });
      describe('d', () => {
        test.concurrent('t', mark.parametrize('n', [1, 2, 3]), async ({ wide, own, n }) => {
          wide.running++;
          while (wide.running < 3) await sleep(5);
          expect(own).toBe('d t [' + n + ']');
        });
        test.concurrent('skips', async ({ own }) => api().skip());
        test.concurrent('xfails', mark.xfail, async ({ wide }) => { throw new Error('known'); });
        test.concurrent('hangs', ({ own }) => new Promise(() => {}), 50);
        test.concurrent.failing('failing', async ({ wide }) => { throw new Error('yes'); });
        test.concurrent.failing('dirty', async ({ dirty }) => { throw new Error('yes'); });
      });`);
    expect(Object.values(outcomes)).toEqual([
      'passed',
      'passed',
      'passed',
      'skipped',
      'skipped',
      'failed',
      'passed',
      'failed',
    ]);
    expect(errorsOf('d hangs')).toContain('Exceeded timeout of 50 ms');
    expect([log.at(-1), log.sort()]).toEqual([
      'down',
      ['down', 'own failed', ...Array(3).fill('own passed'), 'own skipped', 'up'],
    ]);
  },

  async 'each retry gets fresh test fixtures, also after a failed set-up'(run) {
    const result = await run(`
      jest.retryTimes(2);
      const tries = {};
      fixture('flaky', function* ({ request: { node: { title } } }) {
        const attempt = (tries[title] = (tries[title] ?? 0) + 1);
        if (attempt === 1) throw new Error('set-up');
        yield attempt;
        log(title + attempt);
      });
      test.concurrent('b', async ({ flaky }) => expect(flaky).toBe(3));
      test('a', ({ flaky }) => expect(flaky).toBe(3));`);
    expect(result).toPass(2);
    expect(result.log.sort()).toEqual(['a2', 'a3', 'b2', 'b3']);
  },

  async "skips, expected failures and test.failing give the right outcome, and hide no fixture's error"(run) {
    const { outcomes } = await run(`
      fixture('up', () => { throw new Error('up'); });
      fixture('down', function* () { yield; throw new Error('down'); });
      fixture('snap', function* () { yield; expect(1).toMatchInlineSnapshot('2'); });
      fixture('one', () => 1);
      const boom = () => { throw new Error('boom'); };
      test.failing('failed: set-up', ({ up }) => boom());
      test.failing('failed: teardown', ({ down }) => boom());
      test.failing('failed: get', ({ request }) => request.get('up'));
      test('failed: snapshot in teardown', ({ snap }) => {});
      test.failing('passed: body', ({ one }) => boom());
      test('passed: done', function ({ one }, done) { expect(typeof this).toBe('object'); setTimeout(done, one); });
      test('passed: generator', function* ({ one }) { expect.assertions(1); expect(yield Promise.resolve(one)).toBe(1); });
      test('skipped: run time', () => api().skip());
      test('skipped: condition', mark.skipif(({ one }) => one), () => boom());
      test('skipped: xfail', mark.xfail, ({ one }) => boom());`);
    expect(Object.keys(outcomes)).toHaveLength(10);
    expect(outcomes).toEqual(
      Object.fromEntries(Object.keys(outcomes).map((name) => [name, name.split(':')[0]])),
    );
  },

  async 'mock and module resets come before the set-up, and automock leaves the package alone'(run) {
    const config = {
      resetMocks: true,
      restoreMocks: true,
      resetModules: true,
      automock: true,
      injectGlobals: false,
    };
    const files = {
      'real.js': `exports.value = () => 'real';`,
      'conftest.js': `const { fixture } = require('fixture-preset');
        const { jest: j } = require('@jest/globals');
        fixture('stub', () => { j.spyOn(Math, 'random').mockReturnValue(7); return j.fn(() => 'stub'); });
        fixture('late', () => require('./real'));`,
      'a.test.js': `const { test, expect, jest: j } = require('@jest/globals');
        const { mark } = require('fixture-preset');
        test('kept', mark.parametrize('n', [1, 2]), ({ stub, late, n }) => expect([stub(), Math.random(), late.value()]).toEqual(['stub', 7, undefined]));
        test('reset', () => {
          expect([Math.random() < 1, typeof fixture]).toEqual([true, 'undefined']);
          expect(Object.values(require('fixture-preset/testing')).map(j.isMockFunction)).toEqual([false, false]);
          j.isolateModules(() => { expect(require('fixture-preset').mark).toBe(mark); j.requireActual('./conftest'); });
        });`,
    };
    expect(await run(files, [], { config })).toPass(3);
  },

  async 'in band, a reporter hears of each test as it does without the preset'(run) {
    const files = {
      'reporter.js': `const isLocal = (value) => Object(value) !== value || (value instanceof Object && Object.values(value).every(isLocal));
        const record = ({ path }, info) => log(JSON.stringify([
          require('path').basename(path),
          isLocal(info),
          { ...info, duration: 0, startedAt: 0, failureDetails: info.failureDetails?.length, failureMessages: info.failureMessages?.length },
        ]));
        module.exports = class { onTestCaseStart = record; onTestCaseResult = record; };`,
      'a.test.js': `describe('block', () => {
          test('passes', () => expect(1).toBe(1));
          test('fails', () => expect(1).toBe(2));
          test.todo('later');
        });
        test('last', () => {});`,
    };
    const reporters = ['<rootDir>/reporter.js'];
    const [ours, plain] = await Promise.all([
      run(files, ['-i'], { config: { reporters } }),
      run(files, ['-i'], { config: { reporters, preset: undefined } }),
    ]);
    expect(plain.log).toHaveLength(7);
    expect(ours.log).toEqual(plain.log);
  },

  async "a failure's stack shows the user's frames, and none of this package"(run) {
    const { stderr, errorsOf } = await run(
      {
        'a.test.js': `fixture('f', () => 1);
          test('body', ({ f }) => expect(f).toBe(2));
          describe('block', () => { beforeEach(({ f }) => { throw new Error('hook'); }); test('hook', () => {}); });
          afterAll(() => { throw new Error('last'); });`,
        'b.test.js': `describe('block', () => { throw new Error('load'); });`,
      },
      ['--colors'],
    );
    for (const place of ['a.test.js:2', 'a.test.js:3', 'a.test.js:4', 'b.test.js:1'])
      expect(stderr).toContain(place);
    expect(stderr + errorsOf('body') + errorsOf('block hook')).not.toMatch(
      /dist[\\/](jest|container|sandbox)/,
    );
  },

  async 'typeCheck works without a tsconfig'(run) {
    const { passed, stderr } = await run(
      {
        'jest.config.js': `module.exports = require('fixture-preset/config').createPreset({ typeCheck: true });`,
        'a.test.ts': `import fs from 'node:fs'; import { expect, test } from 'fixture-preset'; import { openFixture } from 'fixture-preset/testing';
          test('t', ({ tmpPath }) => expect([fs.existsSync(tmpPath), openFixture.length]).toEqual([true, 1]));`,
        'b.test.ts': `import { test } from 'fixture-preset'; test('t', ({ tmpPth }) => {});`,
      },
      ['-i'],
    );
    expect([passed, stderr]).toEqual([1, expect.stringContaining("'tmpPth' does not exist")]);
  },

  async 'the command line works, and --bail tears down'(run) {
    const { log, exitCode, stdout } = await run(
      {
        'conftest.js': `const word = api().option('word', { default: '' }); fixture('s', { scope: 'session' }, function* () { yield; log(word); });`,
        'a.test.js': `test('t', ({ s }) => { throw new Error('no'); });`,
      },
      ['--word', 'down', '--bail', '--setup-show'],
      { cli: true },
    );
    expect([exitCode, log, stdout]).toEqual([1, ['down'], expect.stringContaining('TEARDOWN session s')]);
  },
};
