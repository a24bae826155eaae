const { run } = require('../support/project');

test('every form of teardown unwinds in reverse order after a failed test', async () => {
  const { log, outcomes } = await run(`
    const cm = api().contextManager(function* (name) { yield name; log('down ' + name); });
    fixture('sync', function* () { yield 1; log('down sync'); });
    fixture('async', async function* () { yield 2; await sleep(5); log('down async'); });
    fixture('disposable', () => ({ [Symbol.dispose]: () => log('down disposable') }));
    fixture('asyncDisposable', async () => ({ async [Symbol.asyncDispose]() { log('down asyncDisposable'); } }));
    fixture('factory', ({ request }) => (name) => request.defer(() => log('down ' + name)));
    fixture('entered', async ({ request }) => {
      await request.enter({ [Symbol.dispose]: () => log('down adopted') });
      return request.enter(cm('cm'));
    });
    fixture('provided', async ({ request }) => { await request.provide(3); log('down provided'); });
    test('t', ({ sync, async, disposable, asyncDisposable, factory, entered, provided }) => {
      factory('first'); factory('second');
      log([sync, async, entered, provided].join());
      throw new Error('no');
    });`);
  expect(outcomes).toEqual({ t: 'failed' });
  expect(log).toEqual([
    '1,2,cm,3',
    ...['provided', 'cm', 'adopted', 'second', 'first', 'asyncDisposable', 'disposable', 'async', 'sync'].map(
      (name) => `down ${name}`,
    ),
  ]);
});

test('a disposable is disposed once, and not by a fixture that was handed it', async () => {
  const result = await run(`
    const make = (name) => ({ [Symbol.dispose]: () => log('disposed ' + name) });
    fixture('owner', () => make('owner'));
    fixture('alias', ({ owner }) => owner);
    fixture('got', ({ request }) => request.get('owner'));
    fixture('adopter', ({ request }) => request.enter(make('adopted')));
    fixture('given', { params: [make('param')] }, ({ request }) => request.param);
    fixture('yielded', function* () { yield make('yielded'); });
    test('t', ({ alias, got, adopter, given, yielded }) => {});`);
  expect(result).toPass(1);
  expect(result.log).toEqual(['disposed adopted', 'disposed owner']);
});

test('the body, its hooks and later fixtures run in the async context of provide', async () => {
  expect(
    await run(`
    const storage = new (require('async_hooks').AsyncLocalStorage)();
    fixture('tx', { autouse: true }, ({ request }) => storage.run(request.node.title, () => request.provide('tx')));
    fixture('later', async ({ tx }) => storage.getStore());
    beforeEach(() => expect(storage.getStore()).toBe(expect.getState().currentTestName));
    test('a', async ({ later }) => { await sleep(1); expect([storage.getStore(), later]).toEqual(['a', 'a']); });
    test('b', () => expect(storage.getStore()).toBe('b'));
    test.concurrent('c', async () => { await sleep(5); expect(storage.getStore()).toBe('c'); });
    afterAll(() => expect(storage.getStore()).toBeUndefined());`),
  ).toPass(3);
});

test('scopes are lazy, and nest around the hooks of Jest', async () => {
  const result = await run(`
    for (const scope of ['test', 'describe', 'module']) {
      fixture(scope + 'F', { scope }, function* () { log('up ' + scope); yield scope; log('down ' + scope); });
    }
    fixture('unused', { scope: 'module' }, () => log('never'));
    describe('outer', () => {
      beforeAll(({ describeF }) => log('beforeAll ' + describeF));
      beforeEach(({ testF }) => log('beforeEach ' + testF));
      afterEach(({ testF }, done) => { log('afterEach ' + testF); done(); });
      afterAll(({ moduleF }) => log('afterAll ' + moduleF));
      describe('inner', () => test('a', ({ describeF, moduleF }) => log('a')));
    });
    test('b', ({ describeF }) => log('b'));`);
  expect(result).toPass(2);
  expect(result.log.join(', ')).toBe(
    'up describe, beforeAll describe, up module, up test, beforeEach test, a, afterEach test, down test, ' +
      'afterAll module, down describe, up describe, b, down describe, down module',
  );
});

test('a wide autouse fixture is up before beforeAll, and a block holds the fixtures it defines', async () => {
  const result = await run(`
    fixture('server', { scope: 'module', autouse: true }, () => log('server'));
    beforeAll(() => log('beforeAll'));
    describe('outer', () => {
      describe('inner', () => {
        test('a', ({ local }) => log('a'));
        fixture('local', { scope: 'describe' }, function* () { yield; log('down local'); });
      });
      test('b', () => log('b'));
    });`);
  expect(result).toPass(2);
  expect(result.log).toEqual(['server', 'beforeAll', 'a', 'down local', 'b']);
});

