const fs = require('node:fs');
const path = require('node:path');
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

describe('a tsconfig that is meant for tsc', () => {
  const OPTIONS = {
    'without const enums': { preserveConstEnums: false },
    'with a JSX factory': { jsx: 'preserve', jsxFactory: 'h', jsxFragmentFactory: 'Fragment' },
    'that emits only declarations': { composite: true, emitDeclarationOnly: true, noEmitOnError: true },
    'for a bundler': {
      noEmit: true,
      allowImportingTsExtensions: true,
      module: 'preserve',
      moduleResolution: 'bundler',
    },
    'with one output file': { outFile: 'all.js', module: 'amd', mapRoot: 'maps', inlineSourceMap: true },
    'that emits no helpers': { noEmitHelpers: true, esModuleInterop: true },
  };
  let result;

  beforeAll(async () => {
    const entries = Object.entries(OPTIONS);
    const projects = entries.map((_, at) => ({ rootDir: `<rootDir>/p${at}`, preset: 'fixture-preset' }));
    const sources = entries.flatMap(([name, compilerOptions], at) => [
      [`p${at}/tsconfig.json`, { compilerOptions }],
      [
        `p${at}/a.test.ts`,
        `import * as os from 'node:os'; const n: number = os.EOL.length; test('${name}', () => expect(n).toBeGreaterThan(0));`,
      ],
    ]);
    result = await run({ 'package.json': { jest: { projects } }, ...Object.fromEntries(sources) }, ['-i']);
  });

  test.each(Object.keys(OPTIONS))('%s works', (name) => expect(result.errorsOf(name)).toBe(''));
});

describe('typeCheck', () => {
  const importing = (name) =>
    `import { test } from 'fixture-preset'; test('t', ({ ${name} }) => { ${name}.toString(); });`;
  const conftest = (name) => `import { fixture, type FixturesOf } from 'fixture-preset';
    export const ${name} = fixture('${name}', async function* ({ tmpPath }) { yield tmpPath.length; });
    declare module 'fixture-preset' { interface Fixtures extends FixturesOf<typeof import('./conftest')> {} }`;
  const configured = (options) =>
    `module.exports = require('fixture-preset/config').createPreset({ typeCheck: true, ...${JSON.stringify(options)} });`;
  const WRONG = `import { test } from 'fixture-preset'; const n: number = 'text'; test('t', () => {});`;
  let first, second;

  beforeAll(async () => {
    const [folder, cache] = [scratch(), scratch()];
    const once = (project, ...args) => run(project, ['-i', `--cacheDirectory=${cache}`, ...args], { folder });
    first = await once({
      'jest.config.js': configured({ tsconfig: 'tsconfig.test.json' }),
      'tsconfig.test.json': {
        compilerOptions: { strict: true, target: 'es2015', module: 'nodenext', types: [] },
      },
      '__tests__/conftest.ts': conftest('count'),
      '__tests__/good.ts': importing('count'),
      '__tests__/bad.ts': importing('cuont'),
      '__tests__/module.mts': WRONG,
    });
    second = await once({ '__tests__/conftest.ts': conftest('renamed') }, 'good');
  });

  test('sees the types of a conftest that a file does not import', () =>
    expect(first.tests).toMatchObject([{ file: '__tests__/good.ts', status: 'passed' }]));
  test('fails a file on a misspelt name', () =>
    expect(first.stderr).toMatch(/bad.ts.*Property 'cuont' does not exist/));
  test('checks .mts files', () => expect(first.stderr).toMatch(/module.mts.*TS2322/));
  test('checks a file again when its conftest has changed', () =>
    expect(second.stderr).toMatch(/good.ts.*Property 'count' does not exist/));

  describe('checks a file again', () => {
    const using = (from) => `import type { Count } from '${from}'; export const count: Count = 1;
      declare const test: Function; test('t', () => {});`;
    const including = (...include) => ({
      'tsconfig.json': { compilerOptions: { types: [], lib: ['es5'], skipLibCheck: true }, include },
    });
    const counts = (type) => ({
      'far/3.ts': `export type Count = ${type};`,
      'linked/index.d.ts': `export type Count = ${type};`,
    });
    let before, changed, dropped;

    beforeAll(async () => {
      const [folder, cache] = [scratch(), scratch()];
      const once = (project, ...args) =>
        run(project, ['-i', `--cacheDirectory=${cache}`, ...args], { folder });
      fs.mkdirSync(path.join(folder, 'tests/node_modules'), { recursive: true });
      fs.symlinkSync('../../linked', path.join(folder, 'tests/node_modules/linked'));
      before = await once({
        'jest.config.js': configured({}),
        ...including('tests', 'globals'),
        ...counts('number'),
        'far/1.ts': `export * from './2';`,
        'far/2.ts': `export * from './3';`,
        'globals/count.d.ts': 'type GlobalCount = number;',
        'tests/near.ts': 'export type Count = GlobalCount;',
        'tests/far.test.ts': using('../far/1'),
        'tests/linked.test.ts': using('linked'),
        'tests/global.test.ts': `${using('./near')} const other: GlobalCount = 1;`,
      });
      changed = await once(counts('string'), 'far', 'linked');
      dropped = await once(including('tests'), 'global');
    });

    test('that has passed', () => expect(before).toPass(3));
    test('when a type three imports away has changed', () =>
      expect(changed.stderr).toMatch(/far.test.ts.*TS2322/));
    test('when a linked package has changed', () => expect(changed.stderr).toMatch(/linked.test.ts.*TS2322/));
    test('when the tsconfig includes other files', () =>
      expect(dropped.stderr).toMatch(/global.test.ts.*Cannot find name 'GlobalCount'/));
  });

  test('checks native ES modules, without a tsconfig', async () => {
    const { stderr, passed } = await run(
      {
        'package.json': { type: 'module' },
        'jest.config.cjs': configured({ esm: true }),
        'bad.test.ts': WRONG,
        'good.test.ts': `import fs from 'node:fs'; import { expect, test } from 'fixture-preset';
          test('t', ({ tmpPath }) => expect(fs.existsSync(tmpPath)).toBe(true));`,
      },
      ['-i'],
      { env: { NODE_OPTIONS: '--experimental-vm-modules' } },
    );
    expect([passed, stderr]).toEqual([1, expect.stringMatching(/bad.test.ts.*TS2322/)]);
  });
});

