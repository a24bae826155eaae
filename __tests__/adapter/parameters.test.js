const fs = require('node:fs');
const path = require('node:path');
const { run, scratch } = require('../support/project');
const { describeScenarios } = require('../support/scenarios');

describeScenarios(
  run,
  {
    ...require('../scenarios/parameters'),
    ...require('../scenarios/reuse'),
    ...require('../scenarios/depends'),
  },
  {
    files: {
      'pools.js': `fixture('pool', { scope: 'worker' }, function* ({ size }) {
      const pool = { size, isUp: true };
      yield pool;
      pool.isUp = false;
    });`,
    },
  },
);

test('--collectTests lists every case, and tears down what rows needed', async () => {
  const { stdout, log } = await run(
    `fixture('list', { scope: 'module' }, function* () { yield ['a', 'b']; log('down'); });
    test('t', [mark.parametrize('x', ({ list }) => list), mark.parametrize('y', [1, 2])], ({ x, y }) => log('ran'));`,
    ['--collectTests'],
  );
  expect(stdout.match(/t \[.*\]/g)).toEqual(['t [a-1]', 't [a-2]', 't [b-1]', 't [b-2]']);
  expect(log).toEqual(['down']);
});

test('a rows function is not called for a test that a mark expression rules out', async () => {
  const { outcomes, log } = await run(
    `test('t', [mark.slow, mark.parametrize('n', () => log('called'))], ({ n }) => {}); test('other', () => {});`,
    [],
    { env: { FIXTURE_MARKS: 'not slow' } },
  );
  expect([outcomes, log]).toEqual([{ t: 'skipped', other: 'passed' }, []]);
});

test('each case has its own snapshot', async () => {
  const folder = scratch();
  await run(`test('t', mark.parametrize('n', [1, 2]), ({ n }) => expect(n).toMatchSnapshot());`, [], {
    folder,
  });
  expect(
    fs.readFileSync(path.join(folder, '__snapshots__/a.test.js.snap'), 'utf8').match(/^exports.*/gm),
  ).toEqual(['exports[`t [1] 1`] = `1`;', 'exports[`t [2] 1`] = `2`;']);
});

describe('after a dependant has failed', () => {
  const SOURCE = `const browsers = mark.parametrize('browser', ['ff', 'edge']);
    test('login', browsers, ({ browser }) => log('login ' + browser));
    test('pay', [browsers, mark.depends('login')], ({ browser }) => { log('pay ' + browser); expect(browser).toBe('ff'); });`;
  let rerun;
  beforeAll(async () => {
    const [folder, cacheDirectory] = [scratch(), scratch()];
    rerun = (...args) =>
      run(SOURCE, [...args, `--cacheDirectory=${cacheDirectory}`], {
        folder,
        cli: true,
        config: { transform: {} },
      });
    await rerun();
  });

  test('--failed-first runs its prerequisite just before it', async () => {
    expect((await rerun('--failed-first')).log).toEqual(['login edge', 'pay edge', 'login ff', 'pay ff']);
  });

  test('--last-failed runs its prerequisite, and no other case of that', async () => {
    expect((await rerun('--last-failed')).log).toEqual(['login edge', 'pay edge']);
  });
});

describe('an endless iterator', () => {
  let result;
  beforeAll(async () => {
    result = await run(
      `const large = () => new Array(200_000).fill(0.5);
      const endless = (row) => mark.parametrize('n', function* () { for (;;) yield row(); });
      test('small rows', endless(() => 0), ({ n }) => {});
      test('large rows', endless(large), ({ n }) => {});
      test('buffers', endless(() => Buffer.alloc(1e6)), ({ n }) => {});
      test('large rows that come later', mark.parametrize('n', async function* () { for (;;) yield large(); }), ({ n }) => {}, 120_000);
      test('bystander', () => {});`,
      [],
      { env: { NODE_OPTIONS: '--max-old-space-size=256' }, config: { transform: {} } },
    );
  });

  test('of small rows is refused by their number', () =>
    expect(result.errorsOf('small rows')).toContain('more than 1,000,000 rows, or no end'));

  test.each(['large rows', 'buffers', 'large rows that come later'])(
    'of %s is refused before memory runs out',
    (name) => expect(result.errorsOf(name)).toContain('half of the free memory'),
  );

  test('leaves the other tests to run', () => expect(result.outcomes.bystander).toBe('passed'));
});
