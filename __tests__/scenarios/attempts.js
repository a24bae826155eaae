// mark.retry, mark.repeat, mark.incremental, depends, subtests and addMark.
const { gives } = require('../support/scenarios');

const logs = (source, outcomes, expected) =>
  gives(source, outcomes, ({ notes }) => expect(notes).toEqual(expected));
const FLAKY = `const failUntil = ({ node }, attempt) => { if (node.attempt < attempt) throw new Error('attempt ' + node.attempt); };`;

module.exports = {
  'each retry has fresh test fixtures, and runs the each-hooks': logs(
    `${FLAKY}
    fixture('wide', { scope: 'module' }, () => note('wide'));
    fixture('own', function* ({ request: { node } }) { note('up ' + node.attempt); yield; note('down ' + node.result.status); });
    beforeEach(function () { this.word = 'shared'; note('before'); });
    afterEach((done) => { note('after'); done(); });
    test('t', mark.retry(5), function ({ wide, own, request }) { expect(this.word).toBe('shared'); failUntil(request, 2); });`,
    { t: 'passed' },
    ['wide', 'up 1', 'before', 'after', 'down failed', 'up 2', 'before', 'after', 'down passed'],
  ),

  'a test that needed a retry is listed with its first error': gives(
    `${FLAKY} test('needed one', mark.retry(1), ({ request }) => failUntil(request, 2));`,
    { 'needed one': 'passed' },
    ({ stderr }) => expect(stderr).toMatch(/attempt 1: \S+ › needed one|attempt 1: .*more/),
  ),

  'a test fails with its last error once the retries are used up': gives(
    `${FLAKY} test('t', mark.retry(2), ({ request }) => failUntil(request, 9));`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t').match(/Error: attempt \d/g)).toEqual(['Error: attempt 3']),
  ),

  'a retry sets a failed wide fixture up again': gives(
    `let tries = 0;
    fixture('wide', { scope: 'module' }, () => { if (++tries < 2) throw new Error('flaky'); });
    test('t', mark.retry(1), ({ wide }) => {});`,
    { t: 'passed' },
  ),

  'a time-out is retried, and a retry has its own limit': logs(
    `test('t', mark.retry(1), ({ request }) => { note(request.node.attempt); return new Promise(() => {}); }, 20);`,
    { t: 'failed' },
    ['1', '2'],
  ),

  '`on` takes a class, a pattern or a predicate': gives(
    `const once = ({ request }) => { if (request.node.attempt === 1) throw new RangeError('busy'); };
    test('class', mark.retry(1, { on: RangeError }), once);
    test('pattern', mark.retry(1, { on: /bus/g }), once);
    test('predicate', mark.retry(1, { on: async (error) => error.message === 'busy' }), once);
    test('other class', mark.retry(1, { on: TypeError }), once);
    test('other pattern', mark.retry(1, { on: /idle/ }), once);
    test('other predicate', mark.retry(1, { on: function () { return false; } }), once);`,
    {
      class: 'passed',
      pattern: 'passed',
      predicate: 'passed',
      'other class': 'failed',
      'other pattern': 'failed',
      'other predicate': 'failed',
    },
  ),

  'an error that `on` does not cover is not retried away with one that it does': gives(
    `fixture('dirty', function* ({ request }) { yield; if (request.node.attempt === 1) throw new TypeError('dirty'); });
    test('t', mark.retry(1, { on: RangeError }), ({ dirty, request }) => { if (request.node.attempt === 1) throw new RangeError('busy'); });`,
    { t: 'failed' },
  ),

  'a predicate that throws is shown beside the failure': gives(
    `test('t', mark.retry(1, { on: () => { throw new Error('bad predicate'); } }), () => { throw new Error('busy'); });`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toMatch(/busy[^]*bad predicate/),
  ),

  'the delay comes between attempts': gives(
    `let isLater = false;
    test('t', mark.retry(1, { delay: 60 }), () => { setTimeout(() => (isLater = true), 30); expect(isLater).toBe(true); });`,
    { t: 'passed' },
  ),

  'a failed beforeAll is not retried away': logs(
    `beforeAll(() => { throw new Error('all'); }); test('t', mark.retry(2), () => note('body'));`,
    { t: 'failed' },
    [],
  ),

  "a beforeAll's snapshot mismatch is not retried away": gives(
    `beforeAll(() => expect(1).toMatchInlineSnapshot('2')); test('t', mark.retry(1), () => {});`,
    { t: 'failed' },
  ),

  'nor is it by a concurrent test': gives(
    `beforeAll(() => expect(1).toMatchInlineSnapshot('2')); test.concurrent('t', mark.retry(1), async () => {});`,
    { t: 'failed' },
  ),

  'a failed beforeAll fails the concurrent tests that Jest has started ahead of it': gives(
    `describe('d', () => {
      beforeAll(async () => { await sleep(10); throw new Error('all'); });
      test.concurrent('running', mark.retry(1), () => sleep(40));
      test.concurrent('waiting', mark.retry(1, { delay: 40 }), async ({ request }) => expect(request.node.attempt).toBe(2));
      test.concurrent('skipping', async ({ request }) => api().skip());
    });`,
    { 'd running': 'failed', 'd waiting': 'failed', 'd skipping': 'failed' },
  ),

  'the mismatch of a plain concurrent test stays its own beside one that is retried': gives(
    `let release; const retriedEnded = new Promise((resolve) => (release = resolve));
    test.concurrent('retried', mark.retry(1), async () => { await sleep(1); sleep(50).then(release); });
    test.concurrent('plain', async () => { expect(1).toMatchInlineSnapshot('2'); await retriedEnded; });`,
    { retried: 'passed', plain: 'failed' },
  ),

  'an error that one attempt leaves fails the file, not the next attempt': [
    `let release;
    test('t', mark.retry(2), async ({ request }) => {
      if (request.node.attempt > 1) return release(), sleep(5);
      new Promise((resolve) => (release = resolve)).then(() => { throw new Error('left'); });
      throw new Error('first');
    });`,
    ({ fileError }) => expect(fileError).toMatch(/Test "t"[^]*left/),
  ],

  'a rejection that an afterEach leaves fails its attempt, and is retried': logs(
    `afterEach(({ request }) => { if (request.node.attempt === 1) Promise.reject(new Error('left')); });
    test('t', mark.retry(1), () => note('body'));`,
    { t: 'passed' },
    ['body', 'body'],
  ),

  '`on` gets a time-out as an Error': gives(
    `test('t', mark.retry(1, { on: ({ message }) => message.includes('timeout') }),
      ({ request }) => (request.node.attempt === 1 ? new Promise(() => {}) : undefined), 20);`,
    { t: 'passed' },
  ),

  '`on` need not accept the time-out that follows an error in a callback': gives(
    `test('t', mark.retry(1, { on: /busy/ }), ({ request }, done) => {
      if (request.node.attempt > 1) done();
      else process.nextTick(() => { throw new Error('busy'); });
    }, 50);`,
    { t: 'passed' },
  ),

  'a repetition takes a late second call of done as Jest does': gives(
    `test('again', mark.repeat(2), (done) => { done(); setImmediate(done); });
    let count = 0;
    test('with an error', mark.repeat(2), (done) => { done(); if (++count === 2) setImmediate(done, new Error('reason')); });`,
    { again: 'passed', 'with an error': 'failed' },
    ({ errorsOf }) => expect(errorsOf('with an error')).toContain('Error: reason'),
  ),

  'each repetition shows what it threw, though that is no Error': gives(
    `test('t', mark.repeat(3), ({ request }) => { throw ['one', 'two', { stack: 3 }][request.node.attempt - 1]; });`,
    { t: 'failed' },
    ({ errorsOf }) =>
      expect([...new Set(errorsOf('t').match(/one"|two"|stack/g))]).toEqual(['one"', 'two"', 'stack']),
  ),

  'a skip in a later attempt does not drop the failure before it': gives(
    `fixture('f', ({ request }) => api().skip(request.node.attempt > 1, 'gone'));
    test('t', mark.retry(2), ({ f }) => { throw new Error('first'); });`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('first'),
  ),

  'an expected failure is not retried': logs(
    `test('t', [mark.retry(2), mark.xfail], () => { note('body'); throw new Error('known'); });`,
    { t: 'skipped' },
    ['body'],
  ),

  'jest.retryTimes adds no attempt to those of the mark': gives(
    `jest.retryTimes(3); test('t', mark.retry(1), () => { note('body'); throw new Error('always'); });`,
    { t: 'failed' },
    ({ notes, errorsOf }) =>
      expect([notes, errorsOf('t')]).toEqual([['body', 'body'], expect.stringContaining('always')]),
  ),

  'each attempt counts its own assertions': gives(
    `test('met', mark.repeat(3), () => { expect.assertions(1); expect(1).toBe(1); });
    test('unmet later', mark.repeat(2), ({ request }) => { expect.assertions(1); if (request.node.attempt === 1) expect(1).toBe(1); });`,
    { met: 'passed', 'unmet later': 'failed' },
  ),

  'concurrent tests are retried, each with its own mismatches and counts': gives(
    `const body = async ({ request }) => { expect.assertions(1); await sleep(1); expect(request.node.attempt).toMatchInlineSnapshot('2'); };
    test.concurrent('a', mark.retry(1), body);
    test.concurrent('b', mark.retry(1), body);
    test.concurrent('none', mark.retry(0), body);`,
    { a: 'passed', b: 'passed', none: 'failed' },
  ),

  'test.failing holds in every attempt': gives(
    `test.failing('throws', mark.repeat(2), () => { throw new Error('yes'); });
    test.failing('stops', mark.repeat(2), ({ request }) => { if (request.node.attempt === 1) throw new Error('yes'); });`,
    { throws: 'passed', stops: 'failed' },
  ),

  'one failed repetition fails the test, and all are made': gives(
    `test('sometimes', mark.repeat(3), ({ request }) => { note(request.node.attempt); expect(request.node.attempt).not.toBe(2); });`,
    { sometimes: 'failed' },
    ({ notes, stderr }) => {
      expect(notes).toEqual(['1', '2', '3']);
      expect(stderr).toContain('"sometimes" failed in 1 of 3 repetitions');
    },
  ),

  'each repetition has the retries to itself': logs(
    `test('t', [mark.repeat(2), mark.retry(1)], ({ request }) => { note(request.node.attempt); expect(request.node.attempt % 2).toBe(0); });`,
    { t: 'passed' },
    ['1', '2', '3', '4'],
  ),

  'a declared mark of a new name keeps its meaning': logs(
    `mark.define('repeat'); test('t', mark.repeat(3), () => note('body'));`,
    { t: 'passed' },
    ['body'],
  ),

  'arguments that do not fit leave a custom mark, and the summary says so': gives(
    `test('t', mark.retry('often'), ({ request }) => expect(request.node.closestMark('retry').args).toEqual(['often']));`,
    { t: 'passed' },
    ({ stderr }) => expect(stderr).toMatch(/mark.retry\("often"\) .* does not fit mark.retry\(n/),
  ),

  'incremental skips the later cases with the same parameters, in its block alone': gives(
    `describe('d', [mark.incremental, mark.parametrize('n', [1, 2])], () => {
      test('a', ({ n }) => expect(n).toBe(2));
      describe('inner', () => { test('b', ({ n }) => {}); });
    });
    test('outside', () => {});`,
    {
      'd a [1]': 'failed',
      'd a [2]': 'passed',
      'd inner b [1]': 'skipped',
      'd inner b [2]': 'passed',
      outside: 'passed',
    },
    ({ stderr }) => expect(stderr).toContain('"a [1]" failed before it'),
  ),

  'incremental goes on after an expected failure and after a retry that passed': gives(
    `${FLAKY} jest.retryTimes(1); mark.all(mark.incremental);
    test('known', mark.xfail, () => { throw new Error('known'); });
    test('flaky', ({ request }) => failUntil(request, 2));
    test('last', () => {});`,
    { known: 'skipped', flaky: 'passed', last: 'passed' },
  ),

  'incremental skips no test that lacks the mark': gives(
    `test('a', mark.incremental, () => { throw new Error('no'); });
    test('other mark', mark.slow, () => {});
    test('b', mark.incremental, () => {});`,
    { a: 'failed', 'other mark': 'passed', b: 'skipped' },
  ),

  'incremental runs concurrent tests in turn': gives(
    `mark.all(mark.incremental);
    test.concurrent('a', async () => { await sleep(10); throw new Error('no'); });
    test.concurrent('b', async () => {});`,
    { a: 'failed', b: 'skipped' },
  ),

  'depends waits for the retries of jest.retryTimes': gives(
    `${FLAKY} jest.retryTimes(2);
    test('a', ({ request }) => failUntil(request, 3));
    test('b', mark.depends('a'), () => {});`,
    { a: 'passed', b: 'passed' },
  ),

  'depends waits for a concurrent prerequisite': gives(
    `test.concurrent('a', () => sleep(30));
    test.concurrent('b', mark.depends('a'), async () => {});
    test('c', mark.depends('a', 'b'), () => {});`,
    { a: 'passed', b: 'passed', c: 'passed' },
  ),

  'a concurrent test waits for a prerequisite that is not concurrent, and gets no each-hooks': logs(
    `beforeEach(() => note('before'));
    test.concurrent('first', async () => {});
    test('a', () => sleep(10));
    test.concurrent('b', mark.depends('a'), async () => {});`,
    { first: 'passed', a: 'passed', b: 'passed' },
    ['before'],
  ),

  'concurrent tests that depend on each other are skipped, without a hang': gives(
    `test.concurrent('a', mark.depends('b'), async () => {}); test.concurrent('b', mark.depends('a'), async () => {});`,
    { a: 'skipped', b: 'skipped' },
  ),

  'a failed subtest is shown under its name, and the test goes on': gives(
    `test('t', async ({ subtests }) => {
      await subtests.test('one', () => expect(1).toBe(2));
      await subtests.test('two', () => subtests.test('inner', () => expect(1).toMatchInlineSnapshot('2')));
      await subtests.test('three', () => note('three'));
    });`,
    { t: 'failed' },
    ({ errorsOf, notes }) => {
      expect(errorsOf('t').match(/Subtest ".*" failed/g)).toEqual([
        'Subtest "one" failed',
        'Subtest "two › inner" failed',
      ]);
      expect(notes).toEqual(['three']);
    },
  ),

  'a subtest that is not awaited still counts': gives(
    `test('t', ({ subtests }) => { subtests.test('late', async () => { await sleep(10); throw new Error('no'); }); });`,
    { t: 'failed' },
  ),

  'so does one that a teardown starts, or an afterEach after an expected failure': gives(
    `const late = (subtests) => void subtests.test('late', async () => { await sleep(10); throw new Error('no'); });
    fixture('checked', function* ({ subtests }) { yield; late(subtests); });
    test('teardown', ({ checked }) => {});
    describe('hook', () => { afterEach(({ subtests }) => late(subtests)); test('t', mark.xfail, () => { throw new Error('known'); }); });`,
    { teardown: 'failed', 'hook t': 'failed' },
  ),

  'a subtest that has run out of time does not fail the retry': gives(
    `let fail;
    test('t', mark.retry(1), ({ subtests }) => fail ? void fail(new Error('closed')) : subtests.test('s', () => new Promise((_, reject) => (fail = reject))), 50);`,
    { t: 'passed' },
  ),

  'a generator as a step is refused, since it would never run': gives(
    `test('subtest', ({ subtests }) => subtests.test('s', function* () {}));
    test('within', () => void api().xfail.within(function* () {}));`,
    { subtest: 'failed', within: 'failed' },
    ({ errorsOf }) => expect(errorsOf('subtest')).toContain('cannot be a generator'),
  ),

  'test.failing does not make a pass of a usage error in a subtest': gives(
    `test.failing('t', ({ subtests, request }) => subtests.test('s', () => request.get('typo')));`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).not.toContain('Failing test passed'),
  ),

  'xfail.within does not drop a mismatch that `raises` leaves out': gives(
    `test('t', () => api().xfail.within(() => { expect(1).toMatchInlineSnapshot('2'); throw new TypeError('known'); }, { raises: TypeError }));`,
    { t: 'failed' },
  ),

  'a failed subtest is the failure that xfail, test.failing and a retry go by': gives(
    `const body = ({ subtests, request }) => subtests.test('s', () => expect(request.node.attempt).toBe(2));
    test('xfail', mark.xfail({ strict: true }), body);
    test.failing('failing', body);
    test('retry', mark.retry(1), body);`,
    { xfail: 'skipped', failing: 'passed', retry: 'passed' },
  ),

  'test.failing goes by a subtest that came through request.get': gives(
    `const bad = async () => { await sleep(5); throw new Error('no'); };
    fixture('steps', ({ request }) => request.get('subtests'));
    test.failing('awaited', async ({ request }) => (await request.get('subtests')).test('s', bad));
    test.failing('not awaited', ({ steps }) => void steps.test('s', bad));
    test.failing('done', ({ steps }, done) => { steps.test('s', bad); done(); });
    test.failing('throws too', ({ steps }) => { steps.test('s', bad); throw new Error('own'); });
    test.failing('rejects too', async ({ steps }) => { await steps.test('s', bad); throw new Error('own'); });
    test.concurrent.failing('concurrent', ({ steps }) => steps.test('s', bad));
    test.failing('passes', ({ steps }) => steps.test('s', () => {}));
    test.failing('typo', ({ steps, request }) => steps.test('s', () => request.get('typo')));`,
    {
      awaited: 'passed',
      'not awaited': 'passed',
      done: 'passed',
      'throws too': 'passed',
      'rejects too': 'passed',
      concurrent: 'passed',
      passes: 'failed',
      typo: 'failed',
    },
  ),

  'xfail excuses a subtest that came through request.get and is not awaited': gives(
    `fixture('steps', ({ request }) => request.get('subtests'));
    test('t', mark.xfail, ({ steps }) => void steps.test('s', async () => { await sleep(20); throw new Error('no'); }));`,
    { t: 'skipped' },
  ),

  'skip() in a subtest ends that subtest alone': logs(
    `test('t', async ({ subtests }) => { await subtests.test('s', () => api().skip('later')); note('after'); });`,
    { t: 'passed' },
    ['after'],
  ),

  'addMark adds an xfail or a custom mark to the running attempt': gives(
    `fixture('known', ({ request }) => request.node.addMark(mark.xfail('known')));
    test('xfail', ({ known }) => { throw new Error('no'); });
    test('strict', ({ request }) => request.node.addMark(mark.xfail({ strict: true })));
    test('custom', ({ request: { node } }) => { node.addMark(mark.team('a')); expect(node.closestMark('team').args).toEqual(['a']); });`,
    { xfail: 'skipped', strict: 'failed', custom: 'passed' },
  ),

  'an added xfail does not excuse the mismatch of a concurrent test': gives(
    `let added, compared;
    const [isAdded, isCompared] = [new Promise((resolve) => (added = resolve)), new Promise((resolve) => (compared = resolve))];
    test('adds', async ({ request }) => { request.node.addMark(mark.xfail); added(); await Promise.race([isCompared, sleep(50)]); });
    test.concurrent('plain', async () => { await isAdded; expect(1).toMatchInlineSnapshot('2'); compared(); await sleep(20); });`,
    { adds: 'passed', plain: 'failed' },
  ),

  'a concurrent test keeps its count of assertions when it adds an xfail': gives(
    `test.concurrent('t', async ({ request }) => { expect.assertions(1); request.node.addMark(mark.xfail); });`,
    { t: 'skipped' },
  ),

  'addMark refuses a mark that could have no effect': gives(
    `fixture('late', function* ({ request }) { yield; request.node.addMark(mark.xfail); });
    test('skip', ({ request }) => request.node.addMark(mark.skip));
    test('retry', ({ request }) => request.node.addMark(mark.retry(1)));
    test('late', ({ late }) => {});`,
    { skip: 'failed', retry: 'failed', late: 'failed' },
    ({ errorsOf }) =>
      expect(errorsOf('retry')).toContain('cannot add mark.retry, which acts before a test starts'),
  ),

  'afterEach sees the result': logs(
    `afterEach(({ request }) => note(request.node.result.status));
    test('a', () => {}); test('b', () => { throw new Error('no'); }); test('c', () => { expect.assertions(1); });`,
    { a: 'passed', b: 'failed', c: 'failed' },
    ['passed', 'failed', 'failed'],
  ),

  'a lock keeps concurrent tests apart, set-up and teardown included, and waiting costs no time limit': logs(
    `fixture('printer', { lock: 'printer' }, async function* () { note('up'); yield; await sleep(250); note('down'); });
    test.concurrent('a', async ({ printer }) => {});
    test.concurrent('b', mark.lock('printer'), async () => note('b'), 200);`,
    { a: 'passed', b: 'passed' },
    ['up', 'down', 'b'],
  ),

  'request.get refuses a fixture whose lock the test does not hold': gives(
    `fixture('printer', { lock: 'printer' }, () => 1);
    test('without', ({ request }) => request.get('printer'));
    test('with', mark.lock('printer'), ({ request }) => request.get('printer'));`,
    { without: 'failed', with: 'passed' },
    ({ errorsOf }) => expect(errorsOf('without')).toContain("add mark.lock('printer')"),
  ),
};
