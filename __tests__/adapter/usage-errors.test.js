const { run, settings } = require('../support/project');

// One line each, so that every error must point at the line of its own row.
const MISTAKES = {
  unknown: [
    `fixture('user', () => 1); test('unknown', ({ usr }) => {});`,
    /Fixture "usr" is not defined. Did you mean "user"\?/,
  ],
  nested: [
    `fixture('order', ({ usr }) => 1); test('nested', ({ order }) => {});`,
    /needed by fixture "order" \(a.test.js:2\), for test "nested"/,
  ],
  cycle: [
    `fixture('a', ({ b }) => 1); fixture('b', ({ c }) => 1); fixture('c', ({ a }) => 1); test('cycle', ({ a }) => {});`,
    /a -> b -> c -> a/,
  ],
  self: [
    `fixture('me', ({ me }) => 1); test('self', ({ me }) => {});`,
    /me -> me[^]*overrides, and there is none/,
  ],
  'late cycle': [
    `fixture('p', ({ request }) => request.get('q')); fixture('q', ({ p }) => 1); test('late cycle', ({ p }) => {});`,
    /p -> q -> p/,
  ],
  mismatch: [
    `fixture('wide', { scope: 'module' }, ({ user }) => 1); test('mismatch', ({ wide }) => {});`,
    /"wide" \(a.test.js:6\).*"user" \(a.test.js:1\)/,
  ],
  'late mismatch': [
    `fixture('w2', { scope: 'module' }, ({ request }) => request.get('user')); test('late mismatch', ({ w2 }) => {});`,
    /Scope mismatch/,
  ],
  'block hook': [
    `describe('block', () => { beforeAll(({ user }) => {}); test('hook', () => {}); });`,
    /beforeAll.*"user".*use beforeEach/s,
  ],
  function: [
    `fixture('s1', { scope: 'function' }, () => 1); test('function', ({ s1 }) => {});`,
    /Did you mean "test"/,
  ],
  class: [
    `fixture('s2', { scope: 'class' }, () => 1); test('class', ({ s2 }) => {});`,
    /Did you mean "describe"/,
  ],
  file: [`fixture('s3', { scope: 'file' }, () => 1); test('file', ({ s3 }) => {});`, /Did you mean "module"/],
  worker: [
    `fixture('s4', { scope: 'worker' }, () => 1); test('worker', ({ s4 }) => {});`,
    /Move it to a conftest/,
  ],
  session: [
    `fixture('s5', { scope: 'session' }, () => 1); test('session', ({ s5 }) => {});`,
    /Move it to a conftest/,
  ],
  option: [
    `fixture('s6', { autoUse: true }, () => 1); test('option', ({ s6 }) => {});`,
    /Did you mean "autouse"/,
  ],
  never: [
    `fixture('g0', function* () {}); test('never', mark.xfail, ({ g0 }) => {});`,
    /ended without a yield/,
  ],
  twice: [
    `fixture('g2', function* () { yield 1; yield 2; }); test('twice', ({ g2 }) => {});`,
    /yielded twice/,
  ],
  'promised skip': [`test('promised skip', mark.skipif(Promise.resolve(false)), () => {});`, /is a promise/],
  'promised xfail': [
    `test('promised xfail', mark.xfail({ condition: Promise.resolve(false) }), () => {});`,
    /is a promise/,
  ],
  rest: [`test('rest', ({ user, ...others }) => {});`, /rest element.*name each one/],
  'fixture rest': [`fixture('r', ({ ...all }) => 1); test('fixture rest', ({ r }) => {});`, /rest element/],
  plain: [`fixture('pl', (all) => 1); test('plain', ({ pl }) => {});`, /does not destructure/],
  wrapped: [
    `fixture('wr', jest.fn().mockImplementation(({ user }) => user)); test('wrapped', ({ wr }) => {});`,
    /reads "user"/,
  ],
  called: [
    `const h = fixture('h', () => 1); test.failing('called', () => { h(); });`,
    /called like a function.*openFixture/,
  ],
  late: [`test('late', () => { fixture('z', () => 1); });`, /defined while tests were running/],
  'async generator': [`test('async generator', async function* ({ user }) { yield; });`, /never run it/],
  'near miss': [`test('near miss', mark.parameterize('n', [1]), () => {});`, /Did you mean "parametrize"/],
  'wrong case': [`test('wrong case', mark.skipIf(true), () => {});`, /Did you mean "skipif"/],
  'no mark': [`test('no mark', ['slow'], () => {});`, /"slow" is not a mark/],
  'skip condition': [`test('skip condition', mark.skip(false), () => {});`, /use mark.skipif/],
  'xfail option': [`test('xfail option', mark.xfail({ strcit: true }), () => {});`, /Did you mean "strict"/],
  filter: [`test('filter', mark.filterwarnings('fail'), () => {});`, /action must be one of/],
  nofixtures: [`test('nofixtures', mark.nofixtures('usr'), () => {});`, /Did you mean "user"/],
  depends: [`test('depends', mark.depends('cycel'), () => {});`, /no such test. Did you mean "cycle"/],
  length: [
    `test('length', mark.parametrize('a, b', [[1, 2], [3]]), ({ a, b }) => {});`,
    /Row 2 .* has 1 value for 2 names/,
  ],
  keys: [
    `test('keys', mark.parametrize([{ x: 1 }, { y: 2 }]), ({ x }) => {});`,
    /Row 2 .* keys of the first row/,
  ],
  duplicate: [
    `test('duplicate', [mark.parametrize('n', [1]), mark.parametrize('n', [2])], ({ n }) => {});`,
    /"n" is given twice/,
  ],
  unused: [
    `test('unused', mark.parametrize('n', [1]), () => {});`,
    /Nothing in test "unused" uses the parameter "n"/,
  ],
  'unused indirect': [
    `test('unused indirect', mark.parametrize('user', [1], { indirect: true }), () => {});`,
    /ask for that fixture/,
  ],
  ids: [`test('ids', mark.parametrize('n', [1, 2], { ids: ['one'] }), ({ n }) => {});`, /1 id for 2 rows/],
  string: [`test('string', mark.parametrize('n', 'abc'), ({ n }) => {});`, /must be an array/],
  endless: [
    `test('endless', mark.parametrize('n', (function* () { for (;;) yield 1; })()), ({ n }) => {});`,
    /at most 1,000,000/,
  ],
  'endless async': [
    `test('endless async', mark.parametrize('n', async function* () { for (;;) yield 1; }), ({ n }) => {}, 60000);`,
    /at most 1,000,000/,
  ],
  product: [
    `test('product', ['x', 'y', 'z'].map((name) => mark.parametrize(name, Array(1000).fill(0))), ({ x, y, z }) => {});`,
    /1,000,000,000 cases/,
  ],
  'computed product': [
    `test('computed product', ['x', 'y', 'z'].map((name) => mark.parametrize(name, () => Array(1000).fill(0))), ({ x, y, z }) => {});`,
    /at most 1,000,000/,
  ],
  'rows cycle': [
    `test('rows cycle', [mark.parametrize('x', ({ y }) => []), mark.parametrize('y', ({ x }) => [])], ({ x, y }) => {});`,
    /cycle/,
  ],
  'option key': [
    `fixture('taxi', { defaults: { seats: 4 } }, () => 1); test('option key', mark.taxi({ seat: 1 }), ({ taxi }) => {});`,
    /Did you mean "seats"/,
  ],
  'late params': [
    `fixture('many', { params: [1] }); test('late params', ({ request }) => request.get('many'));`,
    /no case of it/,
  ],
  'path [user.nme]': [
    `test('path', mark.parametrize('n', [param.fixture('user.nme')]), ({ n }) => {});`,
    /has no property "nme"/,
  ],
};

