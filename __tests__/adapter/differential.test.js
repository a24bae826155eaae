// Suites without fixtures give the same results, messages, events and exit code with and without the package.
const { observeBoth, randomProject } = require('../support/differential');
const { run, scratch } = require('../support/project');

const files = randomProject(Number(process.env.SUITE_SEED ?? 1), Number(process.env.SUITE_FILES ?? 40));
let plain, ours;

beforeAll(async () => {
  ({ plain, ours } = await observeBoth(run, [scratch(), scratch()], files));
});

test('the suites have tests with every outcome, retries and snapshots', () => {
  const tests = Object.keys(files).flatMap((name) => plain[name].tests);
  expect(new Set(tests.map(({ status }) => status))).toEqual(
    new Set(['passed', 'failed', 'pending', 'todo']),
  );
  expect(tests.some(({ invocations }) => invocations > 1)).toBe(true);
  expect(plain.whole.snapshots).not.toContain(0);
});

test('the totals and the exit code are the same', () => expect(ours.whole).toEqual(plain.whole));

test.each(Object.keys(files))('all that can be observed of %s is the same', (name) => {
  expect({ source: files[name], ...ours[name] }).toEqual({ source: files[name], ...plain[name] });
});
