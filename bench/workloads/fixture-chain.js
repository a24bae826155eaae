// One file whose tests each need a chain of three fixtures, each with a teardown.
const { FROM_PLAYWRIGHT, FROM_VITEST, jest, playwright, PRESET, pytest, vitest } = require('../runners');
const { times } = require('./generate');

const REPORTERS = [
  'summary',
  ['fixture-preset/reporter', { junit: '.cache/r.xml', html: '.cache/r.html', json: '.cache/r.json' }],
];

const CHAIN = {
  preset: `
    fixture('a', function* () { const a = { open: true }; yield a; a.open = false; });
    fixture('b', function* ({ a }) { const b = { a, open: true }; yield b; b.open = false; });
    fixture('c', function* ({ b }) { const c = { b, open: true }; yield c; c.open = false; });`,
  pairs: `let a, b, c;
    beforeEach(() => { a = { open: true }; });
    beforeEach(() => { b = { a, open: true }; });
    beforeEach(() => { c = { b, open: true }; });
    afterEach(() => { c.open = false; });
    afterEach(() => { b.open = false; });
    afterEach(() => { a.open = false; });`,
  merged: `let a, b, c;
    beforeEach(() => { a = { open: true }; b = { a, open: true }; c = { b, open: true }; });
    afterEach(() => { c.open = false; b.open = false; a.open = false; });`,
  floor: `const c = { open: true };`,
  extend: `const test = base.extend({
      a: async ({}, use) => { const a = { open: true }; await use(a); a.open = false; },
      b: async ({ a }, use) => { const b = { a, open: true }; await use(b); b.open = false; },
      c: async ({ b }, use) => { const c = { b, open: true }; await use(c); c.open = false; },
    });`,
  python: [
    'import pytest',
    ...[
      ['a', ''],
      ['b', 'a'],
      ['c', 'b'],
    ].map(
      ([name, needs]) =>
        `@pytest.fixture\ndef ${name}(${needs}):\n    value = {"open": True}\n    yield value\n    value["open"] = False`,
    ),
  ].join('\n'),
};
const CHECK = '{ expect(c.open).toBe(true); }';

function chain(tests, declare) {
  const one = (source) => ({ 'a.test.js': source });
  const loop = `for (let i = 0; i < ${tests}; i++) test('t' + i, ({ c }) => ${CHECK});`;
  return {
    'fixture-preset': jest(one(CHAIN.preset + declare.preset), PRESET, 1),
    'fixture-preset, three reports': jest(
      one(CHAIN.preset + declare.preset),
      { ...PRESET, reporters: REPORTERS },
      1,
    ),
    'Jest, hooks': jest(one(CHAIN.pairs + declare.jest), {}, 1),
    'Jest, hooks merged': jest(one(CHAIN.merged + declare.jest), {}, 1),
    'Jest, no set-up': jest(one(CHAIN.floor + declare.jest), {}, 1),
    Vitest: vitest(one(FROM_VITEST + CHAIN.extend + (declare.vitest ?? loop)), { workers: 1 }),
    'Playwright Test': playwright(one(FROM_PLAYWRIGHT + CHAIN.extend + loop), 1),
    pytest: pytest({ 'test_a.py': `${CHAIN.python}\n${declare.python}` }),
  };
}

const separateTests = (tests) => {
  const loop = (parameter) => `for (let i = 0; i < ${tests}; i++) test('t' + i, (${parameter}) => ${CHECK});`;
  return chain(tests, {
    preset: loop('{ c }'),
    jest: loop(''),
    python: times(tests, (at) => `def test_${at}(c): assert c["open"]`).join('\n'),
  });
};

const oneTest = (rows) => {
  const list = `Array.from({ length: ${rows} }, (_, i) => i)`;
  return chain(rows, {
    preset: `test('t', mark.parametrize('n', ${list}), ({ c, n }) => ${CHECK});`,
    jest: `test.each(${list})('t %i', (n) => ${CHECK});`,
    vitest: `test.for(${list})('t %i', (n, { c }) => ${CHECK});`,
    python: `@pytest.mark.parametrize("n", range(${rows}))\ndef test_t(c, n): assert c["open"]`,
  });
};

module.exports = { oneTest, separateTests };