describe("Jest's cache", () => {
  const PROBE = `process.on('exit', () => {
    for (const name of ['@babel/core', 'typescript']) if (Object.keys(require.cache).some((file) => file.includes('/node_modules/' + name + '/lib/'))) log(name);
  });`;
  const settings = (word, useDefineForClassFields) => ({
    '.babelrc': { plugins: [['./stamp.js', { word }]] },
    ...tsconfig({ useDefineForClassFields }),
  });
  let cold, warm, changed;

  beforeAll(async () => {
    const [folder, cache] = [scratch(), scratch()];
    const env = { NODE_OPTIONS: `--require ${folder}/probe.js` };
    const once = (project) => run(project, ['-i', `--cacheDirectory=${cache}`], { folder, env });
    cold = await once({
      'probe.js': PROBE,
      'stamp.js': `module.exports = (_, { word }) => ({ visitor: { StringLiteral({ node }) { if (node.value === 'raw') node.value = word; } } });`,
      'a.test.js': `test('t', () => log('raw'));`,
      'b.test.ts': `class A { x; }\ntest('t', () => log('field ' + ('x' in new A())));`,
      ...settings('first', true),
    });
    warm = await once({});
    changed = await once({ ...settings('second', false), 'c.test.ts': 'const = 1;' });
  });

  test('when it is empty, both compilers load', () =>
    expect(cold.log.sort()).toEqual(['@babel/core', 'field true', 'first', 'typescript']));
  test('when it has every file, neither does', () =>
    expect(warm.log.sort()).toEqual(['field true', 'first']));
  test('does not serve what an earlier Babel configuration made', () =>
    expect(changed.log).toContain('second'));
  test('does not serve what an earlier tsconfig made', () => expect(changed.log).toContain('field false'));
  test('does not hide a syntax error', () => expect(changed.stderr).toMatch(/c.test.ts.*error.*TS1/));
});
