const fs = require('node:fs');
const path = require('node:path');
const { run, scratch } = require('../support/project');

test('every form of parametrize, with its names', async () => {
  const result = await run(`
    const once = (function* () { yield 1; yield 2; })();
    const cyclic = {}; cyclic.self = cyclic;
    const odd = [undefined, NaN, 10n, Symbol('s'), cyclic, [1, 2], '%s $x', 'é\\n', Map];
    test('string', mark.parametrize('a, b', [[1, 2], param([3, 4], { id: 'named' })]), ({ a, b }) => expect(b).toBe(a + 1));
    test('array', mark.parametrize(['a', 'b'], new Set([[1, 2]]), { ids: (value) => 'v' + value }), ({ a, b }) => {});
    test('objects', mark.parametrize([{ a: 1, b: 2 }, { b: 4, a: 3 }], { ids: ['one', null] }), ({ a, b }) => expect(b).toBe(a + 1));
    test('once', mark.parametrize('n', once), ({ n }) => {});
    test('again', mark.parametrize('n', once), ({ n }) => {});
    let at = 0;
    test('odd', mark.parametrize('v', odd), ({ v }) => expect(v).toBe(odd[at++]));
    test('same', mark.parametrize('v', ['a', 'a', 'a0', 1, 1]), ({ v }) => {});
    describe('block', mark.parametrize('outer', ['x', 'y']), () => test('t', mark.parametrize('inner', [1]), ({ inner, outer }) => {}));
    test('none', mark.parametrize('n', []), ({ n }) => {});`);
  expect(result).toPass(25);
  expect(result.names).toEqual([
    'string [1-2]',
    'string [named]',
    'array [v1-v2]',
    'objects [one]',
    'objects [3-4]',
    'once [1]',
    'once [2]',
    'again [1]',
    'again [2]',
    ...['undefined', 'NaN', '10', 'Symbol(s)', 'v4', 'v5', '%s $x', 'é\\n', 'Map'].map((id) => `odd [${id}]`),
    ...['a1', 'a2', 'a0', '1_0', '1_1'].map((id) => `same [${id}]`),
    'block t [1-x]',
    'block t [1-y]',
    'none',
  ]);
});

test('parameters reach fixtures, directly or indirectly', async () => {
  const result = await run({
    'conftest.js': `
      fixture('engine', { params: ['pg', param('lite', { marks: mark.skip }), param('old', { marks: mark.xfail })] });
      fixture('db', ({ engine }) => 'db:' + engine);`,
    'a.test.js': `
      fixture('given', ({ request }) => request.param ?? 'default');
      fixture('greeting', ({ name }) => 'hi ' + name);
      test('indirect', mark.parametrize('given', [1, [2, 3], { a: 4 }], { indirect: true }), ({ given, request }) =>
        expect(request.node.params).toStrictEqual({ given }));
      test('partly', mark.parametrize('given, n', [[1, 2]], { indirect: ['given'] }), ({ given, n }) => expect([given, n]).toEqual([1, 2]));
      test('default', ({ given }) => expect(given).toBe('default'));
      test('unnamed', mark.parametrize('name', ['ada']), ({ greeting }) => expect(greeting).toBe('hi ada'));
      test('shadow', mark.parametrize('db', ['fake']), ({ db }) => expect(db).toBe('fake'));
      describe('wraps', () => {
        fixture('engine', ({ engine }) => engine.toUpperCase());
        test('t', ({ db }) => expect(db).toBe('db:PG'));
      });`,
  });
  expect(result).toPass(8);
  expect(result.names.slice(-4)).toEqual([
    'shadow [fake]',
    'wraps t [pg]',
    'wraps t [lite]',
    'wraps t [old]',
  ]);
});

