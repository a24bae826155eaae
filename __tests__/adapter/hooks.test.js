const { run, settings } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const HOOK = 'const { hook } = api();';
const logs = (source, outcomes, expected) =>
  gives(`${HOOK} ${source}`, outcomes, ({ notes }) => expect(notes).toEqual(expected));
const fails = (source, text) =>
  gives(`${HOOK} ${source}`, { t: 'failed' }, ({ errorsOf }) => expect(errorsOf('t')).toMatch(text));
const BOOM = `throw new Error('boom');`;
const blames = (name) => new RegExp(`hook\\('${name}'\\) at s\\d+.test.js:1 failed:\\s+Error: boom`);

describe('hooks', () =>
  describeScenarios(run, {
    'generate can multiply a test by what it names': logs(
      `hook('generate', async (test) => { if (test.fixtureNames.includes('size')) test.addMark(mark.parametrize('size', [1, 2])); });
      test('t', ({ size }) => note(size)); test('u', () => {});`,
      { 't [1]': 'passed', 't [2]': 'passed', u: 'passed' },
      ['1', '2'],
    ),

    'collect sees every case with its marks': logs(
      `hook('collect', (tests) => note(tests.map((test) => Boolean(test.closestMark('slow')))));
      test('t', [mark.slow, mark.parametrize('n', [1, 2])], ({ n }) => {}); test('u', () => {});`,
      { 't [1]': 'passed', 't [2]': 'passed', u: 'passed' },
      ['true,true,false'],
    ),

    'collect can give a case a fixture': logs(
      `fixture('extra', ({ request }) => note(request.node.name));
      hook('collect', ([first]) => first.addMark(mark.usefixtures('extra')));
      test('t', () => {}); test('u', () => {});`,
      { t: 'passed', u: 'passed' },
      ['t'],
    ),

    'collect can deselect and skip, and report hears why': logs(
      `hook('collect', ([first, second]) => { first.deselect(); second.addMark(mark.skip('big')); });
      hook('report', (test, { status, reason }) => note([test.name, status, reason]));
      test('t', () => {}); test('u', () => {});`,
      { t: 'skipped', u: 'skipped' },
      ['t,skipped,not selected', 'u,skipped,big'],
    ),

    'call hooks nest around a body that takes done': logs(
      `hook('call', async (test, run) => { note('outer'); await run(); note('/outer'); });
      describe('b', () => {
        hook('call', (test, run) => { note('inner'); return run(); });
        test('t', (done) => { setTimeout(() => { note('body'); done(); }); });
      });`,
      { 'b t': 'passed' },
      ['outer', 'inner', 'body', '/outer'],
    ),

    'call waits for a generator': logs(
      `hook('call', async (test, run) => { await run(); note('after'); });
      test('t', function* () { yield sleep(1); note('body'); });`,
      { t: 'passed' },
      ['body', 'after'],
    ),

    'call ends before the teardown, and report comes after it': logs(
      `fixture('x', function* () { yield; note('teardown'); });
      hook('call', async (test, run) => { await run(); note('call'); });
      hook('report', (test, { status }) => note(status));
      test('t', ({ x }) => {});`,
      { t: 'passed' },
      ['call', 'teardown', 'passed'],
    ),

    'a generate that throws fails the test': fails(
      `hook('generate', () => { ${BOOM} }); test('t', () => {});`,
      blames('generate'),
    ),
    'a call that throws fails the test': fails(
      `hook('call', async (_, run) => { await run(); ${BOOM} }); test('t', () => {});`,
      blames('call'),
    ),
    'a report that throws fails the test': fails(
      `hook('report', () => { ${BOOM} }); test('t', () => {});`,
      blames('report'),
    ),
    'a report that throws fails even a skipped test': fails(
      `hook('report', () => { ${BOOM} }); test.skip('t', () => {});`,
      blames('report'),
    ),
    'a collect that throws fails the file': [
      `${HOOK} hook('collect', () => { ${BOOM} }); test('t', () => {});`,
      ({ fileError }) => expect(fileError).toMatch(/hook\('collect'\) at s\d+.test.js:1 failed/),
    ],
    "a block's hook that throws leaves the other tests alone": gives(
      `${HOOK} describe('b', () => { hook('generate', () => { ${BOOM} }); test('t', () => {}); }); test('u', () => {});`,
      { 'b t': 'failed', u: 'passed' },
    ),
    "call cannot swallow a body's error": fails(
      `hook('call', (_, run) => run().catch(() => {})); test('t', () => { ${BOOM} });`,
      /boom/,
    ),
    'call cannot leave the body out': fails(
      `hook('call', () => {}); test('t', () => {});`,
      /did not call run\(\)/,
    ),
    'call cannot lose an error by not waiting': fails(
      `hook('call', (_, run) => { run(); }); test('t', () => sleep(5).then(() => { ${BOOM} }));`,
      /boom/,
    ),
  }));

describe('options', () => {
  const files = {
    'conftest.js': `
      const { option } = api();
      log(JSON.stringify([
        option('runslow', { default: false }),
        option('stage', { default: 'dev', choices: ['dev', 'ci', 'prod'] }),
        option('maxRows', { default: 1 }),
        option('tags', { default: [] }),
      ]));`,
    'a.test.js': `test('t', () => {});`,
  };
  const config = settings({ options: { stage: 'ci', maxRows: 2 } });

  const env = { FIXTURE_OPTION_RUNSLOW: '1', FIXTURE_OPTION_MAX_ROWS: '3', FIXTURE_OPTION_TAGS: 'a, b' };

  test('come from the settings, else the default', async () => {
    expect((await run(files, [], { config })).log).toEqual(['[false,"ci",2,[]]']);
  });

  test('from the environment beat the settings', async () => {
    expect((await run(files, [], { config, env })).log).toEqual(['[true,"ci",3,["a","b"]]']);
  });

  test('from flags beat the environment', async () => {
    const args = ['--no-runslow', 'a.test', '--stage', 'prod', '--max-rows=4'];
    const flagged = await run(files, args, { config, env, cli: true });
    expect(flagged).toPass(1);
    expect(flagged.log.at(-1)).toBe('[false,"prod",4,["a","b"]]');
  });

  test.each([
    [[], { env: { FIXTURE_OPTION_STAGE: 'prd' } }, 'FIXTURE_OPTION_STAGE'],
    [['--stage=prd'], { cli: true }, '--stage'],
  ])('a bad value names the option and its choices (%j)', async (args, options, origin) => {
    const { exitCode, stderr } = await run(files, args, options);
    expect(stderr).toContain(
      `Option "stage" cannot be "prd" (from ${origin}). Did you mean "prod"? Choose from: "dev", "ci", "prod".`,
    );
    expect(exitCode).toBe(1);
  });

  test("may not have the name of one of Jest's flags", async () => {
    const { exitCode, stderr } = await run(
      `api().option('verbose', { default: false }); test('t', () => {});`,
    );
    expect([exitCode, stderr.includes('"verbose" has the name of a flag of Jest')]).toEqual([1, true]);
  });
});
