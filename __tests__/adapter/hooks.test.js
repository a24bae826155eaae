const { run, settings } = require('../support/project');

test('each hook is called in its place', async () => {
  const { log, outcomes } = await run({
    'conftest.js': `
      const { hook } = api();
      fixture('extra', function* () { yield; log('teardown'); });
      hook('generate', async (test) => { if (test.fixtureNames.includes('size')) test.addMark(mark.parametrize('size', [1, 2, 3])); });
      hook('collect', (tests) => {
        log('slow: ' + tests.filter((test) => test.closestMark('slow')).length + ' of ' + tests.length);
        for (const test of tests) {
          if (test.params.size === 1) test.addMark(mark.usefixtures('extra'));
          if (test.params.size === 2) test.deselect();
          if (test.params.size === 3) test.addMark(mark.skip('big'));
        }
      });
      hook('call', async (test, run) => { log('outer'); await run(); log('/outer'); });
      hook('report', (test, { status, reason }) => log([test.name, status, reason].join(' ').trim()));`,
    'a.test.js': `
      describe('block', () => {
        api().hook('call', (test, run) => { log('inner'); return run(); });
        test('t', mark.slow, ({ size }, done) => { setTimeout(() => { log('body'); done(); }); });
      });
      test('u', function* () { yield sleep(1); log('generator'); });`,
  });
  expect(Object.values(outcomes)).toEqual(['passed', 'skipped', 'skipped', 'passed']);
  expect(log).toEqual([
    'slow: 3 of 4',
    'outer',
    'inner',
    'body',
    '/outer',
    'teardown',
    'block t [1] passed',
    'block t [2] skipped not selected',
    'block t [3] skipped big',
    'outer',
    'generator',
    '/outer',
    'u passed',
  ]);
});

test('a hook that throws fails its test or file under its own location, and none can pass a test', async () => {
  const under = (name, hookSource, body = '') =>
    `describe('${name}', () => { api().hook(${hookSource}); test('t', () => { ${body} }); });`;
  const boom = `throw new Error('boom');`;
  const { outcomes, errorsOf, stderr } = await run({
    'a.test.js': [
      under('generate', `'generate', () => { ${boom} }`),
      under('call', `'call', async (_, run) => { await run(); ${boom} }`),
      under('report', `'report', () => { ${boom} }`),
      under('swallows', `'call', (_, run) => run().catch(() => {})`, boom),
      under('forgets', `'call', () => {}`),
      under('hurries', `'call', (_, run) => { run(); }`, `return sleep(5).then(() => { ${boom} });`),
      `describe('skipped', () => { api().hook('report', () => { ${boom} }); test.skip('t', () => {}); });`,
      `test('bystander', () => {});`,
    ].join('\n'),
    'b.test.js': `api().hook('collect', () => { ${boom} }); test('never', () => {});`,
  });
  expect(Object.values(outcomes)).toEqual([...Array(7).fill('failed'), 'passed']);
  ['generate', 'call', 'report'].forEach((name, at) => {
    expect(errorsOf(`${name} t`)).toContain(`hook('${name}') at a.test.js:${at + 1} failed:\nError: boom`);
  });
  expect(errorsOf('forgets t')).toContain('did not call run()');
  expect(stderr).toContain("hook('collect') at b.test.js:1 failed");
});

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

  test('come from a flag, else the environment, else the settings, else the default', async () => {
    expect((await run(files, [], { config })).log).toEqual(['[false,"ci",2,[]]']);
    const env = { FIXTURE_OPTION_RUNSLOW: '1', FIXTURE_OPTION_MAX_ROWS: '3', FIXTURE_OPTION_TAGS: 'a, b' };
    expect((await run(files, [], { config, env })).log).toEqual(['[true,"ci",3,["a","b"]]']);
    const flagged = await run(files, ['--no-runslow', 'a.test', '--stage', 'prod', '--max-rows=4'], {
      config,
      env,
      cli: true,
    });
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