test('fixtures as parameters', async () => {
  const result = await run(`
    for (const name of ['json', 'yaml']) fixture(name, { scope: 'module' }, () => (log('built ' + name), name));
    for (const name of ['short', 'long', 'scenarioA', 'scenarioB']) fixture(name, () => name);
    fixture('four', { params: [1, 2, 3, 4] });
    const three = fixture('three', { params: ['a', 'b', 'c'] });
    fixture('user', () => ({ address: { city: 'Oslo' }, async greet(word) { return word + ' ' + this.address.city; } }));
    fixture('union', { params: [param.fixture('four'), param.fixture(three)] });
    const refs = (...names) => names.map((name) => param.fixture(name));
    test('parse', [mark.parametrize('parser', refs('json', 'yaml')), mark.parametrize('text', refs('short', 'long'))],
      ({ parser, text, request }) => expect(request.node.id).toBe(parser + '-' + text));
    test('all', mark.parametrize('s', param.fixtures(/^scenario/)), ({ s }) => expect(s).toMatch(/^scenario/));
    test('union', ({ union, request }) => expect(request.node.id.endsWith('-' + union)).toBe(true));
    test('same name', mark.parametrize('short', refs('short')), ({ short }) => expect(short).toBe('short'));
    const city = param.fixture('user.address.city');
    test('nested', mark.parametrize('data', [{ list: [city], map: new Map([[city, new Set([city])]]),
      call: param.call('user.greet', param.fixture('short')), fn: param.call((o) => o.city.length, { city }) }]), ({ data }) =>
      expect(data).toStrictEqual({ list: ['Oslo'], map: new Map([['Oslo', new Set(['Oslo'])]]), call: 'short Oslo', fn: 4 }));`);
  expect(result).toPass(15);
  expect(result.log).toEqual(['built json', 'built yaml']);
  expect(result.names.slice(4, 13)).toEqual([
    'all [scenarioA]',
    'all [scenarioB]',
    ...['four-1', 'four-2', 'four-3', 'four-4', 'three-a', 'three-b', 'three-c'].map((id) => `union [${id}]`),
  ]);
});

test('rows computed from fixtures and from other parameters', async () => {
  const result = await run(`
    fixture('inventory', { scope: 'module' }, async function* () { log('up'); yield { a: [1, 2], b: [3] }; log('down'); });
    fixture('brief', function* () { yield 'brief'; log('brief down'); });
    fixture('host', { params: async ({ inventory }) => (log('hosts'), Object.keys(inventory)) });
    fixture('port', { params: ({ host, inventory }) => (log('ports of ' + host), inventory[host]) });
    test('first', ({ host, port }) => log('test'));
    test('second', ({ port }) => {});
    test('listed later', [mark.parametrize('upTo', ({ n }) => Array.from({ length: n }, (_, i) => i)), mark.parametrize('n', [0, 2])], ({ upTo }) => {});
    test('narrow', mark.parametrize('v', ({ brief }) => [brief]), ({ v }) => {});`);
  expect(result).toPass(9);
  expect(result.names).toEqual([
    'first [a-1]',
    'first [a-2]',
    'first [b-3]',
    'second [a-1]',
    'second [a-2]',
    'second [b-3]',
    'listed later [0]',
    'listed later [0-2]',
    'listed later [1-2]',
    'narrow [brief]',
  ]);
  expect(result.log).toEqual([
    'up',
    'hosts',
    'ports of a',
    'ports of b',
    'brief down',
    'test',
    'test',
    'test',
    'down',
  ]);
});

test('a rows function that throws or hangs fails that test only, and is not called for a skipped one', async () => {
  const { outcomes, errorsOf, log } = await run(
    `const rows = (fn) => mark.parametrize('n', fn);
    test('throws', rows(() => { throw new Error('boom'); }), ({ n }) => {});
    test('hangs', rows(() => new Promise(() => {})), ({ n }) => {}, 50);
    test('marked', [mark.skip, rows(() => log('called'))], ({ n }) => {});
    test.skip('skipped', rows(() => log('called')), ({ n }) => {});
    test('unselected', [mark.slow, rows(() => log('called'))], ({ n }) => {});
    test('bystander', () => {});`,
    [],
    { env: { FIXTURE_MARKS: 'not slow' } },
  );
  expect(Object.values(outcomes)).toEqual(['failed', 'failed', 'skipped', 'skipped', 'skipped', 'passed']);
  expect(errorsOf('throws')).toContain('at a.test.js:1 failed:\nError: boom');
  expect(errorsOf('hangs')).toContain('50 ms');
  expect(log).toEqual([]);
});

test('a wide fixture switches only when its parameter changes, dependants first', async () => {
  const result = await run(`
    fixture('machine', { scope: 'describe' }, function* ({ browser }) { log('reset ' + browser.name); yield; log('free'); });
    fixture('page', { scope: 'describe' }, function* ({ machine }) { yield; log('close'); });
    const browsers = () => mark.parametrize('browser', [{ name: 'ff' }, { name: 'edge' }]);
    describe('ui', () => {
      test('a', browsers(), ({ page }) => log('a'));
      test('b', browsers(), ({ page }) => log('b'));
    });`);
  expect(result).toPass(4);
  expect(result.log.join()).toBe('reset ff,a,b,close,free,reset edge,a,b,close,free');
});

