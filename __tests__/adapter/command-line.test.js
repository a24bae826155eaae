const { run } = require('../support/project');

const FILES = {
  'conftest.js': [
    `fixture('server', { scope: 'session', description: 'The service.' }, () => log('server'));`,
    `fixture('db', { scope: 'module', params: ['x', 'y'] }, ({ server }) => log('db'));`,
    `fixture('user', async ({ db }) => { log('user'); await sleep(30); });`,
    `fixture('guard', { autouse: 'guarded' }, () => log('guard'));`,
    `fixture('end "[a]" <b> #1', ({ tmpPath }) => {});`,
    `mark.define('slow', { description: 'Takes long.', implies: mark.guarded });`,
    `api().option('runslow', { default: false, description: 'Run slow tests.' });`,
  ].join('\n'),
  'a.test.js': `fixture('user', ({ user }) => {});\ntest('buys', [mark.slow, mark.key('T-1')], ({ user }) => log('test'));`,
  'b.test.js': `fixture('list', { scope: 'module' }, () => (log('list'), [1]));\ntest('lists', mark.parametrize('n', ({ list }) => list), ({ n, server }) => log('test'));`,
};
const cli = (args, files = FILES, env = {}) => run(files, [...args, '-w2'], { cli: true, env });

test("--help lists the project's options", async () => {
  const { stdout, exitCode, log } = await cli(['--help']);
  expect(stdout).toMatch(/--setup-plan[^]*--runslow +Run slow tests. \(default: false\)/);
  expect([exitCode, log]).toEqual([0, []]);
});

test('--fixtures shows name, scope, description, place and overrides', async () => {
  const { stdout, log } = await cli(['--fixtures']);
  expect(stdout).toContain('  server [session]  conftest.js:1\n      The service.\n');
  expect(stdout).toContain('  user [test]  a.test.js:1\n      overrides user (conftest.js:3)\n');
  expect([stdout.match(/^ {2}(tmpPath|db) /gm), log]).toEqual([['  tmpPath ', '  db '], []]);
});

