const { PATIENT, copies, expectNothingLeft } = require('../support/processes');
const { run } = require('../support/project');

const SCOPES = ['test', 'describe', 'module', 'worker', 'session'];
const CONFTEST = `
  for (const scope of ${JSON.stringify(SCOPES)}) {
    fixture(scope + 'F', { scope, autouse: true }, async function* () {
      log('pid ' + process.pid); log('up ' + scope);
      yield;
      await sleep(scope === 'worker' ? 700 : 10);
      log('down ' + scope);
    });
  }`;
const inBlock = (body) => `describe('block', () => test('t', async () => { ${body} }, 60000));`;
const HANGS = inBlock(`log('waiting'); await sleep(50000);`);
/** Acts once the other file is in the middle of its test. */
const afterOther = (body) =>
  inBlock(
    `while (!require('fs').readFileSync(process.env.LOG, 'utf8').includes('waiting')) await sleep(20); ${body}`,
  );

function expectAllTornDown({ log }) {
  const scopes = (word) => log.filter((line) => line.startsWith(word)).map((line) => line.split(' ')[1]);
  expect(new Set(scopes('up'))).toEqual(new Set(SCOPES));
  expect(scopes('down').sort()).toEqual(scopes('up').sort());
  expect(scopes('down').at(-1)).toBe('session');
}

describe.each([
  ['in band', {}, ['-i'], inBlock, 'process.pid'],
  ['in workers', { 'b.test.js': HANGS }, ['-w2'], afterOther, 'process.ppid'],
])('%s', (_, others, args, toTest, main) => {
  const runWith = (body, more = []) =>
    run({ 'conftest.js': CONFTEST, 'a.test.js': toTest(body), ...others }, [...args, ...more]);

  test('--bail tears down every scope', async () => {
    const result = await runWith(`throw new Error('first');`, ['--bail']);
    expect([result.exitCode, result.stderr.includes('first')]).toEqual([1, true]);
    expectAllTornDown(result);
    await expectNothingLeft(result);
  });

  test.each(['SIGINT', 'SIGTERM'])('%s tears down every scope, and then ends Jest', async (signal) => {
    const result = await runWith(`process.kill(${main}, '${signal}'); await sleep(50000);`);
    expect(result.signal).toBe(signal);
    expectAllTornDown(result);
    await expectNothingLeft(result);
  });

  test('after SIGKILL of Jest, session fixtures are still torn down', async () => {
    const result = await runWith(`process.kill(${main}, 'SIGKILL'); await sleep(50000);`);
    expect([result.signal, result.log.at(-1)]).toEqual(['SIGKILL', 'down session']);
    await expectNothingLeft(result);
  });
});

test('a signal that reaches the workers too, as Ctrl+C does, tears down every scope', async () => {
  const killAll = `
    const lines = require('fs').readFileSync(process.env.LOG, 'utf8').match(/\\d+/g);
    for (const pid of new Set([process.ppid, ...lines.map(Number).slice(1)])) process.kill(pid, 'SIGINT');
    await sleep(50000);`;
  const result = await run(
    { 'conftest.js': CONFTEST, 'a.test.js': afterOther(killAll), 'b.test.js': HANGS },
    ['-w2'],
    { config: PATIENT },
  );
  expect(result.signal).toBe('SIGINT');
  expectAllTornDown(result);
  await expectNothingLeft(result);
});

test('an error in a teardown after a signal is printed', async () => {
  const { stderr } = await run(`
    fixture('x', function* () { yield; throw new Error('stuck'); });
    test('t', async ({ x }) => { process.kill(process.pid, 'SIGTERM'); await sleep(4000); });
    test('later', () => console.error('must not run'));`);
  expect(stderr).toContain('Teardown of fixture "x" (a.test.js:2) failed:\nError: stuck');
  expect(stderr).not.toContain('must not run');
});

