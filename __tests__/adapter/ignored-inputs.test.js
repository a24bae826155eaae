// What a user writes takes effect, or a message names it.
const { run, settings } = require('../support/project');

const MUST_NOT_RUN = `test('destructive', () => { throw new Error('ran'); });`;

describe('in one run', () => {
  const FORMS = {
    'capital letters': '/** @Marks slow */\n',
    'a colon': '/** @marks: slow */\n',
    'another comment before it': '/* eslint-disable */\n/** @marks slow */\n',
    'a licence line before it': '// SPDX-License-Identifier: MIT\n/** @marks slow */\n',
    tabs: '/**\n\t*\t@marks\tslow\n\t*/\n',
    'CR line ends': '/**\r * Prose.\r * @marks db,\r *   slow\r * Never skip these.\r */\r',
  };
  let result;

  beforeAll(async () => {
    const forms = Object.values(FORMS).map((docblock, at) => [`form${at}.test.js`, docblock + MUST_NOT_RUN]);
    const files = {
      ...Object.fromEntries(forms),
      'prose.test.js': `/**\n * @marks db\n * Never skip these.\n */\ntest('has prose', () => {});`,
      'typo.test.js': `/** @mark db */\ntest('t', () => {});\n/** @marks late */`,
      'own.test.js': `/** @jest-environment-options ${JSON.stringify({
        fixturePreset: { options: { runslo: true, stage: 'dev' }, nofixtures: ['tmpPth'], isolate: false },
      })} */\ntest('t', () => {});`,
      'conftest.js': `/** @marks db */\napi().option('runslow', { default: false }); api().option('stage');`,
    };
    result = await run(files, ['-i'], {
      config: {
        transform: {},
        testEnvironmentOptions: {
          strictMarks: true,
          fixturePreset: { options: { stge: 'prod' }, nofixtures: ['clok'] },
        },
      },
      env: {
        FIXTURE_MARKS: 'not (slow or slwo or param(size=1))',
        FIXTURE_OPTION_RUN_SLOW: '1',
        FIXTURE_MARK: 'db',
      },
    });
  });

  test.each(Object.keys(FORMS))('@marks is read with %s', (form) => {
    const file = `form${Object.keys(FORMS).indexOf(form)}.test.js`;
    expect(result.tests.find((each) => each.file === file).status).toBe('skipped');
  });

  test('a sentence under @marks is not read as marks', () =>
    expect(result.outcomes['has prose']).toBe('passed'));

  test.each([
    ['a misspelt pragma', 'typo.test.js:1: @mark is not a pragma. Did you mean @marks?'],
    [
      'a pragma after the first statement',
      "typo.test.js:3: @marks is read only before a file's first statement.",
    ],
    ['a pragma in the wrong kind of file', 'conftest.js:1: @marks has no effect in a conftest.'],
    ['a mark that no test has', 'No test has the mark "slwo" (from FIXTURE_MARKS). Did you mean "slow"?'],
    ['a parameter that no test has', 'No test has the parameter "size"'],
    [
      'a variable of no option',
      'FIXTURE_OPTION_RUN_SLOW names no declared option. Did you mean FIXTURE_OPTION_RUNSLOW?',
    ],
    ['a misspelt variable', 'FIXTURE_MARK has no effect. Did you mean FIXTURE_MARKS?'],
    ['a setting of no option', /No option is named "stge" .* Did you mean "stage"\?/],
    ['a setting of no fixture', /No fixture is named "clok" .* Did you mean "clock"\?/],
    ["a docblock's setting of no option", /own.test.js: No option is named "runslo" .* "runslow"\?/],
    ["a docblock's setting of no fixture", /own.test.js: No fixture is named "tmpPth" .* "tmpPath"\?/],
    ["a docblock's setting for the whole project", /own.test.js: "isolate" has no effect in a docblock/],
    ['a setting one level too high', 'testEnvironmentOptions has "strictMarks". Move it'],
  ])('%s is named', (_, message) => expect(result.stderr).toMatch(message));

  test('those warnings do not fail it', () => expect(result).toPass(3));

  test("a docblock's setting of a declared option is not questioned", () =>
    expect(result.stderr).not.toMatch('named "stage"'));
});

test('under strictMarks, an undeclared name in an expression fails the run', async () => {
  const { exitCode, stderr } = await run(`test('t', mark.slow, () => {});`, ['-i'], {
    config: { transform: {}, ...settings({ strictMarks: true, marks: ['slow'] }) },
    env: { FIXTURE_MARKS: 'not slwo and not retry' },
  });
  expect([exitCode, stderr.match(/Mark "\w+"/g)]).toEqual([1, ['Mark "slwo"']]);
});

test("the command's flags do not reach a Jest that a test starts", async () => {
  const files = {
    'a.test.js': `api().option('stage');
      test('outer', mark.slow, () => {
        const jest = require.resolve('jest/bin/jest');
        require('child_process').execFileSync(process.execPath, [jest, '-i'], { cwd: 'inner', env: process.env });
      }, 120000);`,
    'inner/a.check.js': `const stage = api().option('stage', { default: 'dev' }); test('inner', () => log(stage));`,
    'inner/package.json': { jest: { preset: 'fixture-preset', transform: {}, testMatch: ['**/*.check.js'] } },
  };
  const { log } = await run(files, ['-i', '-m', 'slow', '--repeat', '1', '--stage', 'prod'], {
    cli: true,
    config: { transform: {} },
  });
  expect(log).toEqual(['dev']);
});
