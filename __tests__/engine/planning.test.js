const { dataKey } = require('../../dist/definitions/plain-data');
const { idOf, numberDuplicates } = require('../../dist/planning/ids');
const { sortByPlace } = require('../../dist/planning/order');
const { createEngine, fc } = require('../support/engine');

const SCOPES = ['module', 'describe', 'test'];

// Names are snapshot keys: a change here breaks what users have stored.
test.each([
  ['text', 'text'],
  ['', ''],
  ['größe 日本 😀', 'größe 日本 😀'],
  ['a\n\r\t\0\x7f\u2028\ud800\\', 'a\\n\\r\\t\\x00\\x7f\\u2028\\ud800\\'],
  [-0, '-0'],
  [1.5, '1.5'],
  [10n, '10'],
  [null, 'null'],
  [true, 'true'],
  [Symbol('s'), 'Symbol(s)'],
  [/a+/g, 'a+'],
  [Date, 'Date'],
  [new Date(0), undefined],
  [[1], undefined],
])('the id of %p is %p', (value, id) => expect(idOf(value)).toBe(id));

test('numbering makes ids unique, and leaves alone those that were', () => {
  const ids = fc.array(fc.string({ unit: fc.constantFrom('a', '0', '1', '_'), maxLength: 3 }), {
    maxLength: 30,
  });
  fc.assert(
    fc.property(ids, (given) => {
      const numbered = numberDuplicates(given);
      expect(new Set(numbered).size).toBe(given.length);
      given.forEach((id, at) =>
        expect(numbered[at] === id).toBe(given.indexOf(id) === given.lastIndexOf(id)),
      );
    }),
  );
});

test('cases are the product of their rows, the first varying slowest, each with its own name', async () => {
  const rows = fc.array(fc.constantFrom('a', 'b', 'a-b', '', 1), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.array(rows, { minLength: 1, maxLength: 3 }), async (axes) => {
      const engine = createEngine();
      const names = axes.map((_, at) => `p${at}`);
      engine.test('t', {
        names,
        marks: axes.map((values, at) => engine.mark.parametrize(names[at], values)),
      });
      const cases = await engine.plan();
      const product = axes.reduce(
        (soFar, values) => soFar.flatMap((row) => values.map((value) => [...row, value])),
        [[]],
      );
      expect(cases.map(({ choices }) => choices.map(({ row }) => row.values[0]))).toEqual(product);
      expect(new Set(cases.map(({ name }) => name)).size).toBe(product.length);
    }),
  );
});

test('a graph has just what is needed, dependencies first and wider scopes first, or else names its problem', async () => {
  const spec = fc.record({ width: fc.nat(2), needs: fc.uniqueArray(fc.nat(5), { maxLength: 2 }) });
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.array(spec, { minLength: 5, maxLength: 5 }),
      fc.uniqueArray(fc.nat(4), { maxLength: 3 }),
      async (specs, asked) => {
        const engine = createEngine();
        specs.forEach(({ width, needs }, at) =>
          engine.fixture(`${at}`, { scope: SCOPES[width], use: needs.map(String) }, () => {}),
        );
        engine.test('t', { names: asked.map(String) });
        const [{ graph, knownError }] = await engine.plan();

        const reached = new Set();
        const isSound = (at, path) =>
          reached.add(at) &&
          at in specs &&
          !path.includes(at) &&
          specs[at].needs.every(
            (need) => isSound(need, [...path, at]) && specs[need].width <= specs[at].width,
          );
        verdicts.add(knownError === undefined);
        if (!asked.every((at) => isSound(at, [])))
          return void expect(knownError.error.message).toMatch(/not defined|cycle|Scope mismatch/);
        const order = graph.steps.map(({ name }) => Number(name));
        expect([knownError, order.toSorted()]).toEqual([undefined, [...reached].sort()]);
        order.forEach((at, place) =>
          expect(order.slice(0, place)).toEqual(expect.arrayContaining(specs[at].needs)),
        );
        expect(order.map((at) => specs[at].width)).toEqual(order.map((at) => specs[at].width).sort());
      },
    ),
    { numRuns: 1000 },
  );
  expect(verdicts.size).toBe(2);
});

test('regrouping runs every case once, and makes each value of a lone wide fixture once', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 4 }),
      fc.array(fc.boolean(), { minLength: 1, maxLength: 6 }),
      async (size, uses) => {
        const engine = createEngine();
        const params = [...Array(size).keys()];
        const [made, ran] = [[], []];
        engine.fixture(
          'db',
          { scope: 'module', params },
          ({ request }) => (made.push(request.param), request.param),
        );
        uses.forEach((isUser, at) =>
          engine.test(`t${at}`, {
            names: isUser ? ['db'] : [],
            body: (given) => ran.push(isUser ? `${at}:${given.db}` : `${at}`),
          }),
        );
        await engine.run();
        expect(made).toEqual(uses.includes(true) ? params : []);
        expect(ran.sort()).toEqual(
          uses.flatMap((isUser, at) => (isUser ? params.map((value) => `${at}:${value}`) : `${at}`)),
        );
      },
    ),
  );
});

test('places run from 0 up, then the unplaced as written, then up to -1', () => {
  const places = [-1, undefined, 5, -2, null, 0];
  expect(sortByPlace(places, (place) => place ?? undefined)).toEqual([0, 5, undefined, null, -2, -1]);
});

describe('two values share an instance', () => {
  const data = fc.anything({ withMap: true, withSet: true, withDate: true, withBigInt: true, maxDepth: 3 });

  test('if they are equal as plain data', () => {
    fc.assert(
      fc.property(data, (value) =>
        expect(dataKey(value)).toBe(dataKey(require('../../dist/ipc/transfer').copyInto(globalThis, value))),
      ),
    );
  });

  test('if they have the same cycles', () => {
    const loop = () => ((self) => Object.assign(self, { self }))({});
    expect(dataKey(loop())).toBe(dataKey(loop()));
  });

  test('and not otherwise', () => {
    class Live {}
    const values = [
      0,
      -0,
      '0',
      0n,
      null,
      undefined,
      NaN,
      [],
      {},
      [[]],
      [undefined],
      ['a,b'],
      ['a', 'b'],
      { a: undefined },
      new Map(),
      new Set(),
    ];
    const all = [
      ...values,
      new Live(),
      new Live(),
      () => {},
      () => {},
      Symbol('s'),
      Symbol('s'),
      new Date(0),
      new Date(1),
      Object.create(null),
      new (class Queue extends Array {})(),
      new (class Registry extends Map {})(),
      Object.assign([], { total: 9 }),
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ];
    expect(new Set(all.map(dataKey)).size).toBe(all.length);
  });
});
