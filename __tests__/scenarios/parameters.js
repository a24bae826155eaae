const { passes } = require('../support/passes');
const { gives } = require('../support/scenarios');

/** All of these cases pass, in this order. */
const named = (source, names, check = () => {}) =>
  passes(names.length, source, (result) => {
    expect(Object.keys(result.outcomes)).toEqual(names);
    check(result);
  });
const casesOf = (...ids) => ids.map((id) => `t [${id}]`);

const GIVEN = `fixture('given', ({ request }) => request.param ?? 'default');`;
const ENGINE = `fixture('engine', { params: ['pg', param('lite', { marks: mark.skip }), param('old', { marks: mark.xfail })] });
  fixture('db', ({ engine }) => 'db:' + engine);`;
const TAXI = `const taxi = fixture('taxi', { defaults: { seats: 4, colour: 'yellow' } }, ({ request }) => request.options);`;

module.exports = {
  'names in a string take rows of values, and param gives an id': named(
    `test('t', mark.parametrize('a, b', [[1, 2], param([3, 4], { id: 'named' })]), ({ a, b }) => expect(b).toBe(a + 1));`,
    casesOf('1-2', 'named'),
  ),
  'names in an array take any iterable, and an ids function names each value': named(
    `test('t', mark.parametrize(['a', 'b'], new Set([[1, 2]]), { ids: (value) => 'v' + value }), ({ a, b }) => {});`,
    casesOf('v1-v2'),
  ),
  'objects are rows by key, and a null id leaves the default': named(
    `test('t', mark.parametrize([{ a: 1, b: 2 }, { b: 4, a: 3 }], { ids: ['one', null] }), ({ a, b }) => expect(b).toBe(a + 1));`,
    casesOf('one', '3-4'),
  ),
  'an iterator serves several tests': named(
    `const once = (function* () { yield 1; yield 2; })();
    for (const title of 'ab') test(title, mark.parametrize('n', once), ({ n }) => {});`,
    ['a [1]', 'a [2]', 'b [1]', 'b [2]'],
  ),
  'odd values arrive as they are, and get ids': named(
    `const cyclic = {}; cyclic.self = cyclic;
    const odd = [undefined, NaN, 10n, Symbol('s'), cyclic, [1, 2], '%s $x', 'é\\n', Map];
    let at = 0;
    test('t', mark.parametrize('v', odd), ({ v }) => expect(v).toBe(odd[at++]));`,
    casesOf('undefined', 'NaN', '10', 'Symbol(s)', 'v4', 'v5', '%s $x', 'é\\n', 'Map'),
  ),
  'equal ids are numbered': named(
    `test('t', mark.parametrize('v', ['a', 'a', 'a0', 1, 1]), ({ v }) => {});`,
    casesOf('a1', 'a2', 'a0', '1_0', '1_1'),
  ),
  "a block's parameter comes after the test's": named(
    `describe('block', mark.parametrize('outer', ['x', 'y']), () => test('t', mark.parametrize('inner', [1]), ({ inner, outer }) => {}));`,
    ['block t [1-x]', 'block t [1-y]'],
  ),
  'no rows gives one skipped test': gives(`test('t', mark.parametrize('n', []), ({ n }) => {});`, {
    t: 'skipped',
  }),

  'an indirect parameter goes to its fixture, which does without one elsewhere': passes(
    4,
    `${GIVEN}
    test('t', mark.parametrize('given', [1, [2, 3], { a: 4 }], { indirect: true }), ({ given, request }) =>
      expect(request.node.params).toStrictEqual({ given }));
    test('default', ({ given }) => expect(given).toBe('default'));`,
  ),
  'some names of a row may be indirect': passes(
    1,
    `${GIVEN}
    test('t', mark.parametrize('given, n', [[1, 2]], { indirect: ['given'] }), ({ given, n }) => expect([given, n]).toEqual([1, 2]));`,
  ),
  'a fixture may name a parameter that the test does not': passes(
    1,
    `fixture('greeting', ({ name }) => 'hi ' + name);
    test('t', mark.parametrize('name', ['ada']), ({ greeting }) => expect(greeting).toBe('hi ada'));`,
  ),
  'a parameter shadows a fixture, and so its params': named(
    `${ENGINE} test('t', mark.parametrize('db', ['fake']), ({ db }) => expect(db).toBe('fake'));`,
    casesOf('fake'),
  ),
  'an override keeps the params and marks of the fixture that it wraps': gives(
    `${ENGINE} fixture('engine', ({ engine }) => engine.toUpperCase());
    test('t', ({ db }) => expect(db).toBe('db:PG'));`,
    { 't [pg]': 'passed', 't [lite]': 'skipped', 't [old]': 'skipped' },
  ),

  'references multiply, and a wide one is built once': passes(
    4,
    `for (const name of ['json', 'yaml']) fixture(name, { scope: 'module' }, () => (note(name), name));
    for (const name of ['short', 'long']) fixture(name, () => name);
    const refs = (...names) => names.map((name) => param.fixture(name));
    test('t', [mark.parametrize('parser', refs('json', 'yaml')), mark.parametrize('text', refs('short', 'long'))],
      ({ parser, text, request }) => expect(request.node.id).toBe(parser + '-' + text));`,
    ({ notes }) => expect(notes).toEqual(['json', 'yaml']),
  ),
  'a pattern gives a row for each fixture that matches': named(
    `for (const name of ['scenarioA', 'other', 'scenarioB']) fixture(name, () => name);
    test('t', mark.parametrize('s', param.fixtures(/^scenario/)), ({ s, request }) => expect(s).toBe(request.node.id));`,
    casesOf('scenarioA', 'scenarioB'),
  ),
  'references to fixtures with params give their union': named(
    `fixture('digit', { params: [1, 2, 3] });
    const letter = fixture('letter', { params: ['a', 'b'] });
    fixture('union', { params: [param.fixture('digit'), param.fixture(letter)] });
    test('t', ({ union, request }) => expect(request.node.id.endsWith('-' + union)).toBe(true));`,
    casesOf('digit-1', 'digit-2', 'digit-3', 'letter-a', 'letter-b'),
  ),
  'a parameter may refer to the fixture that it shadows': passes(
    1,
    `fixture('word', () => 'fixture');
    test('t', mark.parametrize('word', [param.fixture('word')]), ({ word }) => expect(word).toBe('fixture'));`,
  ),
  'references and calls are worked out at any depth': passes(
    1,
    `fixture('word', () => 'hi');
    fixture('user', () => ({ address: { city: 'Oslo' }, async greet(word) { return word + ' ' + this.address.city; } }));
    const city = param.fixture('user.address.city');
    test('t', mark.parametrize('data', [{ list: [city], map: new Map([[city, new Set([city])]]),
      call: param.call('user.greet', param.fixture('word')), fn: param.call((o) => o.city.length, { city }) }]), ({ data }) =>
      expect(data).toStrictEqual({ list: ['Oslo'], map: new Map([['Oslo', new Set(['Oslo'])]]), call: 'hi Oslo', fn: 4 }));`,
  ),

  'rows are computed once for each case of what they name, and wide fixtures stay up': named(
    `fixture('inventory', { scope: 'module' }, async function* () { note('up'); yield { a: [1, 2], b: [3] }; note('down'); });
    fixture('host', { params: async ({ inventory }) => (note('hosts'), Object.keys(inventory)) });
    fixture('port', { params: ({ host, inventory }) => (note('ports of ' + host), inventory[host]) });
    test('t', ({ host, port }) => note('test'));
    test('u', ({ port }) => {});`,
    [...casesOf('a-1', 'a-2', 'b-3'), 'u [a-1]', 'u [a-2]', 'u [b-3]'],
    ({ notes }) => expect(notes.join()).toBe('up,hosts,ports of a,ports of b,test,test,test,down'),
  ),
  'rows may name a parameter that is listed later': gives(
    `test('t', [mark.parametrize('upTo', ({ n }) => Array.from({ length: n }, (_, i) => i)), mark.parametrize('n', [0, 2])], ({ upTo }) => {});`,
    { 't [0]': 'skipped', 't [0-2]': 'passed', 't [1-2]': 'passed' },
  ),
  'a test fixture of a rows function goes down before the tests': passes(
    1,
    `fixture('brief', function* () { yield 'brief'; note('down'); });
    test('t', mark.parametrize('v', ({ brief }) => [brief]), ({ v }) => note(v));`,
    ({ notes }) => expect(notes).toEqual(['down', 'brief']),
  ),
  'a rows function that throws fails its test alone': gives(
    `test('t', mark.parametrize('n', () => { throw new Error('boom'); }), ({ n }) => {}); test('other', () => {});`,
    { t: 'failed', other: 'passed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('.test.js:1 failed:\nError: boom'),
  ),
  'a rows function that hangs fails its test alone': gives(
    `test('t', mark.parametrize('n', () => new Promise(() => {})), ({ n }) => {}, 50); test('other', () => {});`,
    { t: 'failed', other: 'passed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('50 ms'),
  ),
  'a rows function is not called for a skipped test': gives(
    `const rows = mark.parametrize('n', () => note('called'));
    test('marked', [mark.skip, rows], ({ n }) => {});
    test.skip('skipped', rows, ({ n }) => {});`,
    { marked: 'skipped', skipped: 'skipped' },
    ({ notes }) => expect(notes).toEqual([]),
  ),

  'a wide fixture switches only when its parameter changes, dependants first': passes(
    4,
    `fixture('machine', { scope: 'describe' }, function* ({ browser }) { note('reset ' + browser.name); yield; note('free'); });
    fixture('page', { scope: 'describe' }, function* ({ machine }) { yield; note('close'); });
    const browsers = () => mark.parametrize('browser', [{ name: 'ff' }, { name: 'edge' }]);
    describe('ui', () => { for (const title of 'ab') test(title, browsers(), ({ page }) => note(title)); });`,
    ({ notes }) => expect(notes.join()).toBe('reset ff,a,b,close,free,reset edge,a,b,close,free'),
  ),
  'regrouping across blocks runs their hooks around each part': passes(
    4,
    `fixture('db', { scope: 'module', params: ['x', 'y'] }, ({ request }) => note(request.param));
    for (const name of 'AB') describe(name, () => {
      beforeAll(() => note('(')); afterAll(() => note(')')); beforeEach(() => note('.'));
      test('t', ({ db }) => note(name));
    });`,
    ({ notes }) => expect(notes.join('')).toBe('(x.A)(.B)(y.A)(.B)'),
  ),
  'a wide fixture goes down before one that it got at run time': passes(
    2,
    `fixture('client', { scope: 'module' }, async function* ({ request }) { yield await request.get('server'); note('client'); });
    fixture('server', { scope: 'module', params: [1, 2] }, function* ({ request }) { yield request.param; note('server'); });
    test('t', ({ client, server }) => expect(client).toBe(server));`,
    ({ notes }) => expect(notes.join()).toBe('client,server,client,server'),
  ),

  'options are the defaults where nothing gives others': passes(
    1,
    `${TAXI} test('t', ({ taxi }) => expect(taxi).toStrictEqual({ seats: 4, colour: 'yellow' }));`,
  ),
  "a test's options are laid over its block's": passes(
    1,
    `${TAXI} describe('', mark.taxi({ seats: 1, colour: 'red' }), () =>
      test('t', taxi.with({ seats: 2 }), ({ taxi }) => expect(taxi).toEqual({ seats: 2, colour: 'red' })));`,
  ),
  'a dotted parameter beats a starred one, which beats a mark': passes(
    1,
    `${TAXI}
    test('t', [mark.parametrize('taxi.seats', [6]), mark.parametrize('taxi.*', [{ seats: 5, colour: 'blue' }]), mark.taxi({ seats: 1, colour: 'red' })],
      ({ taxi }) => expect(taxi).toEqual({ seats: 6, colour: 'blue' }));`,
  ),
  'equal options share an instance, however they are given': passes(
    4,
    `fixture('bus', { scope: 'module', defaults: { seats: 50 } }, ({ request }) => note(request.options.seats));
    test('defaults', ({ bus }) => {});
    test('as default', mark.bus({ seats: 50 }), ({ bus }) => {});
    test('mark', mark.bus({ seats: [9] }), ({ bus }) => {});
    test('dotted', mark.parametrize('bus.seats', [[9]]), ({ bus }) => {});`,
    ({ notes }) => expect(notes).toEqual(['50', '9']),
  ),
  'each case has its own retries': passes(
    2,
    `jest.retryTimes(1);
    let tries = 0;
    test('t', mark.parametrize('n', [1, 2]), ({ n }) => { note(n); if (n === 2 && tries++ === 0) throw new Error('flaky'); });`,
    ({ notes }) => expect(notes).toEqual(['1', '2', '2']),
  ),
  'each case has its own error': gives(
    `test('t', mark.parametrize('n', ['one', 'two']), ({ n }) => { throw n; });`,
    { 't [one]': 'failed', 't [two]': 'failed' },
    ({ errorsOf }) => {
      for (const word of ['one', 'two']) expect(errorsOf(`t [${word}]`)).toContain(`thrown: "${word}"`);
    },
  ),
};
