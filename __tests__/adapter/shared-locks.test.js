const { run } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

// Each file goes on only once the other has logged a line, so no outcome rests on timing.
const HELPERS = `
  const logged = () => require('fs').existsSync(process.env.LOG) ? require('fs').readFileSync(process.env.LOG, 'utf8').split('\\n') : [];
  const until = async (line) => { while (!logged().includes(line)) await sleep(10); };
  const meet = (step) => { log(ME + ' at ' + step); return until((ME === 'a' ? 'b' : 'a') + ' at ' + step); };
  const hold = async (name, body = () => sleep(30)) => { log(name + ' in'); await body(); log(name + ' out'); };`;
const fileOf = (me, source) => `const ME = '${me}'; ${HELPERS}\n${source}`;
const ARGS = ['-w2', '--testTimeout=60000'];
const transform = {};

const BOTH = `
  fixture('rowSource', { lock: 'rows' }, () => hold('rows', () => sleep(100)).then(() => [1]));
  test('meets', mark.parametrize('n', () => meet('rows').then(() => [1])), ({ n }) => {});
  test('rows', mark.parametrize('n', ({ rowSource }) => rowSource), ({ n }) => {});
  const together = (step, declare) => describe(step, () => { beforeAll(() => meet(step)); declare(); });
  together('marks', () => test('t', [mark.parametrize('n', [1, 2, 3]), mark.lock('one')], ({ n }) => hold('marks')));
  together('fixture', () => test('t', ({ throughPrinter }) => sleep(30)));
  together('orders', () => {
    const names = ME === 'a' ? ['x', 'y'] : ['y', 'x'];
    test('t', [...names.map((name) => mark.lock(name)), mark.repeat(3)], () => hold('orders'));
  });
  together('shared', () => test('t', mark.lock('one', { shared: true }), () => meet('inside shared')));
  together('names', () => test('t', mark.lock(ME), () => meet('inside names')));
  together('concurrent', () => { for (const n of [1, 2, 3]) test.concurrent('t' + n, mark.lock('one'), () => hold('concurrent')); });
  together('failing', () => test('t', [mark.lock('one'), mark.xfail], () => { throw new Error('no'); }));
  together('patience', () => {
    if (ME === 'a') return test('holder', mark.lock('one'), () => hold('patience', async () => { await until('waiter begins'); await sleep(1200); }));
    beforeAll(async () => { await until('patience in'); log('waiter begins'); });
    test('waiter', [mark.lock('one'), mark.timeout(1000)], () => hold('patience', () => {}));
  });`;

describe('two workers, in projects of their own', () => {
  let result;
  const linesOf = (name) => result.log.filter((line) => line.startsWith(`${name} `));
  const inTurn = (name, times) => Array.from({ length: times }, () => [`${name} in`, `${name} out`]).flat();
  const statusesOf = (step) =>
    result.tests.filter(({ name }) => name.startsWith(step)).map(({ status }) => status);

  beforeAll(async () => {
    const projects = ['a', 'b'].map((name) => ({
      preset: 'fixture-preset',
      transform,
      testMatch: [`**/${name}.test.js`],
    }));
    result = await run(
      {
        'package.json': { jest: { projects } },
        'conftest.js': `
          fixture('printer', { lock: 'printer' }, async function* () { log('fixture in'); yield; await sleep(30); log('fixture out'); });
          fixture('throughPrinter', ({ printer }) => {});`,
        'a.test.js': fileOf('a', BOTH),
        'b.test.js': fileOf('b', BOTH),
      },
      ARGS,
    );
  });

  test('tests that hold one name never overlap', () => expect(linesOf('marks')).toEqual(inTurn('marks', 6)));

  test("a fixture's lock spans its set-up and teardown, also for a test that needs it indirectly", () =>
    expect(linesOf('fixture')).toEqual(inTurn('fixture', 2)));

  test("a rows function holds its fixtures' locks", () => expect(linesOf('rows')).toEqual(inTurn('rows', 2)));

  test('two locks that are named in opposite orders do not deadlock', () =>
    expect(linesOf('orders')).toEqual(inTurn('orders', 6)));

  test('shared holders run at once', () => expect(statusesOf('shared')).toEqual(['passed', 'passed']));

  test('holders of different names run at once', () =>
    expect(statusesOf('names')).toEqual(['passed', 'passed']));

  test('concurrent tests take turns', () => expect(linesOf('concurrent')).toEqual(inTurn('concurrent', 6)));

  test('waiting costs no time limit', () => {
    expect(linesOf('patience')).toEqual(inTurn('patience', 2));
    expect(result.outcomes['patience waiter']).toBe('passed');
  });

  test('a test that throws gives its lock back, and the run ends well', () =>
    expect(result.exitCode).toBe(0));
});