test('--markers shows declared, used and built-in marks', async () => {
  expect((await cli(['--markers'])).stdout).toMatch(
    /slow +Takes long. Implies guarded. \(conftest.js:6\)[^]*guarded, key[^]*skipif\(/,
  );
});

test('--collect-only lists the selected cases, also as JSON', async () => {
  const { stdout, log } = await cli(['--collect-only', '-k', 'not x']);
  expect(stdout).toBe(
    'a.test.js\n  buys [y]  @guarded @slow @key(T-1)\nb.test.js\n  lists [1]\n\n2 cases in 2 files\n',
  );
  expect(log).toEqual(['list']);
  const { cases } = JSON.parse((await cli(['--collect-only', '--json'])).stdout);
  expect(cases).toHaveLength(3);
  expect(cases[0]).toMatchObject({
    file: 'a.test.js',
    name: 'buys [x]',
    params: { db: 'x' },
    fixtures: ['server', 'db', 'guard', 'user'],
  });
  expect(cases[0].marks[0]).toEqual({ name: 'key', args: ['T-1'], options: {} });
});

test.each([
  ['a test that cannot be planned', `test('t', ({ usr }) => {});`, 'Fixture "usr" is not defined'],
  ['a file that cannot be loaded', `throw new Error('typo');`, 'typo'],
])('a view fails on %s', async (_, source, message) => {
  const { exitCode, stderr } = await cli(['--collect-only'], { 'a.test.js': source });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
});

const ONE_CASE = [
  '    SETUP    module db [x] (uses server)',
  '        SETUP    test guard',
  '        SETUP    test user (uses db)',
  '        SETUP    test user (uses user)',
  '          buys [x] (uses server, db, guard, user)',
  '        TEARDOWN test user',
  '        TEARDOWN test user',
  '        TEARDOWN test guard',
  '    TEARDOWN module db [x]',
].join('\n');

test('--setup-plan runs nothing but what rows need, and says so', async () => {
  const { stdout, log } = await cli(['--setup-plan']);
  expect(stdout).toContain(`a.test.js\nSETUP    session server\n${ONE_CASE}`);
  expect(stdout).toContain('because a rows function needs them: list');
  expect([stdout.match(/\w+ +session server/g), log]).toEqual([
    ['SETUP    session server', 'TEARDOWN session server'],
    ['list'],
  ]);
});

test('--setup-show nests by scope, and --durations puts the slowest first', async () => {
  const result = await cli(['--setup-show', '--durations', '2']);
  expect(result).toPass(3);
  expect(result.stdout).toContain(ONE_CASE);
  expect(result.stdout).toMatch(
    /End of the run\nTEARDOWN session server\n\nSlowest fixtures\n.*\n.* 2 +user \[test\] +conftest.js:3\n.*\n$/,
  );
});

test('--graph escapes whatever the names contain', async () => {
  const lines = (await cli(['--graph'])).stdout.trim().split('\n');
  const id = (label) => lines.find((line) => line.includes(`["${label}"]`)).match(/f\d+/)[0];
  expect(lines[0]).toBe('flowchart LR');
  expect(lines).toContain(`  ${id('db')} --> ${id('server')}`);
  expect(lines).toContain(`  ${id('end #34;#91;a#93;#34; #60;b#62; #35;1')} --> ${id('tmpPath')}`);
});

test('colour follows FORCE_COLOR and NO_COLOR', async () => {
  // The escape character is spelt out before the harness strips it.
  const spell = `const write = process.stdout.write; process.stdout.write = (text) => write.call(process.stdout, text.replaceAll('\\x1b', 'ESC'));`;
  const show = (env) =>
    cli(
      ['--markers'],
      { ...FILES, 'spell.js': spell },
      { NODE_OPTIONS: '--require ./spell.js', FORCE_COLOR: '1', ...env },
    );
  expect((await show({ NO_COLOR: undefined })).stdout).toContain('ESC[32m');
  expect((await show({ NO_COLOR: '1' })).stdout).not.toContain('ESC');
});

test("Jest's flags and exit code pass through, and --nofixtures turns fixtures off", async () => {
  const { stdout, log } = await cli([
    'a.test',
    '--json',
    '-t',
    'buys [x]',
    '--nofixtures',
    'guard',
    '--setup-show',
  ]);
  expect([JSON.parse(stdout).numPassedTests, log]).toEqual([1, ['server', 'db', 'user', 'test']]);
  expect(
    (await cli(['--testFailureExitCode=7'], { 'a.test.js': `test('t', () => { throw 1; });` })).exitCode,
  ).toBe(7);
});

test('an option that only a helper of a test file declares is found', async () => {
  const files = {
    'helper.js': `exports.n = api().option('amount', { default: 1 });`,
    'a.test.js': `const { n } = require('./helper'); test('t', () => expect(n).toBe(-2));`,
  };
  expect(await cli(['--amount', '-2'], files)).toPass(1);
});

test.each([
  [['--runslwo'], 'Unknown flag --runslwo. Did you mean --runslow?'],
  [['--fixture'], 'Did you mean --fixtures?'],
  [['--verbos'], 'Did you mean --verbose?'],
  [['--durations', 'many'], 'takes a whole number'],
  [['-m', 'a and'], 'Malformed expression in -m, at column 6'],
  [['--graph', '--markers'], 'cannot be shown together'],
])('%j is refused', async (args, message) => {
  const { exitCode, stderr, log } = await cli(args);
  expect([exitCode, stderr, log]).toEqual([1, expect.stringContaining(message), []]);
});

test('an option is found though its conftest throws without it', async () => {
  const files = {
    'conftest.js': `if (!api().option('token')) throw new Error('give --token');`,
    'a.test.js': `test('t', () => {});`,
  };
  expect(await cli(['--token', 'x'], files)).toPass(1);
});
