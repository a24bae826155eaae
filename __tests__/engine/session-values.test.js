const { execFileSync } = require('node:child_process');
const fc = require('fast-check');
const { decode, decodeFrozen } = require('../../dist/ipc/decode');
const { encode } = require('../../dist/ipc/encode');

const roundTrip = (value) => decode(encode(value, 'x'), globalThis);
const OPTIONS = { seed: 1, numRuns: 300 };
const data = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  stringUnit: fc.nat(0xffff).map((code) => String.fromCharCode(code)),
  key: fc.oneof(fc.string(), fc.constantFrom('__proto__', 'length', 'a')),
});

test('plain data arrives as it was sent', () =>
  fc.assert(
    fc.property(data, (value) => expect(fc.stringify(roundTrip(value))).toBe(fc.stringify(value))),
    OPTIONS,
  ));

test('shared parts and cycles keep their shape', () =>
  fc.assert(
    fc.property(fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1 }), (edges) => {
      const nodes = edges.map(() => ({}));
      nodes.forEach((node, at) => (node.next = edges[at].map((to) => nodes[to % nodes.length])));
      const shapeOf = (all) => all.map(({ next }) => next.map((each) => all.indexOf(each)));
      expect(shapeOf(roundTrip(nodes))).toEqual(shapeOf(nodes));
    }),
    OPTIONS,
  ));

test('views of one buffer still share it, and it holds nothing else', () => {
  const { buffer } = new Uint8Array([1, 2, 3, 4]);
  const [whole, part] = roundTrip([new Uint8Array(buffer), new DataView(buffer, 2)]);
  expect([part.buffer === whole.buffer, part.buffer.byteLength, part.getUint8(0)]).toEqual([true, 4, 3]);
});

test('a Buffer leaves the rest of its pool behind', () =>
  expect(roundTrip(Buffer.from('ab')).buffer.byteLength).toBe(2));

test('an error keeps its class, properties, cause and members', () => {
  const member = Object.assign(new RangeError('far'), { code: 'E_FAR' });
  const error = roundTrip(new AggregateError([member], 'all', { cause: 'why' }));
  expect([error instanceof AggregateError, error.message, error.cause]).toEqual([true, 'all', 'why']);
  expect([error.errors[0] instanceof RangeError, error.errors[0].code]).toEqual([true, 'E_FAR']);
});

test('depth costs no stack', () => {
  let list = null;
  for (let at = 0; at < 50_000; at++) list = { list };
  let depth = 0;
  for (let rest = roundTrip(list); rest; rest = rest.list) depth++;
  expect(depth).toBe(50_000);
});

test.each([
  [{ a: [1, { b() {} }] }, 'x.a[1].b is a function'],
  [new Map([['k', Symbol('s')]]), 'x[0][1] is a symbol'],
  [[new (class Pool {})()], 'x[0] is an instance of Pool'],
  [{ p: new Proxy({}, {}) }, 'x.p is a Proxy'],
])('what cannot cross is named by its path: %#', (value, message) =>
  expect(encode(value, 'x').message).toBe(message),
);

test('frozen data refuses every change', () => {
  const { list, map, when } = decodeFrozen(
    encode({ list: [], map: new Map(), when: new Date() }, 'x'),
    globalThis,
    new Map(),
  );
  for (const change of [() => list.push(1), () => map.set(1, 1), () => when.setTime(0)])
    expect(change).toThrow(TypeError);
});

test('more than 256 MB is refused', () =>
  expect(encode(new ArrayBuffer(2 ** 28 + 1), 'x').message).toMatch(/^x is too large, at more than 256 MB/));

test('two million small objects cross under a heap of 1 GB', () => {
  const script = `
    const rows = Array.from({ length: 2e6 }, (_, id) => ({ id }));
    const sent = require(${JSON.stringify(require.resolve('../../dist/ipc/encode'))}).encode(rows, 'x');
    console.log(require(${JSON.stringify(require.resolve('../../dist/ipc/decode'))}).decodeFrozen(sent, globalThis, new Map()).at(-1).id + '');`;
  expect(
    execFileSync(process.execPath, ['--max-old-space-size=1024', '-e', script], { encoding: 'utf8' }),
  ).toBe('1999999\n');
});

describe('the estimate that refuses a large value early', () => {
  const { hasMoreObjects } = require('../../dist/ipc/object-count');
  const LIMIT = 50_000;
  const many = (length, make = () => ({})) => Array.from({ length }, make);
  const shared = {};
  const chain = (length) => many(length).reduce((last, next) => (last.next = Object.assign(next, { last })));

  test.each([
    ['rows', () => many(LIMIT)],
    ['nested rows', () => many(LIMIT / 2, () => new Map([[1, new Set()]]))],
    ['rows that share a part', () => many(LIMIT * 1.2, () => ({ shared }))],
  ])('finds too many %s', (_, make) => expect(hasMoreObjects(make(), LIMIT)).toBe(true));

  test.each([
    ['rows', () => many(LIMIT - 1)],
    ['one object in many places', () => many(LIMIT * 2, () => shared)],
    ['rows that are listed twice', () => ((rows) => [rows, [...rows]])(many(LIMIT * 0.8))],
    ['a list that is linked both ways', () => chain(LIMIT * 0.8)],
  ])('lets %s within the limit pass', (_, make) => expect(hasMoreObjects(make(), LIMIT)).toBe(false));
});
