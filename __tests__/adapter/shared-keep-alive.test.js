const { expectNothingLeft } = require('../support/processes');
const { run } = require('../support/project');
const { Watch } = require('../support/watch');

const CONFTEST = `
  const say = require('./log');
  const { version } = require('./schema');
  fixture('engine', { scope: 'session' }, function* () { say('pid ' + process.pid); say('up engine'); yield; say('down engine'); });
  fixture('db', { scope: 'session', keepAlive: true, defaults: { size: 1 } }, function* ({ engine, tmpPathFactory, request }) {
    say('up db');
    const folder = tmpPathFactory.mktemp();
    yield { version, size: request.options.size, hasFolder: () => require('fs').existsSync(folder) };
    say('down db');
  });`;
const testWith = (marks = '') => `test('t', ${marks} async ({ db, app }) => {
  expect(await db.hasFolder()).toBe(true);
  require('../log')('saw schema ' + db.version + ', size ' + db.size + ', app ' + app);
});`;
const FILES = {
  'conftest.js': CONFTEST,
  'schema.js': `exports.version = 1;`,
  'app.js': `exports.version = 1;`,
  'inner/conftest.js': `const { version } = require('../app');
    fixture('app', { scope: 'session' }, async function* ({ request }) { await request.get('db'); yield version; require('../log')('down app'); });`,
  'inner/a.test.js': testWith(),
};
const withoutPids = (lines) => lines.filter((line) => !line.startsWith('pid '));
const UP = ['up engine', 'up db'];
const DOWN = ['down db', 'down engine'];
const ran = (what) => [`saw ${what}`, 'down app', 'end 0'];

describe('in one sitting of watch mode, a kept fixture', () => {
  const steps = {};
  let watch;

  beforeAll(async () => {
    watch = new Watch(FILES, ['-i']);
    const after = async (files) => withoutPids(await watch.run(files));
    steps.first = await after();
    steps.test = await after({ 'inner/a.test.js': `${testWith()} // edited` });
    steps.other = await after({ 'app.js': `exports.version = 2;` });
    steps.same = await after({ 'conftest.js': CONFTEST });
    steps.input = await after({
      'inner/a.test.js': testWith('mark.db({ size: 2 }),').replace(', app })', ' })').replace(' + app', ''),
    });
    steps.module = await after({ 'schema.js': `exports.version = 2;` });
    steps.conftest = await after({ 'conftest.js': `${CONFTEST} // edited` });
    steps.quit = await watch.end();
  });
  afterAll(() => watch.end('SIGKILL'));

  test('stays up after its run, with what it depends on', () =>
    expect(steps.first).toEqual([...UP, ...ran('schema 1, size 1, app 1')]));

  test('survives an edit of a test, with its temporary folder', () =>
    expect(steps.test).toEqual(ran('schema 1, size 1, app 1')));

  test("survives an edit of another conftest's module, which other session fixtures do see", () =>
    expect(steps.other).toEqual(ran('schema 1, size 1, app 2')));

  test('survives a save that changes nothing', () =>
    expect(steps.same).toEqual(ran('schema 1, size 1, app 2')));

  test('is replaced when its options change', () =>
    expect(steps.input).toEqual(['down db', 'up db', 'saw schema 1, size 2, app ', 'end 0']));

  test('starts again when a module that its conftest loads changes', () =>
    expect(steps.module).toEqual([...DOWN, ...UP, 'saw schema 2, size 2, app ', 'end 0']));

  test('starts again when its conftest changes', () =>
    expect(steps.conftest.slice(0, 4)).toEqual([...DOWN, ...UP]));

  test('is torn down when watching ends', () => expect(steps.quit).toEqual(DOWN));

  test('leaves no process or folder behind', () => expectNothingLeft(watch));
});

test('a kept fixture is torn down when Jest is killed between two runs', async () => {
  const watch = new Watch({ ...FILES, 'inner/b.test.js': testWith() }, ['-w2']);
  await watch.run();
  expect(await watch.end('SIGKILL')).toEqual(DOWN);
  await expectNothingLeft(watch);
});

test('outside watch mode, keepAlive changes nothing', async () => {
  const log = `module.exports = (line) => log(line);`;
  const result = await run({ ...FILES, 'log.js': log }, ['-i'], { config: { transform: {} } });
  expect(withoutPids(result.log)).toEqual([...UP, 'saw schema 1, size 1, app 1', 'down app', ...DOWN]);
});

describe('in another sitting, a keepAlive fixture', () => {
  const steps = {};
  const source = `require('./fixtures').test('t', ({ db }) => {});`;
  const fixtures = `
    const say = require('./log');
    exports.test = require('fixture-preset').test.extend('db', { scope: 'session', keepAlive: true }, function* () {
      if (!require('fs').existsSync(__dirname + '/daemon.txt')) throw new Error('The daemon is not running.');
      say('up db');
      yield;
      say('down db');
    });`;
  let watch;

  beforeAll(async () => {
    watch = new Watch({ 'fixtures.js': fixtures, 'a.test.js': source, '__mocks__/notes.txt': '' }, ['-i']);
    steps.failed = await watch.run();
    steps.mended = await watch.run({ 'daemon.txt': '', 'a.test.js': `${source} // edited` });
    steps.extension = await watch.run({ 'fixtures.js': `${fixtures} // edited` });
    steps.mock = await watch.run({ '__mocks__/driver.js': '' });
  });
  afterAll(() => watch.end('SIGKILL'));

  test('whose set-up failed is tried again in the next run', () =>
    expect([steps.failed, steps.mended]).toEqual([['end 1'], ['up db', 'end 0']]));

  test('starts again when the module of its test.extend changes', () =>
    expect(steps.extension).toEqual(['down db', 'up db', 'end 0']));

  test('goes down before its successor starts when a new manual mock changes how code loads', () =>
    expect(steps.mock).toEqual(['down db', 'up db', 'end 0']));
});