test('regrouping across blocks runs their hooks around each part', async () => {
  const result = await run(`
    fixture('db', { scope: 'module', params: ['x', 'y'] }, ({ request }) => log(request.param));
    for (const name of 'AB') describe(name, () => {
      beforeAll(() => log('(')); afterAll(() => log(')')); beforeEach(() => log('.'));
      test('t', ({ db }) => log(name));
    });`);
  expect(result).toPass(4);
  expect(result.log.join('')).toBe('(x.A)(.B)(y.A)(.B)');
});

test('a failed teardown at a switch belongs to the outgoing fixture', async () => {
  const { outcomes, stderr, exitCode } = await run(`
    fixture('db', { scope: 'module', params: ['old', 'new'] }, function* ({ request }) { yield; if (request.param === 'old') throw new Error('stuck'); });
    test('t', ({ db }) => {});`);
  expect([exitCode, outcomes]).toEqual([1, { 't [old]': 'passed', 't [new]': 'passed' }]);
  expect(stderr).toContain('Teardown of fixture "db" (a.test.js:2) for [old] failed');
});

test('a wide fixture goes down with one that it got at run time', async () => {
  const result = await run(`
    fixture('client', { scope: 'module' }, ({ request }) => request.get('server'));
    fixture('server', { scope: 'module', params: [1, 2] });
    test('t', ({ client, server }) => expect(client).toBe(server));`);
  expect(result).toPass(2);
});

test('options come from defaults, marks and dotted parameters, and equal ones share an instance', async () => {
  const result = await run(`
    const taxi = fixture('taxi', { defaults: { seats: 4, colour: 'yellow' } }, ({ request }) => request.options);
    fixture('bus', { scope: 'module', defaults: { seats: 50 } }, ({ request }) => (log(request.options.seats), request.options));
    test('defaults', ({ taxi, bus }) => expect([taxi, bus]).toStrictEqual([{ seats: 4, colour: 'yellow' }, { seats: 50 }]));
    test('as default', mark.bus({ seats: 50 }), ({ bus }) => {});
    describe('', [mark.taxi({ seats: 1, colour: 'red' }), mark.bus({ seats: [9] })], () => {
      test('marks', taxi.with({ seats: 2 }), ({ taxi, bus }) => expect([taxi, bus]).toEqual([{ seats: 2, colour: 'red' }, { seats: [9] }]));
      test('dotted', mark.parametrize('taxi.seats, bus.seats', [[3, [9]]]), ({ taxi, bus }) => expect(taxi).toEqual({ seats: 3, colour: 'red' }));
      test('whole', [mark.parametrize('taxi.seats', [6]), mark.parametrize('taxi.*', [{ seats: 5, colour: 'blue' }])], ({ taxi }) =>
        expect(taxi).toEqual({ seats: 6, colour: 'blue' }));
    });`);
  expect(result).toPass(5);
  expect(result.log).toEqual(['50', '9']);
});

test('--collectTests lists every case, and tears down what rows needed', async () => {
  const { stdout, log } = await run(
    `fixture('list', { scope: 'module' }, function* () { yield ['a', 'b']; log('down'); });
    test('t', [mark.parametrize('x', ({ list }) => list), mark.parametrize('y', [1, 2])], ({ x, y }) => log('ran'));`,
    ['--collectTests'],
  );
  expect(stdout.match(/t \[.*\]/g)).toEqual(['t [a-1]', 't [a-2]', 't [b-1]', 't [b-2]']);
  expect(log).toEqual(['down']);
});

test('each case has its own snapshot, retry and error', async () => {
  const folder = scratch();
  const { log, errorsOf } = await run(
    `jest.retryTimes(1);
    let tries = 0;
    test('t', mark.parametrize('n', [1, 2]), ({ n }) => { log(n); if (n === 2 && tries++ === 0) throw new Error('flaky'); expect(n).toMatchSnapshot(); });
    test('throws', mark.parametrize('n', ['one', 'two']), ({ n }) => { throw n; });`,
    [],
    { folder },
  );
  expect(log).toEqual(['1', '2', '2']);
  expect(
    fs.readFileSync(path.join(folder, '__snapshots__/a.test.js.snap'), 'utf8').match(/^exports.*/gm),
  ).toEqual(['exports[`t [1] 1`] = `1`;', 'exports[`t [2] 1`] = `2`;']);
  for (const word of ['one', 'two']) expect(errorsOf(`throws [${word}]`)).toContain(`thrown: "${word}"`);
});