describe('after SIGTERM', () => {
  // The flag reaches every process of the run.
  const hasty = {
    files: {
      'hasty.js': `require(${JSON.stringify(require.resolve('../../dist/ipc/protocol'))}).STOP_LIMIT = 1;`,
    },
    options: { env: { NODE_OPTIONS: '--require ./hasty.js' }, config: { transform: {} } },
  };

  test('teardowns without a time limit are given up, and the others still run', async () => {
    const result = await run(
      {
        ...hasty.files,
        'conftest.js': `for (const scope of ['worker', 'session']) {
          fixture(scope + 'Base', { scope }, function* () { log('pid ' + process.pid); yield; log('down ' + scope); });
          fixture(scope, { scope, timeout: Infinity, autouse: true }, async function* ({ request }) {
            await request.get(scope + 'Base');
            yield;
            await new Promise(() => {});
          });
        }`,
        'a.test.js': afterOther(`process.kill(process.ppid, 'SIGTERM'); await sleep(50000);`),
        'b.test.js': HANGS,
      },
      ['-w2'],
      hasty.options,
    );
    expect(result.signal).toBe('SIGTERM');
    expect(result.log.filter((line) => line.startsWith('down'))).toEqual([
      'down worker',
      'down worker',
      'down session',
    ]);
    expect(result.stderr).toContain('the run was stopped, and could not wait for it any longer');
    await expectNothingLeft(result);
  });

  test('a worker that is stuck in a loop is killed', async () => {
    const result = await run(
      {
        ...hasty.files,
        'conftest.js': `fixture('w', { scope: 'worker', timeout: Infinity }, () => log('pid ' + process.pid));`,
        'a.test.js': `test('t', ({ w }) => { process.kill(process.ppid, 'SIGTERM'); for (;;); });`,
        'b.test.js': `test('t', () => {});`,
      },
      ['-w2'],
      hasty.options,
    );
    expect([result.signal, result.stderr.includes('A worker stopped answering')]).toEqual(['SIGTERM', true]);
    await expectNothingLeft(result);
  });

  test('a loop in band does not keep Jest alive, and session fixtures still go down', async () => {
    const result = await run(
      {
        ...hasty.files,
        'conftest.js': `fixture('s', { scope: 'session' }, function* () { log('pid ' + process.pid); yield; log('down'); });`,
        'a.test.js': `test('t', ({ s }) => { for (;;) process.kill(process.pid, 'SIGTERM'), Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200); });`,
      },
      ['-i'],
      hasty.options,
    );
    expect([result.signal, result.log.at(-1)]).toEqual(['SIGKILL', 'down']);
    expect(result.stderr).toContain('A synchronous loop or call kept Jest from tearing its fixtures down');
    await expectNothingLeft(result);
  });

  test("the project's own listener decides when Jest ends", async () => {
    const { log, exitCode } = await run(
      {
        'up.js': `module.exports = () => process.once('SIGTERM', async () => {
          while (!require('fs').existsSync(process.env.LOG)) await sleep(20);
          await sleep(500);
          log('listener');
          process.exit(7);
        });`,
        'a.test.js': `fixture('x', function* () { yield; log('down'); });
          test('t', async ({ x }) => { process.kill(process.pid, 'SIGTERM'); await sleep(50000); }, 60000);`,
      },
      ['-i'],
      { config: { transform: {}, globalSetup: './up.js' } },
    );
    expect([log, exitCode]).toEqual([['down', 'listener'], 7]);
  });
});

test('after a crashed worker, session fixtures are torn down and the loss is told', async () => {
  const result = await run(
    {
      'conftest.js': CONFTEST,
      'a.test.js': inBlock(`await sleep(100); process.kill(process.pid, 'SIGKILL');`),
      'b.test.js': inBlock(''),
    },
    ['-w2'],
    { config: PATIENT },
  );
  expect([result.exitCode, result.log.at(-1)]).toEqual([1, 'down session']);
  expect(result.stderr).toContain('A worker ended before its worker fixtures were torn down');
  await expectNothingLeft(result);
});

