const vm = require('node:vm');
const ts = require('typescript');
const { readSignature } = require('../../dist/definitions/signature');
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
    .map((parts) => parts.join(''));
const list = fc
  .uniqueArray(fc.constantFrom('db', 'user', 'async', '$el', 'größe', 'then'), { minLength: 1 })
  .chain((names) => fc.tuple(fc.constant(names), fc.tuple(...names.map(entry)), fc.constantFrom('', ',')))
  .map(([names, entries, comma]) => ({ names, pattern: `{${entries.join(',')}${comma}}` }));
const form = fc.constantFrom(
  '(P) => 1',
  'async (P) => {}',
  '(function (P) {})',
  '(async function* f(P) { yield; })',
  '({ m(P) {} }).m',
  '({ async *"a (b"(P) {} })["a (b"]',
);
const rest = fc.constantFrom('', ' = {}', ', done');

test('the names are read from any parameter list, in any kind of function', () => {
  fc.assert(
    fc.property(list, form, rest, ({ names, pattern }, shape, after) => {
      expect(read(shape.replace('P', () => pattern + after))).toEqual({
        kind: 'names',
        names,
        takesDone: after === ', done',
      });
    }),
    { numRuns: 1000 },
  );
});

test.each(['ES5', 'ES2015', 'ES2017'])('and from what TypeScript makes of it for %s', (target) => {
  fc.assert(
    fc.property(list, form, rest, ({ names, pattern }, shape, after) => {
      const source = `result = ${shape.replace('P', () => pattern + after)}`;
      const { outputText } = ts.transpileModule(source, {
        compilerOptions: { target, alwaysStrict: false, downlevelIteration: true },
      });
      expect(read(`var result; ${outputText}; result`)).toMatchObject({ kind: 'names', names });
    }),
  );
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
  ['(function (_x) { return _ref.apply(this, arguments); })', 'unreadable'],
  ['new (class extends Object { #p; m({ a = 1 }) { return [super.m, this.#p, new.target]; } })().m', 'names'],
])('%s is %s', (source, kind) => expect(read(source).kind).toBe(kind));
