const vm = require('node:vm');
const babel = require('@babel/core');
const swc = require('@swc/core');
const ts = require('typescript');
const { dependenciesOf, readSignature } = require('../../dist/definitions/signature');
const { fc } = require('../support/engine');

const read = (source) => readSignature(vm.runInNewContext(source));

const gap = fc.constantFrom('', ' ', '\r\n', '/* }, ) */', '// }) =>\n');
const fallback = fc.constantFrom(
  '',
  ' = f(1, [2])',
  ' = { x: ")" }',
  ' = `${"}"}`',
  ' = /[})]/',
  ' = (p, q) => p',
);
const entry = (name, at) =>
  fc
    .tuple(
      gap,
      fc.constantFrom(
        name,
        `${name}: v${at}`,
        `'${name}': v${at}`,
        `${name}: { n${at} }`,
        `${name}: [e${at}]`,
      ),
      fallback,
    )
    .map((parts) => ({ text: parts.join(''), hasDefault: parts[2] !== '' }));
const list = fc
  .uniqueArray(fc.constantFrom('db', 'user', 'async', '$el', 'größe', 'then'), { minLength: 1 })
  .chain((names) => fc.tuple(fc.constant(names), fc.tuple(...names.map(entry)), fc.constantFrom('', ',')))
  .map(([names, entries, comma]) => ({
    names,
    defaulted: names.filter((_, at) => entries[at].hasDefault),
    pattern: `{${entries.map(({ text }) => text).join(',')}${comma}}`,
  }));
const form = fc.constantFrom(
  '(P) => 1',
  'async (P) => {}',
  '(function (P) {})',
  '(async function* f(P) { yield; })',
  '({ m(P) {} }).m',
  '({ async *"a (b"(P) {} })["a (b"]',
);
const rest = fc.constantFrom('', ' = {}', ', done');

const typescript = (target) => (source) =>
  ts.transpileModule(source, { compilerOptions: { target, alwaysStrict: false, downlevelIteration: true } })
    .outputText;
const withBabel = (targets) => (source) =>
  babel.transformSync(source, {
    configFile: false,
    presets: [['@babel/preset-env', { targets, modules: false }]],
  }).code;
const withSwc = (target) => (source) => swc.transformSync(source, { jsc: { target }, isModule: false }).code;
const COMPILERS = [
  ['no compiler', (source) => source, 1000],
  ['TypeScript for ES5', typescript('ES5'), 80],
  ['TypeScript for ES2015', typescript('ES2015'), 80],
  ['TypeScript for ES2017', typescript('ES2017'), 40],
  ['Babel without targets', withBabel(undefined), 50],
  ['Babel for Node 6', withBabel({ node: '6' }), 40],
  ['SWC for ES5', withSwc('es5'), 80],
  ['SWC for ES2015', withSwc('es2015'), 80],
];

describe.each(COMPILERS)('after %s', (_, compile, numRuns) => {
  const readCompiled = (source) => read(`var result; ${compile(source)}; result`);

  test('names and their defaults are read from any parameter list, in any kind of function', () => {
    fc.assert(
      fc.property(list, form, rest, ({ names, defaulted, pattern }, shape, after) => {
        expect(readCompiled(`result = ${shape.replace('P', () => pattern + after)}`)).toEqual({
          kind: 'names',
          names,
          defaulted,
          hasDefault: after === ' = {}',
          takesDone: after === ', done',
        });
      }),
      { numRuns },
    );
  });

  test('a declared async function is read without being run', () => {
    const context = { calls: 0 };
    const fn = vm.runInNewContext(`${compile('async function seed({ db }) { calls++; }')}; seed`, context);
    expect([readSignature(fn).names, context.calls]).toEqual([['db'], 0]);
  });

  test('a plain parameter with a default asks for nothing', () => {
    expect(dependenciesOf(readCompiled('result = async (hard = false) => { wipe(hard); }'))).toEqual([]);
  });

  test('a name that the body compares with undefined has no default', () => {
    expect(readCompiled('result = ({ db }) => (db === undefined ? 1 : db)').defaulted).toEqual([]);
  });
});

test('a mock function is refused if it hides names, and otherwise takes done as in Jest', () => {
  expect(readSignature(jest.fn(({ db }) => db)).reason).toMatch(/wrapped in a mock/);
  expect(readSignature(jest.fn((done) => done())).kind).toBe('plain');
});

test.each([
  ['() => {}', 'none'],
  ['(...args) => {}', 'none'],
  ['(function () { return arguments[0].x; })', 'none'],
  ['done => done()', 'plain'],
  ['(finish) => { const { fail } = finish; }', 'plain'],
  ['(param) => setTimeout(param)', 'plain'],
  ['(({ db }) => {}).bind(null)', 'plain'],
  ['({ [name]: x }) => {}', 'unreadable'],
  ['({ a, ...others }) => {}', 'unreadable'],
  ['({ a, ...others } = {}) => {}', 'names'],
  ['(function (_a) { return wrapped.apply(this, arguments); })', 'plain'],
  ['(function (_x) { return _ref.apply(this, arguments); })', 'unreadable'],
  ['new (class extends Object { #p; m({ a = 1 }) { return [super.m, this.#p, new.target]; } })().m', 'names'],
])('%s is %s', (source, kind) => expect(read(source).kind).toBe(kind));
