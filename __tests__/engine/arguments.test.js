const { parseArguments, unknownFlagError } = require('../../dist/cli/arguments');
const { declareOption } = require('../../dist/definitions/option');

const OPTIONS = [declareOption('stage', { default: 'dev' }), declareOption('tags', { default: [] })];
const parse = (line, options = OPTIONS) => parseArguments(line.split(' '), options);

test.each([
  ['--lf', { flags: { rerun: 'only' } }],
  ['--failedFirst', { flags: { rerun: 'first' } }],
  ['--repeat=4', { flags: { repeat: 4 } }],
  ['--no-isolate', { flags: { isolate: false } }],
  ['--isolate=false', { flags: { isolate: false } }],
  ['--isolate', { flags: { isolate: true } }],
  [
    '--junit a.xml b.test --html=c.html',
    { reports: { junit: 'a.xml', html: 'c.html' }, jestArgs: ['b.test'] },
  ],
  ['--json=r.json', { reports: { json: 'r.json' }, jestArgs: [] }],
  ['--json b.test', { json: true, jestArgs: ['--json', 'b.test'] }],
  ['--merge-reports a b --json c', { merge: true, reports: { json: 'c' }, jestArgs: ['a', 'b'] }],
  ['--tags a --tags b', { flags: { options: { FIXTURE_OPTION_TAGS: 'a,b' } } }],
  ['-iu -w2 -it=a', { jestArgs: ['-iu', '-w2', '-it=a'] }],
  ['-- --lf', { jestArgs: ['--', '--lf'] }],
])('%s is understood', (line, expected) => {
  expect(parse(line)).toMatchObject({ ...expected, unknown: [], warnings: [] });
});

test.each([
  ['-m a -m b', '-m is given twice, so "a" has no effect'],
  ['--stage a --stage b', '--stage is given twice'],
  ['--lf --ff', '--failed-first has no effect'],
  ['--listTests --lf', 'give --collect-only'],
  ['--json r.json', 'give --json-report r.json'],
])('%s gets a warning', (line, warning) => {
  expect(parse(line).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  ['--repeat 0', 'takes a whole number from 1 up'],
  ['--durations many', 'takes a whole number'],
  ['--html', '--html needs a value'],
  ['--junit -i', '--junit needs a value'],
  ['-im slow', "-m is not one of Jest's"],
  ['--lf=3', '--lf takes no value'],
  ['--no-stage', 'turns a boolean option off'],
  ['--graph --markers', 'cannot be shown together'],
])('%s is refused', (line, message) => expect(() => parse(line)).toThrow(message));

test.each([
  ['fixture', '--fixtures'],
  ['verbos', '--verbose'],
  ['last-faild', '--last-failed'],
])('the unknown flag --%s gets the hint %s', (name, meant) => {
  expect(unknownFlagError(name, OPTIONS).message).toContain(`Did you mean ${meant}?`);
});

test("a project's option takes the place of a flag that gives way", () => {
  const { flags, reports } = parse('--junit 5', [declareOption('junit', { default: 4 })]);
  expect([flags, reports]).toEqual([{ options: { FIXTURE_OPTION_JUNIT: '5' } }, {}]);
});