test('the closest definition wins, and gets the one it overrides by naming itself', async () => {
  expect(
    await run({
      'library/index.js': `exports.word = fixture('word', () => 'package');`,
      'conftest.js': `require('./library'); fixture('word', ({ word }) => word + ' root'); fixture('shout', ({ word }) => word + '!');`,
      '__tests__/conftest.ts': `import { fixture } from 'fixture-preset'; fixture('word', ({ word }) => word + ' inner');`,
      '__tests__/a.js': `
        const { word } = require('../library');
        test('conftests', mark.usefixtures(word), ({ shout }) => expect(shout).toBe('package root inner!'));
        describe('block', () => {
          fixture('word', ({ word }) => word + ' block');
          test('block', ({ shout }) => expect(shout).toBe('package root inner block!'));
        });`,
      '__tests__/b.js': `require('../conftest'); test('imports', ({ word }) => expect(word).toBe('package root inner'));`,
      'other/c.test.js': `test('sibling', ({ word }) => expect(word).toBe('package root'));`,
    }),
  ).toPass(4);
});

test('a conftest that is loaded twice, for jest.resetModules(), counts once', async () => {
  const result = await run({
    'conftest.js': `fixture('w', { scope: 'worker' }, () => 1); fixture('tmpPath', ({ tmpPath }) => [tmpPath]); api().hook('report', () => log('report'));`,
    'a.test.js': `require('./conftest'); jest.resetModules(); test('t', ({ w, tmpPath }) => expect([w, ...tmpPath]).toEqual([1, expect.any(String)]));`,
  });
  expect(result).toPass(1);
  expect(result.log).toEqual(['report']);
});

test('a conftest may have any of its extensions', async () => {
  const extensions = ['ts', 'tsx', 'js', 'jsx', 'mjs', 'cjs', 'mts', 'cts'];
  const head = (extension) => (/ts|mjs/.test(extension) ? `import { fixture } from 'fixture-preset';` : '');
  const files = extensions.flatMap((extension) => [
    [
      `${extension}/conftest.${extension}`,
      `${head(extension)}\nfixture('kind', ({ request }) => new Error().stack);`,
    ],
    [
      `${extension}/a.test.js`,
      `test('${extension}', ({ kind }) => expect(kind).toContain('conftest.${extension}:2:'));`,
    ],
  ]);
  expect(await run(Object.fromEntries(files))).toPass(8);
});

test('a conftest is no test file, even where the project has its own ignore patterns', async () => {
  const files = {
    '__tests__/conftest.js': `fixture('x', () => 1);`,
    '__tests__/a.js': `test('t', ({ x }) => expect(x).toBe(1));`,
  };
  const result = await run(files, [], { config: { testPathIgnorePatterns: ['/build/'] } });
  expect(result).toPass(1);
  expect(result.stderr).toContain('Test Suites: 1 passed, 1 total');
});

test("a conftest's Jest hooks go around the file's", async () => {
  const hooks = (name) => `beforeEach(() => log('before ${name}')); afterEach(() => log('after ${name}'));`;
  const { log } = await run({
    'conftest.js': hooks('conftest'),
    'a.test.js': `${hooks('file')} test('t', () => {});`,
  });
  expect(log).toEqual(['before conftest', 'before file', 'after file', 'after conftest']);
});

test('jest.mock in a test file reaches a module that its conftest imports', async () => {
  expect(
    await run({
      'mailer.ts': `export const send = () => 'real';`,
      'conftest.ts': `import { send } from './mailer'; fixture('sent', { scope: 'module' }, () => send());`,
      'a.test.ts': `const mockWord = 'mock'; jest.mock('./mailer', () => ({ send: () => mockWord })); test('a', ({ sent }) => expect(sent).toBe('mock'));`,
      'b.test.ts': `test('b', ({ sent }) => expect(sent).toBe('real'));`,
    }),
  ).toPass(2);
});

test('copies, patterns, use and request.get', async () => {
  expect(
    await run(`
    let made = 0;
    const counter = fixture('counter', ({ request }) => ({ id: ++made, name: request.fixtureName, scope: request.scope }));
    counter.as('second');
    counter.as('shared', { scope: 'module' });
    fixture(/^mock_/g, ({ request }) => request.fixtureName.slice(5));
    fixture('mock_real', () => 'defined');
    fixture('user', { use: [counter, 'second'] }, () => made);
    fixture('chosen', ({ request }) => request.get('mock_' + request.node.title));
    test('copy', ({ counter, second, shared }) => {
      expect(shared).toEqual({ id: 1, name: 'shared', scope: 'module' });
      expect([counter.id, second.id]).toEqual([2, 3]);
    });
    test('use', ({ user, shared }) => expect([user, shared.id]).toEqual([5, 1]));
    test('pattern', ({ mock_a, mock_b, mock_real }) => expect([mock_a, mock_b, mock_real]).toEqual(['a', 'b', 'defined']));
    test('get', async ({ chosen, request }) => {
      const [a, b] = await Promise.all([request.get(counter), request.get('counter')]);
      expect([chosen, a === b]).toEqual(['get', true]);
    });`),
  ).toPass(4);
});