describe('a mistake fails its own test, with the cause and the line', () => {
  let result;
  beforeAll(async () => {
    result = await run(
      [...Object.values(MISTAKES).map(([source]) => source), `test('bystander', ({ user }) => {});`].join(
        '\n',
      ),
    );
  });

  test.each(Object.keys(MISTAKES).map((name, at) => [name, at + 1]))('%s', (name, line) => {
    const errors = result.errorsOf(name);
    expect(errors).toMatch(MISTAKES[name][1]);
    expect(/\n\s+at .*?([^/\n]+:\d+):\d+/.exec(errors)[1]).toBe(`a.test.js:${line}`);
  });

  test('and no other', () => {
    expect([result.outcomes.bystander, result.failed]).toEqual(['passed', Object.keys(MISTAKES).length]);
  });
});

test('a conftest that throws fails the files under it, and no others', async () => {
  const { outcomes, stderr, exitCode } = await run({
    'bad/conftest.js': `\nthrow new Error('typo');`,
    'bad/a.test.js': `test('under', () => {});`,
    'b.test.js': `test('beside', () => {});`,
  });
  expect([exitCode, outcomes]).toEqual([1, { beside: 'passed' }]);
  expect(stderr).toMatch(/bad\/conftest.js threw as it was loaded[^]*typo[^]*> 2 \| throw/);
});

test.each([
  [
    'a faulty fixture that nothing needs',
    `fixture('x', { scope: 'modul' }, () => 1); test('t', () => {});`,
    'Did you mean "module"',
  ],
  ['a mark in place of the function', `test('t', mark.a, mark.b, () => {});`, 'several in one array'],
  [
    'a test declared during collection',
    `api().hook('collect', () => { test('late', () => {}); }); test('t', () => {});`,
    'Cannot add a test after',
  ],
  ['skip() at the top level', `api().skip(); test('t', () => {});`, 'mark.all(mark.skip)'],
  [
    'too many cases in all',
    `for (const t of 'ab') test(t, ['x', 'y'].map((n) => mark.parametrize(n, Array(800).fill(0))), ({ x, y }) => {});`,
    '1,280,000 cases',
  ],
])('%s fails the file', async (_, source, message) => {
  const { exitCode, stderr } = await run(source);
  expect(stderr).toContain(message);
  expect(exitCode).toBe(1);
});

test('an unknown setting stops the run, once', async () => {
  const files = { 'a.test.js': `test('t', () => log('ran'));`, 'b.test.js': `test('t', () => log('ran'));` };
  const { exitCode, output, log } = await run(files, [], { config: settings({ strictmarks: true }) });
  expect([exitCode, log]).toEqual([1, []]);
  expect(output.match(/Unknown setting "strictmarks". Did you mean "strictMarks"/g)).toHaveLength(1);
});

test('under another testRunner, plain tests run and fixtures say what to do', async () => {
  const source = `test('plain', () => {}); test('asks', ({ db }) => {});`;
  const { outcomes, errorsOf } = await run(source, [], { config: { testRunner: 'jest-circus/runner' } });
  expect(outcomes).toEqual({ plain: 'passed', asks: 'failed' });
  expect(errorsOf('asks')).toContain('remove any testRunner setting');
});
