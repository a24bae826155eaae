const { run } = require('../support/project');

describe('a time limit', () => {
  const TRACKED = `fixture('other', function* ({ request }) { yield; log('other down, aborted: ' + request.signal.aborted); });`;

  test('in set-up names the fixture, aborts its signal, and a late finish is torn down before its dependencies', async () => {
    const { log, errorsOf } = await run(`${TRACKED}
      fixture('slow', { timeout: 30 }, async function* ({ other, request }) { await sleep(200); log('aborted: ' + request.signal.aborted); yield; log('slow down'); });
      test('t', ({ slow }) => log('body'));`);
    expect(errorsOf('t')).toMatch(/Set-up of fixture "slow" \(a.test.js:2\) failed[^]*30 ms/);
    expect(log).toEqual(['aborted: true', 'slow down', 'other down, aborted: false']);
  });

  test('in a set-up that finishes long after its test still leads to a teardown', async () => {
    const { log } = await run(`
      fixture('slow', async function* ({ request }) { await sleep(2000); request.defer(() => log('deferred')); yield; log('slow down'); });
      test('t', ({ slow }) => {}, 30);
      test('next', () => log('next'));`);
    expect([log[0], log.slice(1).sort()]).toEqual(['next', ['deferred', 'slow down']]);
  });

  test("in the body aborts the fixtures' signals, and they are torn down", async () => {
    const { log, errorsOf } = await run(`${TRACKED} test('t', ({ other }) => new Promise(() => {}), 30);`);
    expect([errorsOf('t'), log]).toEqual([
      expect.stringContaining('Exceeded timeout of 30 ms for a test'),
      ['other down, aborted: true'],
    ]);
  });

  test('in teardown names the fixture, and the other teardowns run', async () => {
    const { log, errorsOf } = await run(`${TRACKED}
      fixture('stuck', async function* ({ other, request }) { request.signal.onabort = () => log('aborted'); yield; await new Promise(() => {}); });
      jest.setTimeout(30);
      test('t', ({ stuck }) => {});`);
    expect(errorsOf('t')).toMatch(/Teardown of fixture "stuck"[^]*30 ms/);
    expect(log).toEqual(['aborted', 'other down, aborted: false']);
  });

  test('is separate for each set-up, the body and each teardown', async () => {
    const source = `
      for (const name of 'abc') fixture(name, async function* () { await sleep(400); yield; await sleep(400); });
      test('t', ({ a, b, c }) => sleep(400), 1100);`;
    expect(await run(source)).toPass(1);
  });
});

test('concurrent cases of a wide fixture each keep their instance while they run', async () => {
  const source = `
    fixture('db', { scope: 'module', params: [1, 2] }, function* () { const db = { open: true }; yield db; db.open = false; log('down'); });
    test.concurrent('t', async ({ db }) => { await sleep(50); expect(db.open).toBe(true); });`;
  const result = await run(source);
  expect(result).toPass(2);
  expect(result.log).toEqual(['down', 'down']);
});

test('a retried describe gets fresh describe and test fixtures, also after a failed set-up', async () => {
  const result = await run(`
    let tries = 0;
    fixture('block', { scope: 'describe' }, function* () { log('up'); yield; log('down'); });
    fixture('wide', { scope: 'module' }, () => { log('wide'); if (++tries < 2) throw new Error('flaky'); });
    describe('d', () => {
      jest.retryTimes(1, { entireDescribe: true });
      test('skips at first', ({ block }) => { if (tries === 0) api().skip(); });
      test('skips in set-up at first', mark.skipif(() => tries === 0), () => {});
      test('t', ({ block, wide }) => {});
    });`);
  expect(result).toPass(3);
  expect(result.log).toEqual(['up', 'wide', 'down', 'up', 'wide', 'down']);
});

test('a retried describe tries again a wide set-up that failed for its beforeAll', async () => {
  const source = `
    let tries = 0;
    fixture('wide', { scope: 'module' }, () => { if (++tries < 2) throw new Error('flaky'); });
    describe('d', () => { jest.retryTimes(1, { entireDescribe: true }); beforeAll(({ wide }) => {}); test('t', () => {}); });`;
  expect(await run(source)).toPass(1);
});

test('fake timers that are left on stop neither teardowns nor time limits', async () => {
  const { outcomes, errorsOf, log, stderr } = await run(
    `fixture('x', async function* () { yield; await null; log('down'); });
    fixture('hangs', { timeout: 30 }, () => new Promise(() => {}));
    test('a', ({ x }) => {}); test('b', ({ hangs }) => {});`,
    [],
    { config: { fakeTimers: { enableGlobally: true } } },
  );
  expect([outcomes, log]).toEqual([{ a: 'passed', b: 'failed' }, ['down']]);
  expect(errorsOf('b')).toContain('30 ms');
  expect(stderr).toContain('Gave up waiting for the set-up of fixture "hangs"');
});

