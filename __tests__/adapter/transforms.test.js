const { run, scratch } = require('../support/project');

const SYNC = `
  fixture('a', () => ({ deep: { n: 1 } }));
  fixture('b-c', function* ({ a: { deep } }) { yield deep.n + 1; });
  fixture('method', { make({ 'b-c': renamed }) { return renamed + 1; } }.make);
  test('sync', ({ /* }, */ method, // )
    a = String([1, { x: ')' }]), 'b-c': b } = {}) => expect([a.deep.n, b, method]).toEqual([1, 2, 3]));
  test('one with a default', ({ method } = {}) => expect(method).toBe(3));
  test('done', ({ a }, done) => { expect(a.deep.n).toBe(1); done(); });
  test('plain done', (done) => { done(); });
  test('empty', ({}) => {});
  test('generator', function* ({ method }) { expect.assertions(1); expect(yield Promise.resolve(method)).toBe(3); });`;
const ASYNC = `
  fixture('one', () => 1);
  fixture('two', async function* ({ one }) { yield one + 1; });
  fixture('three', async ({ two }) => two + 1);
  test('async fixture', ({ three }) => expect(three).toBe(3));
  test('async test', async ({ one }) => expect(one).toBe(1));
  test('async test with a default', async ({ one } = {}) => expect(one).toBe(1));
  test('async plain', async () => {});`;
const REST = `fixture('one', () => 1); test('rest', ({ one, ...others }) => {});`;
const files = (extension) => ({
  [`sync.test.${extension}`]: SYNC,
  [`async.test.${extension}`]: ASYNC,
  [`rest.test.${extension}`]: REST,
});
const tsconfig = (compilerOptions) => ({ 'tsconfig.json': { compilerOptions } });
const ownTsJest = (target) => ({
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        diagnostics: false,
        tsconfig: { target, esModuleInterop: true, isolatedModules: true, downlevelIteration: true },
      },
    ],
  },
});
const babel = (options) => ({ 'babel.config.json': { presets: [['@babel/preset-env', options]] } });
const swc = (target) => ({
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target, parser: { syntax: 'typescript' } } }] },
});

function expectRestRefused(result) {
  expect(result.errorsOf('rest')).toContain('rest element');
  return Object.keys(result.outcomes).filter((name) => result.outcomes[name] !== 'passed' && name !== 'rest');
}

