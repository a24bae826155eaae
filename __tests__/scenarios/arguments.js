// What a user gives to fixture, param and parametrize takes effect, or a message names it.
const { passes, refuses } = require('../support/passes');
const { gives } = require('../support/scenarios');

const rows = (list, options = '{}') =>
  `test('t', mark.parametrize('n', ${list}, ${options}), ({ n }) => {});`;
const stopsFile = (source, pattern) => [
  `${source}; test('t', () => {});`,
  ({ fileError }) => expect(fileError).toMatch(pattern),
];

module.exports = {
  "a default applies though its name is that of every object's member": passes(
    1,
    `test('t', ({ toString = 1, constructor = 2, __proto__ = 3, request }) =>
      expect([toString, constructor, __proto__]).toEqual([1, 2, 3]));`,
  ),
  'an async ids function is refused': refuses(
    rows('[1]', `{ ids: async () => { throw new Error('unheard'); } }`),
    /ids function .* returned a promise/,
  ),
  'an ids function that gives an object leaves the default id, with a warning': gives(
    rows('[1]', '{ ids: (n) => ({ n }) }'),
    { 't [1]': 'passed' },
    ({ stderr }) => expect(stderr).toMatch(/The ids function of .* returned an object/),
  ),
  'an indirect parameter that its fixture cannot read gets a warning': passes(
    2,
    `fixture('deaf', () => 1);
    fixture('hearing', ({ request }) => request.param);
    fixture('hearing', ({ hearing }) => hearing);
    for (const name of ['deaf', 'hearing'])
      test(name, [mark.usefixtures(name), mark.parametrize(name, [2], { indirect: true })], () => {});`,
    ({ stderr }) =>
      expect(stderr.match(/"(deaf|hearing)"(?=.* cannot read its indirect)/g)).toEqual(['"deaf"']),
  ),
  'a value that looks like a pair with options gets a warning': passes(
    1,
    `test.extend({ pair: ['x', { scope: 'worker' }], records: [{}, { scope: 'all' }] })('t', ({ pair, records }) =>
      expect(pair).toHaveLength(2));`,
    ({ stderr }) => expect(stderr.match(/"\w+"(?=.* is the whole pair)/g)).toEqual(['"pair"']),
  ),
  'an ids function that gives the value back leaves the default id': gives(
    rows('[{}]', '{ ids: (n) => n }'),
    {
      't [n0]': 'passed',
    },
  ),
  'a third argument of param is refused': refuses(
    rows('[param(1, {}, mark.skip)]'),
    /param\(\) takes one value/,
  ),
  'a param inside a value is refused': refuses(rows('[[param(1, { id: "x" })]]'), /has param\(\) inside/),
  'a second argument of param.fixture is refused': stopsFile(
    `param.fixture('a', { id: 'x' })`,
    /takes one argument/,
  ),
  'a second pattern of param.fixtures is refused': stopsFile(
    'param.fixtures(/a/, /b/)',
    /takes one argument/,
  ),
  "an argument after a fixture's function is refused": stopsFile(
    `fixture('f', {}, () => 1, 5000)`,
    /has 5000 after its function/,
  ),
  'a function given to as() is refused': stopsFile(
    `fixture('f', () => 1).as('g', () => 2)`,
    /as\(\) takes a name/,
  ),
  'a fixture that returns a reference is refused': refuses(
    `fixture('f', () => param.fixture('tmpPath')); test('t', ({ f }) => {});`,
    /is param.fixture\(tmpPath\), which only works in rows and options/,
  ),
  'a fixture that yields a reference is refused, and still torn down': gives(
    `fixture('f', function* () { yield param.call(Date.now); note('down'); }); test('t', ({ f }) => {});`,
    { t: 'failed' },
    ({ notes }) => expect(notes).toEqual(['down']),
  ),
  'a reference in defaults is refused': refuses(
    `fixture('f', { defaults: { at: param.fixture('tmpPath') } }, ({ request }) => {}); test('t', ({ f }) => {});`,
    /References do not work in defaults/,
  ),
  'a reference given to openFixture is refused': refuses(
    `const f = fixture('f', ({ request }) => request.param);
    test('t', () => require('fixture-preset/testing').openFixture(f, { param: param.fixture('tmpPath') }));`,
    /cannot work out the reference to "tmpPath"/,
  ),

  'a name with a default gets the fixture, the parameter or else the default': passes(
    1,
    `fixture('a', () => 'fixture');
    test('t', mark.parametrize('b', ['parameter']), ({ a = 0, b = 0, c = 'default' }) =>
      expect([a, b, c]).toEqual(['fixture', 'parameter', 'default']));`,
  ),
  "a fixture's name with a default follows what each test has": passes(
    2,
    `fixture('client', { scope: 'module' }, ({ retries = 3 }) => retries);
    test('default', ({ client }) => expect(client).toBe(3));
    test('given', mark.parametrize('retries', [0]), ({ client }) => expect(client).toBe(0));`,
  ),
  'hooks, rows functions and conditions may have names with defaults': passes(
    1,
    `beforeAll(({ a = 'all' }) => note(a));
    beforeEach(({ a = 'each' }) => note(a));
    test('t', [mark.skipif(({ off = false }) => off), mark.parametrize('n', ({ a = 'rows' }) => [a])], ({ n }) => note(n));`,
    ({ notes }) => expect(notes).toEqual(['all', 'each', 'rows']),
  ),
  'a hook whose whole pattern has a default is called as in plain Jest': passes(
    1,
    `beforeEach(({ amount } = { amount: 3 }) => note(amount)); test('t', () => {});`,
    ({ notes }) => expect(notes).toEqual(['3']),
  ),
  'a default does not hide the error of a fixture that exists': refuses(
    `fixture('db', () => { throw new Error('down'); }); test('t', ({ db = null }) => {});`,
    /Error: down/,
  ),
};