test('a thrown value that is no Error fails its test, in every phase', async () => {
  const { passed, failed, errorsOf, exitCode } = await run(`
    const values = [undefined, null, 0, 'text', [], { code: 1 }, Symbol('s'), Object.create(null)];
    fixture('up', ({ v }) => { throw v; });
    fixture('down', async function* ({ v }) { yield; throw v; });
    describe('', mark.parametrize('v', values), () => {
      test('set-up', ({ up }) => {});
      test('body', async ({ v }) => { throw v; });
      test('teardown', ({ down }) => {});
      describe('hooked', () => { api().hook('call', (_, run) => run()); test('body', ({ v }) => { throw v; }); });
    });`);
  expect([exitCode, passed, failed]).toEqual([1, 0, 32]);
  expect(errorsOf(' teardown [text]')).toMatch(/Teardown of fixture "down".*\nthrown: "text"/);
});

test('odd names and thenable values arrive as they are', async () => {
  expect(
    await run(`
    for (const name of ['then', 'constructor', '__proto__', 'my-db']) fixture(name, () => () => name);
    const query = { then() { throw new Error('must not be awaited'); } };
    fixture('query', function* () { yield query; });
    fixture('all', async ({ then, constructor, __proto__, 'my-db': db, query }) => [then(), constructor(), __proto__(), db()]);
    test('t', async ({ then, all, query: got }) => {
      expect(all).toEqual(['then', 'constructor', '__proto__', 'my-db']);
      expect(got === query).toBe(true);
    });
    test('parameters', mark.parametrize('__proto__, toString', [[1, 2]]), ({ __proto__, toString }) => expect([__proto__, toString]).toEqual([1, 2]));`),
  ).toPass(2);
});

test('an assertion or snapshot in a teardown counts against its own test', async () => {
  const { outcomes } = await run(
    `fixture('counts', function* () { yield; expect(1).toBe(1); });
    fixture('snaps', function* () { yield; expect('new').toMatchInlineSnapshot('"old"'); });
    fixture('asserts', function* () { yield; require('assert').strictEqual(1, 2); });
    fixture('rejects', async function* () { yield; Promise.reject(new Error('stray')); await sleep(20); });
    test('counted', ({ counts }) => { expect.assertions(1); });
    test('snapshot', mark.xfail, ({ snaps }) => { throw new Error('known'); });
    test('next', () => { expect.assertions(0); });
    test('assert', ({ asserts }) => {});
    test('rejection', mark.xfail, ({ rejects }) => { throw new Error('known'); });`,
  );
  expect(outcomes).toEqual({
    counted: 'passed',
    snapshot: 'failed',
    next: 'passed',
    assert: 'failed',
    rejection: 'failed',
  });
});

test('a chain of 1,000 fixtures and a diamond of 2^60 paths each set every fixture up once', async () => {
  expect(
    await run(`
    let made = 0;
    const define = (name, scope, use) => fixture(name, { scope, use }, function* () { made++; yield; });
    for (let i = 0; i < 1000; i++) define('c' + i, i < 500 ? 'module' : 'test', i ? ['c' + (i - 1)] : []);
    for (let i = 0; i <= 60; i++) for (const side of 'lr') define(side + i, 'module', i ? ['l' + (i - 1), 'r' + (i - 1)] : []);
    test('chain', ({ c999 }) => expect(made).toBe(1000));
    test('diamond', ({ l60 }) => expect(made).toBe(1121));`),
  ).toPass(2);
});

test('300 tests with a 10 MB fixture each run in a 512 MB heap', async () => {
  const source = `
    fixture('wide', { scope: 'module' }, ({ request }) => ({ request, template: new Array(1.25e6).fill(1.5) }));
    fixture('big', function* ({ wide, request }) { const big = wide.template.slice(); request.defer(() => big.length); yield big; });
    api().hook('report', () => {});
    test('t', mark.parametrize('n', Array(300).keys()), ({ big, n }) => expect(big).toHaveLength(1.25e6));`;
  expect(
    await run(source, ['--verbose=false'], { env: { NODE_OPTIONS: '--max-old-space-size=512' } }),
  ).toPass(300);
});

test("a test file's sandbox is released, though it used worker and session fixtures", async () => {
  const source = `test('t', mark.parametrize('n', [{ a: 1 }]), ({ w, s, tmpPath }) => {});`;
  const conftest = `fixture('s', { scope: 'session' }, ({ n }) => n); fixture('w', { scope: 'worker' }, ({ s, n }) => n);`;
  expect(
    await run({ 'conftest.js': conftest, 'a.test.js': source, 'b.test.js': source }, ['-i', '--detectLeaks']),
  ).toPass(2);
});
