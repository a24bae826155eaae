const { jest, playwright, pytest, vitest } = require('./runners');

const PRESET = { preset: 'fixture-preset' };
const times = (amount, make) => Array.from({ length: amount }, (_, at) => make(at));
const filesOf = (amount, name, text) => Object.fromEntries(times(amount, (at) => [name(at), text(at)]));
const bothVitests = (files, workers, shared = files) => ({
  'Vitest, isolated': vitest(files, { isolate: true, workers }),
  'Vitest, not isolated': vitest(shared, { isolate: false, workers }),
});

// ---- A chain of three fixtures, each with a teardown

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
const FROM_VITEST = `import { expect, test as base } from 'vitest';`;
const FROM_PLAYWRIGHT = `const { expect, test: base } = require('@playwright/test');`;

function chain(tests, declare) {
  const one = (source) => ({ 'a.test.js': source });
  const loop = `for (let i = 0; i < ${tests}; i++) test('t' + i, ({ c }) => ${CHECK});`;
  return {
    'fixture-preset': jest(one(CHAIN.preset + declare.preset), PRESET, 1),
    'Jest, hooks': jest(one(CHAIN.pairs + declare.jest), {}, 1),
    'Jest, hooks merged': jest(one(CHAIN.merged + declare.jest), {}, 1),
    'Jest, no set-up': jest(one(CHAIN.floor + declare.jest), {}, 1),
    ...bothVitests(one(FROM_VITEST + CHAIN.extend + (declare.vitest ?? loop)), 1),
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

// ---- Many TypeScript files, without fixtures

function typeScriptFiles() {
  const source = (file) =>
    `export const twice = (n: number): number => n * 2;\n${times(10, (at) => `test('t${at}', () => { expect(twice(${file + at})).toBe(${2 * (file + at)}); });`).join('\n')}`;
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    module: 'commonjs',
    esModuleInterop: true,
    skipLibCheck: true,
    types: ['jest'],
  };
  const project = (more) => ({
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, ...more } }),
    ...filesOf(100, (at) => `f${at}.test.ts`, source),
  });
  return {
    'fixture-preset': jest(project(), PRESET, 2),
    'ts-jest': jest(project(), { preset: 'ts-jest' }, 2),
    'ts-jest, isolatedModules': jest(project({ isolatedModules: true }), { preset: 'ts-jest' }, 2),
    ...bothVitests(project(), 2),
  };
}

// ---- Files that share a resource with a slow set-up

function sharedResource() {
  const start = `await new Promise((resolve) => setTimeout(resolve, 1000));`;
  const tests = (source) =>
    filesOf(
      40,
      (at) => `f${at}.test.js`,
      () => source,
    );
  const asks = `test('t', ({ resource }) => { expect(resource.port).toBe(1); });`;
  const preset = (scope) =>
    jest(
      {
        'conftest.js': `fixture('resource', { scope: '${scope}' }, async function* () { ${start} yield { port: 1 }; });`,
        ...tests(asks),
      },
      PRESET,
      2,
    );
  const extended = `base.extend({ resource: [async ({}, use) => { ${start} await use({ port: 1 }); }, { scope: 'worker' }] })`;
  return {
    'fixture-preset': preset('session'),
    'fixture-preset, worker scope': preset('worker'),
    'Jest, hooks': jest(
      tests(
        `let resource; beforeAll(async () => { ${start} resource = { port: 1 }; }); ${asks.replace('{ resource }', '')}`,
      ),
      {},
      2,
    ),
    'Jest, no set-up': jest(
      tests(`const resource = { port: 1 }; ${asks.replace('{ resource }', '')}`),
      {},
      2,
    ),
    ...bothVitests(
      {
        'base.js': `${FROM_VITEST} export const test = ${extended};`,
        ...tests(`import { test } from './base.js'; ${asks}`),
      },
      2,
    ),
    'Playwright Test': playwright(
      {
        'base.js': `${FROM_PLAYWRIGHT} module.exports = { expect, test: ${extended} };`,
        ...tests(`const { expect, test } = require('./base'); ${asks}`),
      },
      2,
    ),
    pytest: pytest({
      'conftest.py':
        'import pytest, time\n@pytest.fixture(scope="session")\ndef resource():\n    time.sleep(1)\n    yield {"port": 1}',
      ...filesOf(
        40,
        (at) => `test_${at}.py`,
        () => 'def test_t(resource): assert resource["port"] == 1',
      ),
    }),
  };
}

/** The first contender of each is the one that the others are compared with. */
module.exports = [
  {
    name: 'tests',
    title: '10,000 tests, each with a chain of 3 fixtures',
    passes: 10_000,
    contenders: separateTests(10_000),
  },
  {
    name: 'parameters',
    title: 'One test with 10,000 parameters, and the same fixtures',
    passes: 10_000,
    contenders: oneTest(10_000),
  },
  {
    name: 'warm',
    title: '100 TypeScript files of 10 tests, 2 workers, warm cache',
    passes: 1000,
    contenders: typeScriptFiles(),
  },
  {
    name: 'cold',
    title: '100 TypeScript files of 10 tests, 2 workers, cold cache',
    passes: 1000,
    contenders: typeScriptFiles(),
    isCold: true,
  },
  {
    name: 'shared',
    title: '40 files sharing a resource with a 1 s set-up, 2 workers',
    passes: 40,
    contenders: sharedResource(),
  },
  {
    name: 'scale',
    title: '100,000 parameters against 10,000',
    contenders: {
      '100,000 parameters': { ...oneTest(100_000)['fixture-preset'], passes: 100_000 },
      '10,000 parameters': { ...oneTest(10_000)['fixture-preset'], passes: 10_000 },
    },
  },
];