test('a lock is free again when its holder is killed', async () => {
  const { outcomes, exitCode } = await run(
    {
      'a.test.js': fileOf(
        'a',
        `test('holder', mark.lock('one'), async () => { await meet('lock'); await sleep(50); process.kill(process.pid, 'SIGKILL'); });`,
      ),
      'b.test.js': fileOf('b', `beforeAll(() => meet('lock')); test('waiter', mark.lock('one'), () => {});`),
    },
    ARGS,
    { config: { transform } },
  );
  expect([outcomes.waiter, exitCode]).toEqual(['passed', 1]);
});

test('in band, a shared holder that comes later does not overtake an exclusive waiter', async () => {
  const source = `
    test.concurrent('first', mark.lock('one', { shared: true }), () => hold('first'));
    test.concurrent('writer', mark.lock('one'), () => hold('writer'));
    test.concurrent('later', mark.lock('one', { shared: true }), () => hold('later'));`;
  const { log } = await run(fileOf('a', source), ['-i'], { config: { transform } });
  expect(log).toEqual(['first', 'writer', 'later'].flatMap((name) => [`${name} in`, `${name} out`]));
});

test('a worker whose tests hold no lock opens no channel', async () => {
  const source = `test('t', () => log(require('fs').readdirSync(process.env.TMPDIR).length));
    test.skip('locked', mark.lock('one'), () => {});`;
  const { log } = await run({ 'a.test.js': source, 'b.test.js': source }, ARGS, { config: { transform } });
  expect(log).toEqual(['0', '0']);
});

describe('request.get of a fixture with a lock', () => {
  const conftest = `
    for (const scope of ['module', 'worker']) {
      fixture(scope + 'Locked', { scope, lock: 'one' }, () => 1);
      fixture(scope + 'Asks', { scope }, ({ request }) => request.get(scope + 'Locked'));
    }
    fixture('holdsToo', { scope: 'worker', lock: 'one' }, ({ request }) => request.get('workerLocked'));`;
  const refused = (source, outcomes = { t: 'failed' }) =>
    gives(source, outcomes, ({ errorsOf }) => expect(errorsOf('t')).toContain('needs the lock "one"'));
  describeScenarios(
    run,
    {
      'is refused in a worker fixture': refused(`test('t', ({ workerAsks }) => {});`),
      'works in a worker fixture that has the lock too': gives(`test('t', ({ holdsToo }) => {});`, {
        t: 'passed',
      }),
      'is refused in a beforeAll': refused(
        `beforeAll(({ request }) => request.get('moduleLocked')); test('t', () => {});`,
      ),
      'is refused in an autouse fixture that comes before a beforeAll': refused(
        `fixture('auto', { scope: 'module', autouse: true }, ({ moduleAsks }) => {}); beforeAll(() => {}); test('t', () => {});`,
      ),
      'is refused in a rows function': refused(
        `test('t', mark.parametrize('n', ({ moduleAsks }) => [1]), ({ n }) => {});`,
      ),
      'works for a holder after another test was refused': refused(
        `test('t', ({ moduleAsks }) => {}); test('holder', mark.lock('one'), ({ moduleAsks }) => {});`,
        { t: 'failed', holder: 'passed' },
      ),
    },
    { files: { 'conftest.js': conftest } },
  );
});
