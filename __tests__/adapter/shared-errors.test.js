const { describeWideErrors } = require('../scenarios/wide-error-table');
const { run, scratch } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const config = { transform: {} };

// In worker processes, the table is among the tests that every supported Jest gets.
describe.each([
  ['in band', ['-i']],
  ['in threads', ['-w2', '--workerThreads']],
])('%s', (_, args) => describeWideErrors(run, args));

describe('while a worker fixture is up', () => {
  const conftest = `
    fixture('bomb', { scope: 'worker' }, () => {
      let light;
      const done = new Promise((resolve) => (light = resolve)).then(
        () => new Promise((resolve) => setImmediate(() => { resolve(); throw new Error('boom'.toUpperCase()); })));
      return () => (light(), done);
    });
    fixture('calm', { scope: 'worker' }, () => 1);
    for (const scope of ['worker', 'session']) {
      fixture(scope + 'Late', { scope }, () => { const early = Promise.reject(new Error('expected')); return () => early.catch(() => 'handled'); });
    }`;
  describeScenarios(
    run,
    {
      'an expected failure does not excuse its uncaught error': [
        `test.failing('t', async ({ bomb }) => { await bomb(); throw new Error('expected'); });`,
        ({ fileError }) =>
          expect(fileError).toMatch(/Fixture "bomb" .* left an error that nothing caught[^]*BOOM/),
      ],
      "a test's own uncaught error still fails that test": gives(
        `test('t', ({ calm }) => new Promise((resolve) => setImmediate(() => { resolve(); throw new Error('own'); })));`,
        { t: 'failed' },
      ),
      'a rejection that is handled before the end is forgiven': gives(
        `test('t', async ({ workerLate, sessionLate }) => { await sleep(5); await workerLate(); await sessionLate(); });`,
        { t: 'passed' },
      ),
    },
    { files: { 'conftest.js': conftest } },
  );
});

describe('a call of a session fixture that no test awaits', () => {
  let result;
  beforeAll(async () => {
    result = await run(
      {
        'conftest.js': `
          fixture('s', { scope: 'session' }, () => {
            return { hang: () => new Promise(() => {}), fail: () => sleep(200).then(() => { throw new Error('late'.toUpperCase()); }) };
          });`,
        'a.test.js': `test('t', ({ s }) => { s.hang(); s.fail(); });`,
      },
      ['-i'],
      { config },
    );
  });

  test('fails the run if it rejects after its file, and leaves the totals printed', () =>
    expect(result.stderr).toMatch(/LATE[^]*Test Suites: 1 failed, 1 total/));

  test('is named if it never ends', () =>
    expect(result.stderr).toContain('The call s.hang() at a.test.js:1 had not ended when the run did'));
});

test('a file that failed to load does not swallow the errors of later teardowns', async () => {
  const { stderr } = await run(
    {
      'conftest.js': `fixture('w', { scope: 'worker' }, function* () { yield; Promise.reject(new Error('last'.toUpperCase())); });`,
      'a.test.js': `test('t', ({ w }) => {}); // The larger file runs first.`,
      'b.test.js': `throw new Error('no');`,
    },
    ['-i'],
    { config },
  );
  expect(stderr).toMatch(/FAIL .*a.test.js[^]*LAST[^]*Test Suites: 2 failed, 2 total/);
});

test.each(['--onlyFailures', '--last-failed'])(
  '%s runs a file again whose session fixture failed to go down',
  async (flag) => {
    const files = {
      'conftest.js': `fixture('s', { scope: 'session' }, function* () { yield; throw new Error('rows left'); });`,
      'a.test.js': `test('user', ({ s }) => {}); // The larger file runs first.`,
      'b.test.js': `test('other', () => {});`,
    };
    const [folder, args] = [scratch(), ['-i', `--cacheDirectory=${scratch()}`]];
    await run(files, args, { config, folder });
    const { names, stderr } = await run(files, [...args, flag], { config, folder, cli: true });
    expect([names, stderr.includes('rows left')]).toEqual([['user'], true]);
  },
);

test('a worker that exits in the middle of a file fails the run, though Jest passes the file in another', async () => {
  const { exitCode, passed, stderr } = await run(
    {
      'a.test.js': `fixture('m', { scope: 'module' }, () => 1);
        test('t', ({ m }) => { if (!require('fs').existsSync(process.env.LOG)) { log('once'); process.exit(3); } });`,
      'b.test.js': `test('t', () => {});`,
    },
    ['-w2'],
    { config },
  );
  expect([exitCode, passed]).toEqual([1, 2]);
  expect(stderr).toContain('A worker ended in the middle of a.test.js, without tearing down its fixtures.');
});