test.each([
  ['no tsconfig', files('ts')],
  ['an ES5 target', { ...files('ts'), ...tsconfig({ target: 'es5', moduleResolution: 'node' }) }],
  [
    'an inherited ES2015 target',
    {
      ...files('ts'),
      'base.json': { compilerOptions: { target: 'ES2015' } },
      'tsconfig.json': { extends: './base.json' },
    },
  ],
  ["the project's own ts-jest for ES2015", files('ts'), ownTsJest('es2015')],
  ["the project's own ts-jest for ES5", files('ts'), ownTsJest('es5')],
  ['Babel with targets', { ...files('js'), ...babel({ targets: { node: 'current' } }) }],
  ['SWC', files('ts'), swc(undefined)],
  ['Babel coverage', files('ts'), { collectCoverage: true, forceCoverageMatch: ['**/*.ts'] }],
  ['V8 coverage', files('ts'), { collectCoverage: true, coverageProvider: 'v8' }],
])('names are read under %s', async (_, project, config = undefined) => {
  const result = await run(project, ['-i'], { config });
  expect(expectRestRefused(result).map(result.errorsOf)).toEqual([]);
  expect(result.passed).toBe(10);
  expect(result.stderr).not.toMatch(/WARN|ts-jest\[/);
});

test.each([
  ['Babel without targets', { ...files('js'), ...babel({}) }],
  [
    'Babel without targets, with coverage',
    { ...files('js'), ...babel({}) },
    { collectCoverage: true, forceCoverageMatch: ['**/*.test.js'] },
  ],
  ['SWC for ES5', files('ts'), swc('es5')],
])(
  'under %s, a test either gets its fixtures or fails at once with the remedy',
  async (_, project, config = undefined) => {
    const result = await run(project, ['-i'], { config });
    for (const name of expectRestRefused(result)) {
      expect([name, result.errorsOf(name)]).toEqual([
        expect.stringMatching(/^async (fixture|test)/),
        expect.stringMatching(/(hid the names|hides it)[^]*ES2018/),
      ]);
    }
    expect(result.tests).toHaveLength(11);
  },
);

test('nodenext, decorators, JSX and new syntax', async () => {
  const project = {
    ...tsconfig({
      module: 'nodenext',
      target: 'esnext',
      verbatimModuleSyntax: true,
      experimentalDecorators: true,
      jsx: 'react',
      jsxFactory: 'h',
      rootDir: 'src',
    }),
    'package.json': { type: 'module', jest: { preset: 'fixture-preset' } },
    'one.ts': `export const one = 1;`,
    'a.test.tsx': `import { test } from 'fixture-preset'; import { one } from './one.js';
      const h = (tag: string) => tag;
      const tag = (target: Function) => Object.assign(target, { tagged: true });
      @tag class Service {}
      test('t', ({ tmpPath }) => { using x = { [Symbol.dispose]() {} }; expect([one, Service.tagged, <b />]).toEqual([1, true, 'b']); });`,
  };
  expect(await run(project)).toPass(1);
});

test('native ES modules, with a mock that reaches the conftest', async () => {
  const result = await run(
    {
      'package.json': { type: 'module' },
      'jest.config.js': `import { createPreset } from 'fixture-preset/config'; export default createPreset({ esm: true });`,
      'mailer.ts': `export const send = () => 'real';`,
      'library.js': `import { fixture } from 'fixture-preset'; export const word = fixture('word', () => 'library');`,
      'conftest.ts': `import { fixture } from 'fixture-preset'; import { send } from './mailer.js'; import './library.js';
        await Promise.resolve();
        fixture('word', ({ word }) => word + ' ' + send());
        fixture('s', { scope: 'session' }, () => import.meta.url);
        fixture('w', { scope: 'worker' }, async () => (await import('./mailer.js')).send());`,
      'a.test.ts': `import { jest } from '@jest/globals'; import { expect, test } from 'fixture-preset'; import './library.js';
        import { openFixture } from 'fixture-preset/testing';
        jest.unstable_mockModule('./mailer.js', () => ({ send: () => 'mock' }));
        test('t', ({ word, s, w }) => expect([word, s.endsWith('conftest.ts'), w, typeof openFixture]).toEqual(['library mock', true, 'real', 'function']));`,
    },
    [],
    { env: { NODE_OPTIONS: '--experimental-vm-modules' } },
  );
  expect(result).toPass(1);
});

test('typeCheck fails a file on a misspelt name, and sees the types of a conftest that it does not import', async () => {
  const importing = (name) =>
    `import { test } from 'fixture-preset'; test('t', ({ ${name} }) => { ${name}.toFixed(); });`;
  const { passed, stderr } = await run(
    {
      'jest.config.js': `module.exports = require('fixture-preset/config').createPreset({ typeCheck: true, tsconfig: 'tsconfig.test.json' });`,
      'tsconfig.test.json': { compilerOptions: { strict: true, target: 'es2015', module: 'nodenext' } },
      '__tests__/conftest.ts': `import { fixture, type FixturesOf } from 'fixture-preset';
        export const count = fixture('count', async function* ({ tmpPath }) { yield tmpPath.length; });
        declare module 'fixture-preset' { interface Fixtures extends FixturesOf<typeof import('./conftest')> {} }`,
      '__tests__/good.ts': importing('count'),
      '__tests__/bad.ts': importing('cuont'),
    },
    ['-i'],
  );
  expect(stderr).toMatch(/bad.ts[^]*Property 'cuont' does not exist/);
  expect(passed).toBe(1);
});

test('a syntax error is reported, and a changed tsconfig is not served from the cache', async () => {
  const [folder, cache] = [scratch(), scratch()];
  const source = { 'a.test.ts': `class A { x; }\ntest('t', () => log('x' in new A()));` };
  const once = (project) => run(project, [`--cacheDirectory=${cache}`], { folder });
  expect((await once({ ...source, ...tsconfig({ useDefineForClassFields: true }) })).log).toEqual(['true']);
  expect((await once({ ...source, ...tsconfig({ useDefineForClassFields: false }) })).log).toEqual(['false']);
  expect((await once({ 'a.test.ts': `const = 1;` })).stderr).toMatch(/a.test.ts.*error.*TS1/);
});