test('request.node describes the test in set-up, its result in teardown, and the block or file of a wide fixture', async () => {
  const { log } = await run(`
    const describeNode = ({ title, name, params, marks, result }) =>
      JSON.stringify([title, name, params, marks.map((mark) => mark.name), result?.status, result?.errors.map(String)]);
    for (const scope of ['test', 'describe', 'module']) {
      fixture(scope + 'F', { scope, autouse: true }, function* ({ request }) {
        if (scope === 'test') log(describeNode(request.node) + request.node.closestMark('key').args);
        yield;
        log(describeNode(request.node));
      });
    }
    mark.all(mark.file);
    describe('block', mark.key('far'), () => {
      test('t', [mark.key('near'), mark.parametrize('n', [param(1, { marks: mark.row })])], ({ n }) => { throw new Error('no'); });
    });`);
  const marks = '["row","parametrize","key","key","file"]';
  expect(log).toEqual([
    `["t","block t [1]",{"n":1},${marks},null,null]near`,
    `["t","block t [1]",{"n":1},${marks},"failed",["Error: no"]]`,
    '["block","block",{},["key","file"],"failed",["Error: no"]]',
    '["a.test.js","a.test.js",{},["file"],"failed",["Error: no"]]',
  ]);
});

test('three teardowns that throw all run, and all three errors are printed', async () => {
  const { log, outcomes, stderr } = await run(`
    for (const name of ['a', 'b', 'c']) fixture(name, function* () { yield; log(name); throw new Error('broke ' + name); });
    test('t', ({ a, b, c }) => {});`);
  expect([log, outcomes]).toEqual([['c', 'b', 'a'], { t: 'failed' }]);
  for (const name of 'abc')
    expect(stderr).toMatch(
      new RegExp(`Teardown of fixture "${name}" \\(a.test.js:2\\) failed:\\s+Error: broke ${name}`),
    );
});

test('an autouse check that fails after 5 of 10 tests gives 5 passed and 5 failed', async () => {
  const { passed, failed } = await run(`
    let leaked;
    fixture('check', { autouse: true }, function* () { leaked = false; yield; expect(leaked).toBe(false); });
    for (let i = 0; i < 10; i++) test('t' + i, () => { leaked = i % 2 === 1; });`);
  expect([passed, failed]).toEqual([5, 5]);
});

test('a wide teardown that throws fails the file under its name, even if every test was skipped', async () => {
  const fixtureSource = `fixture('db', { scope: 'module' }, function* () { yield; throw new Error('stuck'); });`;
  const { exitCode, outcomes, stderr } = await run({
    'a.test.js': `${fixtureSource} test('passes', ({ db }) => {});`,
    'b.test.js': `${fixtureSource} test('skips', ({ db }) => api().skip('later'));`,
  });
  expect([exitCode, outcomes]).toEqual([1, { passes: 'passed', skips: 'skipped' }]);
  for (const file of 'ab') expect(stderr).toContain(`Teardown of fixture "db" (${file}.test.js:1) failed`);
});

test('a failed wide set-up is not repeated for each test, and its deferred teardowns run', async () => {
  const { log, outcomes, errorsOf } = await run(`
    fixture('db', { scope: 'module' }, ({ request }) => { log('try'); request.defer(() => log('undo')); throw new Error('down'); });
    afterEach(({ db }) => log('hook without its fixture'));
    test('a', () => log('body')); test('b', () => log('body'));`);
  expect([log, outcomes]).toEqual([['try', 'undo'], { a: 'failed', b: 'failed' }]);
  expect(errorsOf('b')).toMatch(/Set-up of fixture "db" \(a.test.js:2\) failed:\nError: down/);
});

test('a module opts out with a mark or a docblock', async () => {
  const result = await run({
    'conftest.js': `for (const name of ['db', 'net']) fixture(name, { autouse: true }, ({ request }) => log(name + ' for ' + request.node.title));`,
    'a.test.js': `/** @nofixtures */\ntest('docblock', ({ length }) => {}, 20); test('done', (done) => done());`,
    'b.test.js': `\uFEFF/**\r\n * @marks slow, key("T-1")\r\n * @nofixtures db\r\n */\r\ntest('some', ({ request }) => expect(request.node.closestMark('key').args).toEqual(['T-1']));`,
    'c.test.js': `test('mark', () => {}); mark.all(mark.nofixtures);`,
  });
  expect(result.log).toEqual(['net for some']);
  expect(result.outcomes).toEqual({ docblock: 'failed', done: 'passed', some: 'passed', mark: 'passed' });
  expect(result.errorsOf('docblock')).toContain('waiting for `done()`');
});
