const { OWN_FLAGS, YIELDING_FLAGS } = require('../../dist/internals/flags');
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

/** One run for the tests of a block. */
function ran(args) {
  const result = {};
  beforeAll(async () => void Object.assign(result, await cli(args)));
  return result;
}

describe('--help', () => {
  const help = ran(['--help']);

  test("lists the project's options", () =>
    expect(help.stdout).toMatch(/--runslow +Run slow tests. \(default: false\)/));

  test('lists every flag', () => {
    const flags = [...OWN_FLAGS, ...YIELDING_FLAGS].filter((name) => name !== 'help' && name !== 'isolate');
    expect(flags.filter((name) => !help.stdout.includes(`-${name}`))).toEqual([]);
  });

  test('runs nothing', () => expect([help.exitCode, help.log]).toEqual([0, []]));
});

describe('--fixtures', () => {
  const listing = ran(['--fixtures']);

  test('shows name, scope, place and description', () => {
    expect(listing.stdout).toContain('  server [session]  conftest.js:1\n      The service.\n');
  });

  test('shows what a fixture overrides', () => {
    expect(listing.stdout).toContain('  user [test]  a.test.js:1\n      overrides user (conftest.js:3)\n');
  });

  test('shows each once, the built-in ones first', () => {
    expect(listing.stdout.match(/^ {2}(tmpPath|db) /gm)).toEqual(['  tmpPath ', '  db ']);
  });

  test('sets nothing up', () => expect(listing.log).toEqual([]));
});

describe('--markers', () => {
  const listing = ran(['--markers']);

  test.each([
    ['declared marks', /slow +Takes long. Implies guarded. \(conftest.js:6\)/],
    ['marks that are only used', /not declared\n +guarded, key\n/],
    ['built-in marks', /skipif\(/],
    ['the marks that say how a test runs', /retry\(n[^]*repeat\(n[^]*incremental[^]*lock\(name/],
  ])('shows %s', (_, pattern) => expect(listing.stdout).toMatch(pattern));
});

describe('--collect-only', () => {
  const listing = ran(['--collect-only', '-k', 'not x']);

  test('lists the selected cases', () => {
    expect(listing.stdout).toBe(
      'a.test.js\n  buys [y]  @guarded @slow @key(T-1)\nb.test.js\n  lists [1]\n\n2 cases in 2 files\n',
    );
  });

  test('sets up only what rows need', () => expect(listing.log).toEqual(['list']));

  test('with --json, gives their marks, parameters and fixtures', async () => {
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

describe('--setup-plan', () => {
  const plan = ran(['--setup-plan']);

  test('nests by scope', () =>
    expect(plan.stdout).toContain(`a.test.js\nSETUP    session server\n${ONE_CASE}`));

  test('shows a session fixture once for all files', () => {
    expect(plan.stdout.match(/\w+ +session server/g)).toEqual([
      'SETUP    session server',
      'TEARDOWN session server',
    ]);
  });

  test('runs nothing but what rows need, and says so', () => {
    expect([plan.log, plan.stdout]).toEqual([
      ['list'],
      expect.stringContaining('a rows function or @preload needs them: list'),
    ]);
  });
});

describe('--setup-show with --durations', () => {
  const shown = ran(['--setup-show', '--durations', '0']);

  test('runs the tests', () => expect(shown).toPass(3));

  test('nests by scope', () => expect(shown.stdout).toContain(ONE_CASE));

  test('ends with the teardowns of the run', () => {
    expect(shown.stdout).toContain('End of the run\nTEARDOWN session server\n\nSlowest fixtures');
  });

  test("adds up each fixture's set-ups", () =>
    expect(shown.stdout).toMatch(/ 2 +user \[test\] +conftest.js:3\n/));

  test('puts the slowest first', () => {
    const totals = Array.from(shown.stdout.matchAll(/^ +([\d.]+) ms/gm), ([, total]) => Number(total));
    expect(totals).toHaveLength(6);
    expect(totals).toEqual(totals.toSorted((a, b) => b - a));
  });
});

test('--graph escapes whatever the names contain', async () => {
  const lines = (await cli(['--graph'])).stdout.trim().split('\n');
  const id = (label) => lines.find((line) => line.includes(`["${label}"]`)).match(/f\d+/)[0];
  expect(lines[0]).toBe('flowchart LR');
  expect(lines).toContain(`  ${id('db')} --> ${id('server')}`);
  expect(lines).toContain(`  ${id('end #34;#91;a#93;#34; #60;b#62; #35;1')} --> ${id('tmpPath')}`);
});

test.each([
  ['FORCE_COLOR turns colour on', undefined, true],
  ['NO_COLOR turns it off again', '1', false],
])('%s', async (_, NO_COLOR, isColoured) => {
  // The escape character is spelt out before the harness strips it.
  const spell = `const write = process.stdout.write; process.stdout.write = (text) => write.call(process.stdout, text.replaceAll('\\x1b', 'ESC'));`;
  const env = { NODE_OPTIONS: '--require ./spell.js', FORCE_COLOR: '1', NO_COLOR };
  const { stdout } = await cli(['--markers'], { ...FILES, 'spell.js': spell }, env);
  expect([stdout.includes('Built in'), stdout.includes('ESC')]).toEqual([true, isColoured]);
});

describe("among Jest's flags", () => {
  const result = ran(['a.test', '--json', '-t', 'buys [x]', '--nofixtures', 'guard', '--setup-show']);

  test("stdout is left to Jest's --json", () => expect(JSON.parse(result.stdout).numPassedTests).toBe(1));

  test('--nofixtures turns a fixture off', () =>
    expect(result.log).toEqual(['server', 'db', 'user', 'test']));
});

test("the exit code is Jest's", async () => {
  const { exitCode } = await cli(['--testFailureExitCode=7'], {
    'a.test.js': `test('t', () => { throw 1; });`,
  });
  expect(exitCode).toBe(7);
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
  [['-m', 'a and'], 'Malformed expression in -m, at column 6'],
  [['--graph', '--html', 'r.html'], 'nothing to report'],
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
