const fs = require('node:fs');
const path = require('node:path');
const { run, scratch, settings } = require('../support/project');

test('skipped tests set nothing up, and a condition sets up only what it names', async () => {
  const { log, outcomes, stderr, exitCode } = await run(`
    const { skip } = api();
    fixture('costly', { scope: 'module', autouse: true }, () => log('costly'));
    fixture('network', function* () { yield 'offline'; log('network down'); });
    describe('static', () => {
      beforeAll(() => log('beforeAll'));
      test('skip', mark.skip('later'), () => log('body'));
      test('skipif', [false, undefined, mark.skipif('yes', 'later')], () => log('body'));
    });
    beforeEach(() => log('beforeEach'));
    afterEach(() => log('afterEach'));
    test('row', [mark.parametrize('n', [1]), mark.skipif(({ n }) => n === 1)], () => log('body'));
    test('value', mark.skipif(async ({ network }) => network === 'offline', 'no network'), () => log('body'));
    test('not run', mark.xfail({ run: false }), () => log('body'));`);
  expect([exitCode, log]).toEqual([0, ['network down']]);
  expect(Object.values(outcomes)).toEqual(Array(5).fill('skipped'));
  expect(stderr).toMatch(
    /Skipped \(4\):[^]*later: a.test.js › static skip, and 1 more\n\s+no network: a.test.js › value/,
  );
});

describe('xfail, skip() and xfail()', () => {
  let result;
  beforeAll(async () => {
    result = await run(`
    const { skip, xfail } = api();
    const boom = (Type = Error) => { throw new Type('boom'); };
    fixture('broken', () => boom(RangeError));
    fixture('skips', () => skip('from a fixture'));
    fixture('xfails', () => xfail('from a fixture'));
    fixture('dirty', function* () { yield; throw new Error('dirty'); });
    fixture('tooLate', function* () { yield; skip(); });
    test('skipped: body', mark.xfail({ reason: 'known' }), () => boom());
    test('skipped: set-up', mark.xfail({ raises: [TypeError, RangeError] }), ({ broken }) => {});
    test('skipped: error of Node', mark.xfail({ raises: TypeError }), () => { require('path').join(1); });
    test('skipped: count', mark.xfail({ raises: Error }), () => { expect.assertions(2); boom(); });
    test('skipped: timeout', mark.xfail, () => new Promise(() => {}), 20);
    test('skipped: condition', [mark.parametrize('n', [1]), mark.xfail({ condition: ({ n }) => n === 1 })], () => boom());
    test('skipped: skip in body', async () => { expect.hasAssertions(); await sleep(1); skip(); boom(); });
    test('skipped: skip in a callback', (done) => { setImmediate(() => { skip(); done(); }); }, 300);
    describe('failed:', () => { afterEach(() => new Promise(() => {}), 20); test('afterEach hangs', () => skip()); });
    test('skipped: skip in fixture', ({ skips }) => boom());
    test('skipped: xfail in fixture', ({ xfails }) => boom());
    test.failing('skipped: skip under failing', () => skip());
    test('skipped: step', async () => { await xfail.within(async () => boom(), { reason: 'step' }); });
    describe('skipped:', () => { beforeAll(() => skip()); test('beforeAll', () => boom()); });
    test('passed: unexpected', mark.xfail('fixed?'), () => {});
    test('passed: closest wins', [mark.xfail({ strict: true }), mark.xfail], () => {});
    test('passed: step', () => expect(xfail.within(() => 1, { reason: 'mended' })).toBe(1));
    test('failed: strict', mark.xfail({ strict: true }), () => {});
    test('failed: other class', mark.xfail({ raises: TypeError }), () => boom(RangeError));
    test('failed: false condition', mark.xfail({ condition: undefined }), () => boom());
    test('failed: teardown', mark.xfail, ({ dirty }) => boom());
    test('failed: teardown after skip', ({ dirty }) => skip());
    test('failed: teardown after skip in set-up', ({ dirty, skips }) => {});
    test('failed: skip in teardown', ({ tooLate }) => {});
    test('failed: usage', mark.xfail, ({ missing }) => {});
    test('failed: after the step', () => { xfail.within(() => {}); boom(); });
    test('failed: strict step', () => xfail.within(() => {}, { strict: true }));
    test('failed: step of other class', () => xfail.within(() => boom(), { raises: TypeError }));
    describe('failed:', () => { afterEach(() => boom()); test('afterEach', mark.xfail, () => boom()); });`);
  });

  test.each([
    'skipped: body',
    'skipped: set-up',
    'skipped: error of Node',
    'skipped: count',
    'skipped: timeout',
    'skipped: condition [1]',
    'skipped: skip in body',
    'skipped: skip in a callback',
    'failed: afterEach hangs',
    'skipped: skip in fixture',
    'skipped: xfail in fixture',
    'skipped: skip under failing',
    'skipped: step',
    'skipped: beforeAll',
    'passed: unexpected',
    'passed: closest wins',
    'passed: step',
    'failed: strict',
    'failed: other class',
    'failed: false condition',
    'failed: teardown',
    'failed: teardown after skip',
    'failed: teardown after skip in set-up',
    'failed: skip in teardown',
    'failed: usage',
    'failed: after the step',
    'failed: strict step',
    'failed: step of other class',
    'failed: afterEach',
  ])('give the outcome %s', (name) => expect(result.outcomes[name]).toBe(name.split(':')[0]));

  test("leave the expected failure out of a failed teardown's errors", () =>
    expect(result.errorsOf('failed: teardown')).not.toContain('boom'));

  test('say why a strict xfail failed', () =>
    expect(result.errorsOf('failed: strict')).toContain('but it passed'));

  test('list expected failures and unexpected passes with their reasons', () =>
    expect(result.stderr).toMatch(
      /Expected failures \(\d+\):[^]*known: a.test.js › skipped: body[^]*Unexpected passes \(\d\):[^]*fixed\?/,
    ));

  test('locate a step that passed', () =>
    expect(result.stderr).toMatch(/mended: a.test.js › xfail.within \(a.test.js:\d+\)/));
});

