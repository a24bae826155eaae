const fs = require('node:fs');
const { runProject } = require('../../dist/testing');
const { run, scratch } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

describe('in one file', () => describeScenarios(run, require('../scenarios/built-ins')));

describe('monkeypatch beyond one file', () => {
  const asking = `test('asks', ({ url }) => log('file ' + process.env.DATABASE));`;
  let result;

  beforeAll(async () => {
    result = await run(
      {
        'conftest.js': `
          fixture('watcher', { scope: 'worker' }, function* () { yield; log('after ' + process.env.DATABASE); });
          fixture('url', { scope: 'worker' }, function* ({ watcher, monkeypatch }) {
            monkeypatch.setEnv('DATABASE', 'patched');
            yield;
            log('teardown ' + process.env.DATABASE);
          });
          fixture('look', { scope: 'worker' }, () => process.env.PASSING);
          fixture('server', { scope: 'session' }, ({ monkeypatch }) => {});`,
        'babel.config.js': `const stamp = () => ({ visitor: { StringLiteral({ node }) { if (node.value === 'raw') node.value = 'compiled for tests'; } } });
          module.exports = { env: { test: { plugins: [stamp] } } };`,
        'late.js': `module.exports = 'raw';`,
        // The larger file runs first.
        'a.test.js': `
          test('starts the sandbox', async ({ monkeypatch, request }) => { monkeypatch.setEnv('PASSING', 1); expect(await request.get('look')).toBeUndefined(); });
          test('compiles', ({ monkeypatch }) => { monkeypatch.setEnv('NODE_ENV', 'production'); expect(require('./late')).toMatch('compiled'); });
          test('session', ({ server }) => {});
          test('keeps a folder', ({ tmpPath }) => { throw new Error('planned'); });
          ${asking}`,
        'b.test.js': asking,
      },
      ['-i'],
    );
  });

  test("a worker fixture's variable reaches the file that asks first, and the next", () =>
    expect(result.log.slice(0, 2)).toEqual(['file patched', 'file patched']));

  test("a worker fixture's variable goes after its teardown", () =>
    expect(result.log.slice(2)).toEqual(['teardown patched', 'after undefined']));

  test("a test's variable does not stay in the sandbox of worker fixtures", () =>
    expect(result.errorsOf('starts the sandbox')).toBe(''));

  test('a variable does not change how modules are compiled', () =>
    expect(result.errorsOf('compiles')).toBe(''));

  test('a session fixture is told where to patch', () =>
    expect(result.errorsOf('session')).toMatch(/another process.*Patch in a module fixture/));

  test('the folder of a failed test is printed', () =>
    expect(result.stderr).toMatch(/keeps_a_folder-\w+: a.test.js › keeps a folder/));
});

describe("a worker fixture's patches, in each file that uses it", () => {
  const conftest = (name) => `/** @preload */
    process.env.PLAIN = 'default';
    fixture('place', { scope: 'worker', autouse: true }, ({ monkeypatch }) => {
      monkeypatch.setEnv('SHARED', '${name}');
      monkeypatch.setEnv('PLAIN', '${name}');
      monkeypatch.set(require('os'), 'patched', '${name}');
      monkeypatch.chdir(__dirname);
    });`;
  const LOOKS = `const { SHARED, PLAIN } = process.env;
    fixture('own', { scope: 'module', autouse: true }, ({ monkeypatch }) => monkeypatch.setEnv('SHARED', 'own'));
    test('first', () => {});
    test('second', () => log([SHARED, PLAIN, require('os').patched, process.cwd().at(-1), process.env.SHARED].join()));`;
  let seen;

  beforeAll(async () => {
    const { log } = await run(
      {
        'a/conftest.js': conftest('a'),
        'b/conftest.js': conftest('b'),
        // The larger file runs first.
        'a/1.test.js': `${LOOKS}//..`,
        'b/2.test.js': `${LOOKS}//.`,
        'a/3.test.js': `${LOOKS}//`,
      },
      ['-i'],
      { config: { transform: {} } },
    );
    seen = (at) => log.map((line) => line.split(',')[at]);
  });

  test("come back over another worker fixture's variable", () => expect(seen(0)).toEqual(['a', 'b', 'a']));
  test('come back over what the file has assigned before', () => expect(seen(1)).toEqual(['a', 'b', 'a']));
  test("come back over another worker fixture's property", () => expect(seen(2)).toEqual(['a', 'b', 'a']));
  test('show in the working folder', () => expect(seen(3)).toEqual(['a', 'b', 'a']));
  test('stay under a later patch of the file', () => expect(seen(4)).toEqual(['own', 'own', 'own']));
});

