const { run, settings } = require('../support/project');

const FILES = {
  'a.test.js': `
    fixture('costly', { autouse: true }, ({ request }) => log(request.node.name));
    test('slow', mark.slow, () => {});
    test('db', [mark.db, mark.key('T-1'), mark.team_red], () => {});
    describe('build', mark.device({ serial: 1 }), () => {
      test('x', [mark.parametrize('platform', ['win', 'mac']), mark.parametrize('mode', ['debug'])], ({ platform, mode }) => {});
    });`,
  'b.test.js': `beforeAll(() => log('beforeAll')); test('plain', () => {});`,
};
const [WIN, MAC] = ['build x [win-debug]', 'build x [mac-debug]'];

async function expectSelected(expected, args, options) {
  const result = await run(FILES, ['-i', ...args], options);
  expect([result.exitCode, result.ran, result.tests.length]).toEqual([0, expected, 5]);
  expect(result.log.sort()).toEqual(expected.map((name) => name.replace('plain', 'beforeAll')).sort());
}

test.each([
  ['slow or db', ['slow', 'db']],
  ['key("T-1") and team_* or key("T-2")', ['db']],
  ['device(serial=1) and not param(platform="mac")', [WIN]],
])('FIXTURE_MARKS=%s', (expression, expected) =>
  expectSelected(expected, [], { env: { FIXTURE_MARKS: expression } }),
);

test.each([
  ['@slow|@db', ['slow', 'db']],
  ['@key(T-1)', ['db']],
  ['^(?!.*@(slow|device))', ['db', 'plain']],
  ['x [win-debug]', [WIN]],
  ['^build x$', [WIN, MAC]],
  ['mac', [MAC]],
])('-t %s', (pattern, expected) => expectSelected(expected, ['-t', pattern]));

describe('with an expression in the settings', () => {
  const config = settings({ marks: 'slow' });
  const env = { FIXTURE_MARKS: 'db' };

  test('it selects', () => expectSelected(['slow'], [], { config }));

  test('the environment beats it', () => expectSelected(['db'], [], { config, env }));

  test('a flag beats both', () =>
    expectSelected([MAC], ['-m', 'device', '-k', 'build and not WIN'], { config, env, cli: true }));
});

test('a malformed expression stops the run once, before any test, with the column marked', async () => {
  const { exitCode, output, log } = await run(FILES, ['-w2'], { env: { FIXTURE_MARKS: 'slow and or db' } });
  expect([exitCode, log]).toEqual([1, []]);
  expect(output.match(/Malformed/g)).toHaveLength(1);
  expect(output).toContain('column 10');
  expect(output).toContain('  slow and or db\n           ^\n');
});

test.each([
  ['an expression that selects nothing in the whole run says so, once', 'slwo', 1],
  ['one that selects nothing in some files does not', 'slow', 0],
])('%s', async (_, expression, times) => {
  const { stderr } = await run(FILES, ['-w2'], { env: { FIXTURE_MARKS: expression } });
  expect([...stderr.matchAll(/No test matches the expression/g)]).toHaveLength(times);
});

test('a pattern that is neither a regular expression nor a name fails the run', async () => {
  const { exitCode, stderr } = await run(FILES, ['-t', 'x (']);
  expect([exitCode, stderr.includes('not a valid regular expression')]).toEqual([1, true]);
});