describe('tests that end early or do not run', () => {
  const source = (stop) => `
    const { skip, xfail } = api();
    const value = ${stop ? "'wrong'" : "'right'"};
    test('skips', () => { skip(${stop}); expect(1).toMatchSnapshot(); });
    test('xfails', ${stop} && mark.xfail, () => expect(value).toMatchSnapshot());
    test.concurrent('concurrent', ${stop} && mark.xfail, async () => expect(value).toMatchSnapshot());
    const step = () => expect(value).toMatchSnapshot();
    test('step', () => (${stop} ? xfail.within(step) : step()));
    test('two\\nlines', [${stop} && mark.skip, mark.parametrize('n', () => [1, 2])], ({ n }) => expect(n).toMatchSnapshot());
    fixture('page', { scope: 'module' }, () => expect('page').toMatchSnapshot());
    test('wide', ${stop} && mark.skip, ({ page }) => {});
    test('passes', () => console.log('noise'));`;
  let folder, recorded, stopped;
  const snapshots = () => fs.readFileSync(path.join(folder, '__snapshots__/a.test.js.snap'), 'utf8');

  beforeAll(async () => {
    folder = scratch();
    expect(await run(source(false), [], { folder })).toPass(8);
    recorded = snapshots();
    stopped = await run(source(true), ['--json', '--reporters=jest-junit'], { folder });
  });

  test('count as skipped in the JSON, with no snapshot failed or obsolete', () =>
    expect(JSON.parse(stopped.stdout)).toMatchObject({
      success: true,
      numPendingTests: 6,
      snapshot: { unchecked: 0, unmatched: 0 },
    }));

  test("count as skipped in Jest's totals", () => expect(stopped.stderr).toContain('6 skipped, 1 passed'));

  test('count as skipped in jest-junit', () =>
    expect(fs.readFileSync(path.join(folder, 'junit.xml'), 'utf8').match(/<skipped/g)).toHaveLength(6));

  test('keep their snapshots under -u', async () => {
    const updated = await run(source(true), ['-u'], { folder });
    expect(updated).toPass(1);
    expect([updated.skipped, snapshots()]).toEqual([6, recorded]);
  });
});

test.each([
  ['timeout', 'mark.timeout(5, { unit: "s" })'],
  ['order', 'mark.order(1, 2)'],
  ['depends', 'mark.depends("t", { scope: "session" })'],
  ['skipif', 'mark.skipif(true, "a", "b")'],
  ['xfail', 'mark.xfail({ run: "no" })'],
])('mark.%s refuses an argument that it would drop', async (name, given) => {
  const { errorsOf } = await run(`test('t', ${given}, () => {});`, [], { config: { transform: {} } });
  expect(errorsOf('t')).toMatch(new RegExp(`mark.${name}\\(.*\\) is not valid`));
});

