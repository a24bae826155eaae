const { passes } = require('../support/passes');
const { gives } = require('../support/scenarios');

const COUNTER = `let made = 0;
  const counter = fixture('counter', ({ request }) => ({ id: ++made, name: request.fixtureName, scope: request.scope }));`;

/** A failing case in a marked block, and what a fixture of the scope sees of it before and after. */
const seeing = (scope, check) =>
  gives(
    `const tell = ({ title, name, params, marks, result }) =>
      note(JSON.stringify({ title, name, params, marks: marks.map((mark) => mark.name), ...result, errors: result?.errors.map(String) }));
    fixture('f', { scope: '${scope}', autouse: true }, function* ({ request }) { tell(request.node); yield; tell(request.node); });
    mark.all(mark.file);
    describe('block', mark.key('far'), () => {
      test('t', [mark.key('near'), mark.parametrize('n', [param(1, { marks: mark.row })])], ({ n }) => { throw new Error('no'); });
    });`,
    { 'block t [1]': 'failed' },
    ({ notes }) => {
      const [before, after] = notes.map((text) => JSON.parse(text));
      expect(after).toEqual({ ...before, status: 'failed', errors: ['Error: no'] });
      check(before);
    },
  );

module.exports = {
  'scopes are lazy, and nest around the hooks of Jest': passes(
    2,
    `for (const scope of ['test', 'describe', 'module']) {
      fixture(scope + 'F', { scope }, function* () { note('up ' + scope); yield scope; note('down ' + scope); });
    }
    fixture('unused', { scope: 'module' }, () => note('never'));
    describe('outer', () => {
      beforeAll(({ describeF }) => note('beforeAll ' + describeF));
      beforeEach(({ testF }) => note('beforeEach ' + testF));
      afterEach(({ testF }, done) => { note('afterEach ' + testF); done(); });
      afterAll(({ moduleF }) => note('afterAll ' + moduleF));
      describe('inner', () => test('a', ({ describeF, moduleF }) => note('a')));
    });
    test('b', ({ describeF }) => note('b'));`,
    ({ notes }) =>
      expect(notes.join(', ')).toBe(
        'up describe, beforeAll describe, up module, up test, beforeEach test, a, afterEach test, down test, ' +
          'afterAll module, down describe, up describe, b, down describe, down module',
      ),
  ),
  'a wide autouse fixture is up before beforeAll': passes(
    1,
    `fixture('server', { scope: 'module', autouse: true }, () => note('server'));
    beforeAll(() => note('beforeAll'));
    test('t', () => {});`,
    ({ notes }) => expect(notes).toEqual(['server', 'beforeAll']),
  ),
  'a block holds the describe fixtures that it defines': passes(
    2,
    `describe('outer', () => {
      describe('inner', () => {
        test('a', ({ local }) => note('a'));
        fixture('local', { scope: 'describe' }, function* () { yield; note('down'); });
      });
      test('b', () => note('b'));
    });`,
    ({ notes }) => expect(notes).toEqual(['a', 'down', 'b']),
  ),
  'a copy has its own name, options and instance': passes(
    1,
    `${COUNTER} counter.as('second'); counter.as('shared', { scope: 'module' });
    test('t', ({ counter, second, shared }) => {
      expect(shared).toEqual({ id: 1, name: 'shared', scope: 'module' });
      expect([counter.id, second.id]).toEqual([2, 3]);
    });`,
  ),
  'use sets fixtures up first, by handle or name': passes(
    1,
    `${COUNTER} counter.as('second');
    fixture('user', { use: [counter, 'second'] }, () => made);
    test('t', ({ user }) => expect(user).toBe(2));`,
  ),
  'a pattern answers each name that has no definition': passes(
    1,
    `fixture(/^mock_/g, ({ request }) => request.fixtureName.slice(5));
    fixture('mock_real', () => 'defined');
    fixture('chosen', ({ request }) => request.get('mock_' + request.node.title));
    test('t', ({ mock_a, mock_b, mock_real, chosen }) => expect([mock_a, mock_b, mock_real, chosen]).toEqual(['a', 'b', 'defined', 't']));`,
  ),
  'two gets at once, by handle and by name, give one instance': passes(
    1,
    `${COUNTER}
    test('t', async ({ request }) => {
      const [a, b] = await Promise.all([request.get(counter), request.get('counter')]);
      expect(a).toBe(b);
    });`,
  ),
  'request.node is the test, with its result in teardown': seeing('test', (node) =>
    expect(node).toEqual({
      title: 't',
      name: 'block t [1]',
      params: { n: 1 },
      marks: ['row', 'parametrize', 'key', 'key', 'file'],
    }),
  ),
  'request.node of a describe fixture is its block': seeing('describe', (node) =>
    expect(node).toEqual({ title: 'block', name: 'block', params: {}, marks: ['key', 'file'] }),
  ),
  'request.node of a module fixture is its file': seeing('module', (node) =>
    expect(node).toEqual({
      title: expect.stringMatching(/^\w+\.test\.js$/),
      name: node.title,
      params: {},
      marks: ['file'],
    }),
  ),
  'closestMark prefers the test to its block': passes(
    1,
    `describe('', mark.key('far'), () =>
      test('t', mark.key('near'), ({ request }) => expect(request.node.closestMark('key').args).toEqual(['near'])));`,
  ),
};