test('a session set-up that throws or hangs is tried once, and fails only the tests that need it', async () => {
  const result = await run(
    {
      'conftest.js': `
        fixture('throws', { scope: 'session' }, () => { log('pid ' + process.pid); throw new Error('no docker'); });
        fixture('hangs', { scope: 'session', timeout: 200 }, ({ request }) => {
          log('hangs');
          return new Promise((_, reject) => request.signal.addEventListener('abort', () => reject(request.signal.reason)));
        });`,
      ...copies(3, `test('a', ({ throws }) => {}); test('b', ({ hangs }) => {}); test('c', () => {});`),
    },
    ['-w2'],
    { config: PATIENT },
  );
  expect([result.passed, result.failed, result.log.length]).toEqual([3, 6, 2]);
  expect(result.errorsOf('a')).toMatch(
    /Set-up of fixture "throws" \(conftest.js:2\) failed:\nError: no docker/,
  );
  expect(result.errorsOf('b')).toMatch(/Set-up of fixture "hangs"[^]*200 ms/);
  await expectNothingLeft(result);
});

test('a retry tries a failed session set-up again', async () => {
  const files = {
    'conftest.js': `let tries = 0; fixture('flaky', { scope: 'session' }, () => { if (++tries < 2) throw new Error('no'); return tries; });`,
    'a.test.js': `jest.retryTimes(1); test('t', ({ flaky }) => expect(flaky).toBe(2));`,
  };
  expect(await run(files)).toPass(1);
});

test('if the hosting process dies, tests fail at once and the run fails', async () => {
  const result = await run({
    'conftest.js': `fixture('host', { scope: 'session' }, () => (log('pid ' + process.pid), { die: () => process.kill(process.pid, 'SIGKILL') }));`,
    'a.test.js': `test('during', ({ host }) => host.die()); test('after', ({ host }) => {}); test('other', () => {});`,
  });
  expect(result.outcomes).toEqual({ during: 'failed', after: 'failed', other: 'passed' });
  for (const name of ['during', 'after'])
    expect(result.errorsOf(name)).toContain('hosts session fixtures has ended');
  expect(result.stderr).toContain('ended by SIGKILL, so they were not all torn down');
  await expectNothingLeft(result);
});

test('a hosting process that is stuck in a loop is killed', async () => {
  const result = await run(
    {
      'conftest.js': `fixture('spin', { scope: 'session' }, () => { log('pid ' + process.pid); for (;;); });`,
      'a.test.js': `test('t', ({ spin }) => {});`,
    },
    ['--testTimeout=200'],
  );
  expect(result.errorsOf('t')).toContain('does not answer');
  expect(result.stderr).toContain('stopped answering and was killed');
  await expectNothingLeft(result);
});

test('watch mode has fresh instances for each run, and reruns when a conftest changes', async () => {
  const git = `const git = (...args) => require('child_process').execFileSync('git', ['-c', 'user.name=x', '-c', 'user.email=x@example.com', ...args]);`;
  const conftest = `for (const scope of ['worker', 'session']) fixture(scope, { scope, autouse: true }, function* () { log('up ' + scope); yield; log('down ' + scope); });`;
  const { log } = await run(
    {
      'jest.config.js': `${git}
        git('init'); git('add', '*.js'); git('commit', '-m', 'all'); require('fs').appendFileSync('conftest.js', '\\n');
        module.exports = { preset: 'fixture-preset', reporters: ['<rootDir>/driver.js'] };`,
      'driver.js': `let runs = 0;
        module.exports = class { onRunComplete() {
          if (++runs === 2) process.exit(0);
          setTimeout(() => require('fs').appendFileSync('conftest.js', '// changed\\n'), 1000);
          setTimeout(() => {}, 60000);
        } };`,
      'conftest.js': conftest,
      'a.test.js': `test('t', () => {});`,
    },
    ['--watch', '--no-watchman', '--reporters=./driver.js'],
  );
  const once = ['up session', 'up worker', 'down worker', 'down session'];
  expect(log).toEqual([...once, ...once]);
});