test('marks and settings turn fixtures on and off', async () => {
  const files = {
    'conftest.js': `
      const define = (name, autouse) => fixture(name, { autouse }, ({ request }) => log(request.node.name + ': ' + name));
      define('db', 'db'); define('profiler', 'not noProfiling'); define('guard', true); define('always', false);
      mark.define('integration', { implies: [mark.db, mark.noProfiling] });`,
    'a.test.js': `
      test('plain', () => {});
      test('implied', mark.integration, () => {});
      describe('block', mark.nofixtures('profiler', 'always'), () => {
        test('row', mark.parametrize('n', [1, param(2, { marks: mark.db })]), ({ n }) => {});
        test.each([1])('each %i', mark.usefixtures('db'), (n) => {});
      });`,
  };
  const result = await run(files, [], {
    config: settings({ usefixtures: ['always'], nofixtures: ['guard'] }),
  });
  expect(result).toPass(5);
  expect(result.log).toEqual([
    'plain: always',
    'plain: profiler',
    'implied: always',
    'implied: db',
    'block row [2]: db',
    'block each 1: db',
  ]);
});

test('strictMarks and xfailStrict', async () => {
  const source = `
    const key = mark.define('key'); fixture('taxi', () => 1);
    test('declared', [key('T-1'), mark.slow, mark.taxi({ seats: 1 })], () => {});
    test('undeclared', mark.slwo, () => {});
    test('strict', mark.xfail, () => {});
    test('lenient', mark.xfail({ strict: false }), () => {});`;
  const { outcomes, errorsOf } = await run(source, [], {
    config: settings({ strictMarks: true, xfailStrict: true, marks: ['slow: takes long'] }),
  });
  expect(outcomes).toEqual({ declared: 'passed', undeclared: 'failed', strict: 'failed', lenient: 'passed' });
  expect(errorsOf('undeclared')).toContain('Did you mean "slow"');
});

test('order, depends and timeout', async () => {
  const source = `
    test('last', mark.order(-1), () => {});
    test('breaks', () => { throw new Error('no'); });
    test('rows', mark.parametrize('n', [1, 2]), ({ n }) => {});
    test('needs breaks', mark.depends('rows', 'breaks'), () => {});
    test('needs rows', mark.depends('rows'), () => {});
    test('needs last', mark.depends('last'), () => {});
    test('slow', mark.timeout(20), () => sleep(200));
    describe('first', mark.order(0), () => { test('b', mark.order(1), () => {}); test('a', mark.order(0), () => {}); });`;
  const { tests, errorsOf, stderr } = await run(source);
  expect(tests.map(({ name, status }) => `${name} ${status}`)).toEqual([
    'first a passed',
    'first b passed',
    'breaks failed',
    'rows [1] passed',
    'rows [2] passed',
    'needs breaks skipped',
    'needs rows passed',
    'needs last skipped',
    'slow failed',
    'last passed',
  ]);
  expect(errorsOf('slow')).toContain('20 ms');
  expect(stderr).toContain('depends on "breaks", which failed');

  const { names } = await run(source, ['--randomize', '--seed=3']);
  expect([names.slice(0, 2), names.at(-1)]).toEqual([['first a', 'first b'], 'last']);
  expect(names).not.toEqual(tests.map(({ name }) => name));
});

test('filterwarnings', async () => {
  const { outcomes, output, errorsOf } = await run(`
    const old = (message) => process.emitWarning(message, 'DeprecationWarning');
    describe('', mark.filterwarnings('error::DeprecationWarning'), () => {
      test('error', () => old('gone soon'));
      test('node', () => require('util').deprecate(() => {}, 'from Node')());
      test('closer', mark.filterwarnings('ignore:hidden'), () => old('Hidden one'));
      test('other category', () => console.warn('shown one'));
    });
    test('console', mark.filterwarnings('error:bad'), () => console.warn('bad %s', 'thing'));
    test.concurrent('strict', mark.filterwarnings('error'), async () => { await sleep(5); old('x'); });
    test.concurrent('lax', mark.filterwarnings('ignore'), async () => { await sleep(5); old('Hidden too'); });
    test('restored', () => console.warn('bad but unfiltered'));`);
  expect(Object.keys(outcomes).filter((name) => outcomes[name] === 'failed')).toEqual([
    ' error',
    ' node',
    'console',
    'strict',
  ]);
  expect(errorsOf(' error')).toContain('DeprecationWarning: gone soon');
  expect(output).toMatch(/shown one[^]*bad but unfiltered/);
  expect(output).not.toMatch(/Warning: Hidden/);
});