test.each([
  ['in band', '-i'],
  ['in a worker', '-w2'],
])('process.exit(0) in a worker teardown %s fails the run, and earlier errors are told', async (_, mode) => {
  const { exitCode, stderr } = await run(
    {
      'conftest.js': `
        fixture('quits', { scope: 'worker' }, function* () { yield; process.exit(0); });
        fixture('throws', { scope: 'worker' }, function* ({ quits }) { yield; throw new Error('first'.toUpperCase()); });`,
      'a.test.js': `test('t', ({ throws }) => {});`,
      'b.test.js': `test('t', () => {});`,
    },
    [mode],
    { config },
  );
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/FIRST[^]*before its worker fixtures were torn down/);
});

test("--bail tears everything down when another runner's failure has counted towards it", async () => {
  const project = (name, more) => ({
    displayName: name,
    testMatch: [`**/${name}*.test.js`],
    ...config,
    ...more,
  });
  const { log, exitCode } = await run(
    {
      'package.json': {
        jest: { bail: 2, projects: [project('plain'), project('ours', { preset: 'fixture-preset' })] },
      },
      'conftest.js': `for (const scope of ['worker', 'session']) fixture(scope, { scope }, function* () { yield; log(scope); });`,
      'plain.test.js': `test('t', () => { throw new Error('x'); }); // ${'The largest file runs first. '.repeat(4)}`,
      'ours1.test.js': `test('t', ({ worker, session }) => { throw new Error('x'); });`,
      'ours2.test.js': `test('t', () => {});`,
    },
    ['-i'],
  );
  expect([exitCode, log]).toEqual([1, ['worker', 'session']]);
});

test('--detectOpenHandles names what fixtures leave open, also after an await', async () => {
  const { output } = await run(
    {
      'conftest.js': [
        `fixture('a', () => { setInterval(() => {}, 1e6); });`,
        `fixture('b', { scope: 'module' }, async function* () { await null; setInterval(() => {}, 1e6); yield; });`,
        `fixture('c', { scope: 'worker' }, () => { setInterval(() => {}, 1e6); });`,
      ].join('\n'),
      'a.test.js': `test('t', ({ a, b, c }) => {});`,
    },
    ['--detectOpenHandles', '--forceExit'],
  );
  expect(output).toContain('the following 3 open handles');
  expect(new Set(output.match(/(?<=conftest\.js:)\d/g))).toEqual(new Set(['1', '2', '3']));
});

describe('one file in two projects', () => {
  const projects = ['one', 'two'].map((name) => ({
    displayName: name,
    preset: 'fixture-preset',
    globals: { NAME: name },
    ...config,
  }));
  const manifest = { 'package.json': { jest: { projects } } };

  test("fails in the project whose fixture's teardown has failed", async () => {
    const { stderr } = await run(
      {
        ...manifest,
        'conftest.js': `
          for (const [scope, name] of [['worker', 'one'], ['session', 'two']])
            fixture(scope, { scope }, function* () { yield; if (NAME === name) throw new Error('left by ' + NAME); });`,
        'a.test.js': `test('t', ({ worker, session }) => {});`,
      },
      ['-i'],
    );
    const blamed = stderr.split(/^(?=FAIL|PASS)/m).map((part) => part.match(/^\w+ \w+|left by \w+/g).join());
    expect(blamed.sort()).toEqual(['FAIL one,left by one', 'FAIL two,left by two']);
  });

  test('fails the run if its worker exits in one after it has ended in the other', async () => {
    const { exitCode, stderr } = await run(
      {
        ...manifest,
        'reporter.js': `module.exports = class { onTestFileResult() { log('ended'); } };`,
        'a.test.js': `
          const until = async (line) => { while (!require('fs').readFileSync(process.env.LOG, 'utf8').includes(line)) await sleep(10); };
          fixture('m', { scope: 'module' }, () => log(NAME + ' up'));
          test('t', async ({ m }) => {
            await until(NAME === 'one' ? 'two up' : 'ended');
            if (NAME === 'one' || require('fs').readFileSync(process.env.LOG, 'utf8').includes('exit')) return;
            log('exit');
            process.exit(3);
          }, 60000);`,
      },
      ['-w2', '--reporters=./reporter.js'],
    );
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringContaining('A worker ended in the middle of a.test.js'),
    ]);
  });
});
