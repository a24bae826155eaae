// Whose an error or an assertion is, where skips, expected failures and wide fixtures meet.
const { gives } = require('../support/scenarios');

const failsFile = (source, pattern, outcomes) => [
  source,
  (result) => {
    expect(result.fileError).toMatch(pattern);
    expect(result.outcomes).toEqual(outcomes);
  },
];

module.exports = {
  'a describe whose error the file catches is no fault, as in plain Jest': gives(
    `try { describe('b', () => { test('t', () => {}); throw new Error('caught'); }); } catch {}`,
    { 'b t': 'passed' },
  ),

  'such a describe must not lend its marks to the tests after it': [
    `try { describe('b', mark.xfail(), () => { throw new Error('caught'); }); } catch {}
    test('t', () => { throw new Error('real'); });`,
    ({ fileError }) => expect(fileError).toMatch(/error of a describe was caught/),
  ],

  'a synchronous teardown that leaves a rejection fails its own test': gives(
    `fixture('client', function* () { yield; (async () => { throw new Error('close failed'); })(); });
    test('user', ({ client }) => {});
    test('next', () => {});`,
    { user: 'failed', next: 'passed' },
  ),

  // The file fails up to Node 22, and the test from 24 on.
  'one that rejects an older promise is not lost': [
    `fixture('client', function* () { let drop; new Promise((_, reject) => (drop = reject)); yield; drop(new Error('dropped')); });
    test('user', ({ client }) => {});`,
    ({ fileError, errorsOf }) => expect(fileError ?? errorsOf('user')).toMatch(/dropped/),
  ],

  "a wide fixture's later error fails the file, not the test that asked first": failsFile(
    `fixture('queue', { scope: 'module' }, function* () {
      const jobs = [];
      const timer = setInterval(() => jobs.shift()?.(), 1);
      yield jobs;
      clearInterval(timer);
    });
    test('first', mark.xfail, ({ queue }) => { throw new Error('known'); });
    test('second', ({ queue }) => new Promise((resolve) => queue.push(() => { resolve(); throw new Error('crash'); })));`,
    /Fixture "queue" .* left an error[^]*crash/,
    { first: 'skipped', second: 'passed' },
  ),

  'xfail does not excuse an error that another test left': failsFile(
    `let release;
    test('leaves', ({ request }) => { new Promise((resolve) => (release = resolve)).then(() => { throw new Error('left'); }); });
    test('expects', mark.xfail, async () => { release(); await sleep(5); });`,
    /Test "leaves"[^]*left/,
    { leaves: 'passed', expects: 'passed' },
  ),

  'an error that comes after its test was skipped fails the file': failsFile(
    `let release;
    test('skips', ({ request }) => {
      new Promise((resolve) => (release = resolve)).then(() => setImmediate(() => { throw new Error('late'); }));
      api().skip();
    });
    test('next', async () => { release(); await sleep(20); });`,
    /late/,
    { skips: 'skipped', next: 'passed' },
  ),

  'xfail excuses a rejection that its own body leaves': gives(
    `test('t', mark.xfail, () => { Promise.reject(new Error('own')); });`,
    { t: 'skipped' },
  ),

  'a rejection in a set-up fails its test, though the set-up then skips': gives(
    `fixture('probe', async () => { Promise.reject(new Error('stray')); await sleep(5); api().skip(); });
    test('t', ({ probe }) => {});`,
    { t: 'failed' },
  ),

  "xfail does not excuse a crash in another variant's teardown": failsFile(
    `fixture('m', { scope: 'module', params: [1, param(2, { marks: mark.xfail })] }, async function* ({ request }) {
      yield request.param;
      if (request.param === 1) await new Promise((resolve) => setImmediate(() => { resolve(); throw new Error('crash'); }));
    });
    test('t', ({ m }) => expect(m).toBe(1));`,
    /crash/,
    { 't [1]': 'passed', 't [2]': 'skipped' },
  ),

  "xfail does not excuse a call hook's error": gives(
    `api().hook('call', async (_, run) => { await run(); throw new Error('leak'); });
    test('t', mark.xfail, () => {});`,
    { t: 'failed' },
  ),

  "test.failing does not make a pass of a call hook's error": gives(
    `api().hook('call', async (_, run) => { await run(); throw new Error('leak'); });
    test.failing('t', () => {});`,
    { t: 'failed' },
  ),

  'a usage error that comes through done fails a test.failing': gives(
    `test.failing('t', ({ request }, done) => void request.get('typo').then(() => done(), done));`,
    { t: 'failed' },
  ),

  'a skip in a retry of jest.retryTimes does not drop the failure before it': gives(
    `jest.retryTimes(1);
    test('t', ({ request }) => { if (request.node.attempt === 1) throw new Error('first'); api().skip(); });`,
    { t: 'failed' },
  ),

  'an assertion in a wide set-up counts for no test': gives(
    `fixture('server', { scope: 'module' }, async () => { await null; expect(1).toBe(1); });
    test('t', ({ server }) => { expect.hasAssertions(); });`,
    { t: 'failed' },
  ),

  "an assertion in a wide fixture's callback counts for the running test": gives(
    `fixture('later', { scope: 'module' }, function* () {
      const jobs = [];
      const timer = setInterval(() => jobs.shift()?.(), 1);
      yield (job) => new Promise((resolve) => jobs.push(() => resolve(job())));
      clearInterval(timer);
    });
    test('t', async ({ later }) => { expect.assertions(1); await later(() => expect(1).toBe(1)); });`,
    { t: 'passed' },
  ),

  'a snapshot mismatch in a wide set-up fails the file, whatever its first test expects': failsFile(
    `fixture('page', { scope: 'module' }, () => expect(1).toMatchInlineSnapshot('2'));
    test('t', mark.xfail, ({ page }) => { throw new Error('known'); });`,
    /An assertion in fixture "page"/,
    { t: 'skipped' },
  ),

  "xfail does not excuse a beforeAll's error": gives(
    `beforeAll(() => { throw new Error('no database'); });
    test('serial', mark.xfail, () => { throw new Error('known'); });
    test.concurrent('concurrent', mark.xfail, async () => { throw new Error('known'); });`,
    { serial: 'failed', concurrent: 'failed' },
    ({ errorsOf }) => expect(errorsOf('serial')).toContain('no database'),
  ),

  "xfail does not excuse a beforeAll's snapshot mismatch": gives(
    `beforeAll(() => expect(1).toMatchInlineSnapshot('2'));
    test('t', mark.xfail, () => { note('body'); throw new Error('known'); });`,
    { t: 'failed' },
    ({ notes }) => expect(notes).toEqual(['body']),
  ),

  "the first test still runs after a beforeAll's snapshot mismatch": gives(
    `beforeAll(() => expect(1).toMatchInlineSnapshot('2')); test('t', () => note('body'));`,
    { t: 'failed' },
    ({ notes }) => expect(notes).toEqual(['body']),
  ),

  'a snapshot mismatch is the failure that a step or a concurrent test expects': gives(
    `test('step', () => api().xfail.within(() => expect(1).toMatchInlineSnapshot('2')));
    test.concurrent('expects', mark.xfail, async () => { expect(1).toMatchInlineSnapshot('2'); await sleep(20); });
    test.concurrent('beside', async () => { await sleep(1); });`,
    { step: 'skipped', expects: 'skipped', beside: 'passed' },
  ),

  'a failed wide autouse fixture is the error shown, and beforeAll is left out': gives(
    `fixture('db', { scope: 'module', autouse: true }, () => { throw new Error('root cause'); });
    beforeAll(() => note('beforeAll'));
    test('t', () => {});`,
    { t: 'failed' },
    ({ errorsOf, notes }) =>
      expect([errorsOf('t'), notes]).toEqual([expect.stringContaining('root cause'), []]),
  ),

  'beforeAll runs for a test that does without the failed autouse fixture': gives(
    `fixture('db', { scope: 'module', autouse: true }, () => { throw new Error('root cause'); });
    beforeAll(() => note('beforeAll'));
    test('with', () => {});
    test('without', mark.nofixtures('db'), () => {});`,
    { with: 'failed', without: 'passed' },
    ({ notes }) => expect(notes).toEqual(['beforeAll']),
  ),

  'a retry covers a wide autouse fixture in a block with a beforeAll': gives(
    `let tries = 0;
    fixture('db', { scope: 'module', autouse: true }, () => { if (++tries < 2) throw new Error('flaky'); });
    beforeAll(() => note('beforeAll'));
    test('t', mark.retry(1), () => note('body'));`,
    { t: 'passed' },
    ({ notes }) => expect(notes).toEqual(['beforeAll', 'body']),
  ),

  "a block's hooks are left out when a wide condition skips all its tests": gives(
    `fixture('os', { scope: 'module' }, () => 'win');
    describe('a', mark.skipif(({ os }) => os === 'win'), () => {
      beforeAll(() => note('beforeAll')); afterAll(() => note('afterAll')); test('t', () => {});
    });
    describe('b', mark.xfail({ run: false }), () => { beforeAll(() => note('beforeAll')); test('t', () => {}); });`,
    { 'a t': 'skipped', 'b t': 'skipped' },
    ({ notes }) => expect(notes).toEqual([]),
  ),

  "a test's condition can read what the beforeAll has set": gives(
    `let isUp = false;
    beforeAll(() => { isUp = true; });
    test('t', mark.skipif(() => !isUp), () => {});`,
    { t: 'passed' },
  ),

  'an afterAll whose fixture skipped is left out': gives(
    `fixture('db', { scope: 'module' }, () => api().skip());
    afterAll(({ db }) => db.wipe());
    test('t', ({ db }) => {});`,
    { t: 'skipped' },
  ),

  'a test that times out on a parameter it took for a fixture is told to destructure': gives(
    `fixture('db', () => ({}));
    test('t', mark.xfail, (db) => { expect(db).toBeDefined(); }, 20);`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('destructure the parameter: ({ db })'),
  ),

  'skip() and xfail() with a condition act only if it is true': gives(
    `const { skip, xfail } = api();
    test('false', () => { skip(false, 'no'); xfail(false); skip(process.env.NO_SUCH_NAME, 'no'); });
    test('skip', () => skip(true, 'yes'));
    test('xfail', () => xfail(true, 'yes'));
    test('function', () => skip(() => false, 'no'));`,
    { false: 'passed', skip: 'skipped', xfail: 'skipped', function: 'failed' },
  ),

  'Infinity lifts the time limit': gives(`test('t', mark.timeout(Infinity), () => sleep(20));`, {
    t: 'passed',
  }),

  "the test's last argument is the limit of its rows too": gives(
    `test('t', [mark.timeout(1), mark.parametrize('n', () => sleep(30).then(() => [1]))], ({ n }) => {}, 60000);`,
    { 't [1]': 'passed' },
  ),

  "a block's mark.timeout holds for what its beforeAll waits for": gives(
    `jest.setTimeout(1);
    describe('d', mark.timeout(60000), () => {
      fixture('auto', { scope: 'describe', autouse: true }, () => sleep(30));
      fixture('named', { scope: 'describe' }, () => sleep(30));
      beforeAll(({ named }) => {});
      test('t', () => {});
    });`,
    { 'd t': 'passed' },
  ),

  "a test's short limit does not cut a wide fixture's": gives(
    `jest.setTimeout(60000);
    fixture('server', { scope: 'module' }, async function* () { yield; await sleep(30); });
    test('t', mark.timeout(1), ({ server }) => {});`,
    { t: 'passed' },
  ),
};