test("only the last three runs' folders stay, and a run without failures leaves none", async () => {
  const [folder, TMPDIR] = [scratch(), scratch()];
  const once = (body) =>
    run(`test('t', ({ tmpPath, tmpPathFactory }) => { log(tmpPathFactory.mktemp('x')); ${body} });`, [], {
      folder,
      env: { TMPDIR },
    });
  expect(await once('')).toPass(1);
  expect(fs.readdirSync(TMPDIR)).toEqual([]);
  const kept = [];
  for (let runs = 0; runs < 4; runs++) kept.push(...(await once('throw 1;')).log);
  expect(kept.map((each) => fs.existsSync(each))).toEqual([false, true, true, true]);
});

describe('openFixture', () => {
  const opening = (body, notes = []) =>
    gives(
      `const { openFixture } = require('fixture-preset/testing');
      const { db, user, dirty, listen } = require('./conftest');
      listen(note);
      test('t', async () => { ${body} });`,
      { t: 'passed' },
      (result) => expect(result.notes).toEqual(notes),
    );
  const files = {
    'conftest.js': `let note; exports.listen = (given) => (note = given);
      exports.db = fixture('db', { scope: 'session' }, function* () { yield new Map(); note('db down'); });
      exports.user = fixture('user', { params: ['ada'], defaults: { admin: false } }, function* ({ db, tmpPath, request }) {
        yield { db, name: request.param, ...request.options };
        note('user down');
      });
      exports.dirty = fixture('dirty', function* ({ db }) { yield; throw new Error('stuck'); });`,
  };

  describeScenarios(
    run,
    {
      'makes a fixture with its real dependencies': opening(
        `const opened = await openFixture(user, { param: 'bo', options: { admin: true } });
        expect(opened.value).toEqual({ db: new Map(), name: 'bo', admin: true });
        await opened[Symbol.asyncDispose]();
        note('end');`,
        ['user down', 'db down', 'end'],
      ),
      'takes stand-ins': opening(
        `expect((await openFixture(user, { param: 'bo', values: { db: 'fake' } })).value.db).toBe('fake');`,
        ['user down'],
      ),
      "rejects with a teardown's error": opening(
        `await expect((await openFixture(dirty))[Symbol.asyncDispose]()).rejects.toThrow(/Teardown of fixture "dirty"[^]*stuck/);`,
        ['db down'],
      ),
      'needs the param of a fixture with params': opening(
        `await expect(openFixture(user)).rejects.toThrow('has params');`,
      ),
      'refuses a stand-in that nothing needs': opening(
        `await expect(openFixture(dirty, { values: { bd: 1 } })).rejects.toThrow('Did you mean "db"');`,
      ),
      'tears down what a test leaves open': opening(`await openFixture(db); note('end');`, [
        'end',
        'db down',
      ]),
    },
    { files },
  );
});

test('runProject works from a test that runs under the preset', async () => {
  const inner = JSON.stringify({
    'x.test.js': `test('inner', mark.parametrize('n', [1, 2]), ({ n }) => expect(n).toBe(1));`,
  });
  const source = `test('outer', mark.fast, async () => {
    const { outcomes, exitCode } = await require('fixture-preset/testing').runProject(${inner});
    expect([exitCode, outcomes]).toEqual([1, { 'inner [1]': 'passed', 'inner [2]': 'failed' }]);
  }, 60000);`;
  expect(await run(source, [], { env: { FIXTURE_MARKS: 'fast' } })).toPass(1);
});

test.each([
  [['a.test.js'], 'takes the texts of files'],
  [[{ 'package.json': {} }], 'The file "package.json" must be a string'],
  [[{}, { cli: true }], 'come second, as an array of strings'],
  [[{}, [], { timeout: 0 }], 'timeout must be a positive number'],
])('runProject refuses %j', (args, message) => expect(runProject(...args)).rejects.toThrow(message));

test('runProject names an option that it does not know', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  await expect(runProject({ '../outside': '' }, [], { timeuot: 1 })).rejects.toThrow('outside the project');
  expect(warn.mock.calls).toEqual([[expect.stringContaining('Did you mean "timeout"')]]);
  warn.mockRestore();
});
