// Random test files that use nothing of this package. Nothing in them depends on the clock.
const fc = require('fast-check');

const WAIT = 'await new Promise(setImmediate);';
const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, value]) => ({ weight, arbitrary: fc.constant(value) })));
const rarely = (usual, others, weight = 2) =>
  weighted([others.length * weight, usual], ...others.map((other) => [1, other]));

/** A function and what follows it. `@` stands for a line that logs the call. */
const PASSING = [
  '() => { @ }',
  'async () => { @ await null; }',
  `async () => { ${WAIT} @ }`,
  '(done) => { @ setImmediate(done); }',
  'function* () { yield Promise.resolve(); @ }',
  'function () { @ this.count = (this.count ?? 0) + 1; note(this.count); }',
  '() => { @ expect(1).toBe(1); note(expect.getState().currentTestName); }',
  '() => { @ note([mock(), mock.mock.calls.length]); mock.mockReturnValue(1); }',
  '() => { @ expect({ a: 1 }).toMatchSnapshot(); }',
  `() => { @ console.warn('warned'); }`,
  '() => { @ jest.useFakeTimers(); jest.advanceTimersByTime(9000); jest.useRealTimers(); }',
];
const THROWING = [
  `() => { @ throw new Error('thrown'); }`,
  `async () => { @ await null; throw new TypeError('rejected', { cause: new Error('cause') }); }`,
  `() => { @ throw 'text'; }`,
  '() => { @ throw undefined; }',
  `() => { @ throw ['an', 'array']; }`,
  `() => { @ throw { message: 'an object' }; }`,
  `() => { @ throw new AggregateError([new Error('one'), new Error('two')], 'both'); }`,
  `() => { @ require('assert').deepStrictEqual([1], [2]); }`,
  `() => { @ if (calls['#'] < 2) throw new Error('flaky'); }`,
  '() => { @ return new Promise(() => {}); }, 5',
];
const FAILING = [
  ...THROWING,
  '() => { @ expect(1).toBe(2); }',
  `() => { @ expect(1).toMatchInlineSnapshot('2'); }`,
  `() => { @ expect(calls['#']).toMatchSnapshot(); if (calls['#'] < 2) throw new Error('flaky'); }`,
  '() => { @ expect.assertions(2); expect(1).toBe(1); }',
  '() => { @ expect.hasAssertions(); }',
  '() => { @ return 1; }',
  `(done) => { @ done(new Error('given')); }`,
  '(done) => { @ done(); done(); }',
  'async (done) => { @ done(); }',
  '(done) => { @ void done; }, 5',
  `async () => { @ setImmediate(() => { throw new Error('uncaught'); }); ${WAIT} }`,
  `async () => { @ Promise.reject(new Error('unhandled')); ${WAIT} }`,
  `async () => { @ const late = Promise.reject(new Error('handled late')); ${WAIT} late.catch(() => {}); ${WAIT} }`,
  `() => { @ test('nested', () => {}); }`,
  '() => { @ afterEach(() => {}); }',
];
/** Concurrent tests share the state of `expect`, so they leave it alone. */
const CONCURRENT = [PASSING[1], PASSING[2], PASSING[1], ...THROWING.filter((body) => !/, 5$/.test(body))];

/** What the environment does to a test with this in its name. */
const TAGS = ['#skip', '#run', '#wrap', '#forgive', '#blame', '#rename', '#hook'];

const body = (failures) =>
  fc.oneof(
    { weight: 10 - failures, arbitrary: fc.constantFrom(...PASSING) },
    { weight: failures, arbitrary: fc.constantFrom(...FAILING) },
  );

const { block } = fc.letrec((tie) => ({
  block: fc.record({
    opening: rarely('describe', ['describe.skip', 'describe.each([1, 2])', 'describe.each([1, 2])'], 3),
    retries: rarely('', ['jest.retryTimes(1, { entireDescribe: true });'], 9),
    members: fc.array(tie('member'), { minLength: 1, maxLength: 6, size: 'max' }),
  }),
  member: fc.oneof(
    { maxDepth: 3 },
    { weight: 6, arbitrary: tie('test') },
    { weight: 3, arbitrary: tie('hook') },
    { weight: 1, arbitrary: tie('concurrent') },
    { weight: 2, arbitrary: tie('block') },
  ),
  test: fc.record({
    call: rarely('test', [
      'it',
      'test.skip',
      'test.todo',
      'test.failing',
      'test.each([[], []])',
      'test.only',
    ]),
    tag: rarely('', TAGS),
    body: body(4),
  }),
  concurrent: fc.record({
    call: rarely('test.concurrent', ['test.concurrent.failing', 'test.concurrent.each([[], []])']),
    tag: rarely('', ['#forgive', '#blame']),
    body: fc.constantFrom(...CONCURRENT),
  }),
  hook: fc.record({
    hook: fc.constantFrom('beforeAll', 'beforeEach', 'afterEach', 'afterAll'),
    body: body(2),
  }),
}));

const file = fc.record({
  blocks: fc.array(block, { minLength: 2, maxLength: 4 }),
  allowsOnly: rarely(false, [true], 6),
  retries: rarely(
    '',
    ['1', '2, { logErrorsBeforeRetry: true }', '1, { retryImmediately: true }'].map(
      (args) => `jest.retryTimes(${args});`,
    ),
    1,
  ),
  ending: rarely('', [`throw new Error('as it loads');`, `describe('async', async () => {});`], 15),
});

function print({ blocks, allowsOnly, retries, ending }) {
  let count = 0;
  const linesOf = ({ opening, retries, members, hook, call, tag, body }) => {
    const id = `${call?.includes('concurrent') ? 'concurrent' : 'n'}${++count}`;
    if (members) return [`${opening}('${id}', () => { ${retries}`, ...members.flatMap(linesOf), '});'];
    const fn = body.replace('@', `called('${id}');`).replaceAll("'#'", `'${id}'`);
    if (hook) return `${hook}(${fn});`;
    if (call === 'test.todo') return `test.todo('${id}');`;
    return `${call === 'test.only' && !allowsOnly ? 'test' : call}('${id} ${tag}', ${fn});`;
  };
  return [
    `const calls = {}, mock = jest.fn(); ${retries}`,
    'function called(id) { calls[id] = (calls[id] ?? 0) + 1; note(id); }',
    `function note(text) { log(require('path').basename(__filename) + ' ' + text); }`,
    // The first block's members lie at the top level.
    ...[...blocks[0].members, ...blocks.slice(1)].flatMap(linesOf),
    ending,
  ].join('\n');
}

const randomSuites = (seed, amount) => fc.sample(fc.noBias(file), { seed, numRuns: amount }).map(print);

module.exports = { randomSuites };
