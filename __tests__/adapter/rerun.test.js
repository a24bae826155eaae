const fs = require('node:fs');
const path = require('node:path');
const { run, scratch, settings } = require('../support/project');

const FILES = {
  'a.test.js': `log('load a');
    const check = (name) => { log(name); if (process.env.BROKEN?.split(',').includes(name)) throw new Error(name); };
    test('first', () => check('first'));
    test('row', mark.parametrize('n', [1, 2]), ({ n }) => check('row ' + n));
    test('needed', () => check('needed'));
    test('last', mark.depends('needed'), () => check('last'));`,
  'b.test.js': `log('load b'); test('other', () => log('other'));`,
};

// Each step goes on from the record that the steps before it have left.
describe('the record of failures', () => {
  const steps = {};

  beforeAll(async () => {
    const [folder, cache] = [scratch(), scratch()];
    const step = (args, BROKEN, cli = true) =>
      run(FILES, ['-i', `--cacheDirectory=${cache}`, ...args], {
        cli,
        folder,
        env: { BROKEN },
        config: { transform: {} },
      });
    await step([], 'row 2,last', false);
    steps.failedFirst = await step(['--ff'], 'row 2,last');
    await step(['-t', 'first'], '');
    steps.lastFailed = await step(['--lf'], 'row 2');
    steps.narrower = await step(['--last-failed'], 'row 2');
    const records = path.join(
      cache,
      fs.readdirSync(cache).find((name) => name.includes('failures')),
    );
    for (const name of fs.readdirSync(records)) fs.writeFileSync(path.join(records, name), '{"names": [');
    steps.unreadable = await step(['--lf'], '');
  });

  test('--failed-first runs what failed under plain jest, with what it depends on, then the rest', () => {
    expect(steps.failedFirst.log).toEqual([
      'load a',
      'row 2',
      'needed',
      'last',
      'first',
      'row 1',
      'load b',
      'other',
    ]);
  });

  test('--last-failed runs only those cases, though a run between left them out, and loads no other file', () => {
    expect(steps.lastFailed.log).toEqual(['load a', 'row 2', 'needed', 'last']);
  });

  test('a case that has passed leaves it', () => {
    expect(steps.narrower.log).toEqual(['load a', 'row 2']);
  });

  test('one that cannot be read counts as empty, so everything runs', () => {
    expect(steps.unreadable).toPass(6);
    expect(steps.unreadable.stderr).toContain('No failure is recorded');
  });
});

/** Gives a function that runs the files, each time with the record that the time before has left. */
function inOneProject(files) {
  const [folder, cache] = [scratch(), scratch()];
  return (...args) =>
    run(files, ['-i', `--cacheDirectory=${cache}`, ...args], {
      cli: true,
      folder,
      config: { transform: {} },
    });
}

test('--last-failed runs a failed case whose name has changed, beside one whose name has not', async () => {
  const source = `for (const name of ['fixed', 'in ' + process.pid]) test(name, () => { throw new Error(name); });`;
  const step = inOneProject(source);
  await step();
  expect((await step('--lf')).failed).toBe(2);
});

test('a file that failed outside its cases stays in the record when a filter leaves some of them out', async () => {
  const files = {
    ...FILES,
    'a.test.js': `describe('block', () => { afterAll(() => { throw new Error('late'); }); test('inside', () => {}); });
      test('outside', () => {});`,
  };
  const step = inOneProject(files);
  await step();
  await step('--lf', '-t', 'outside');
  expect((await step('--lf')).ran).toEqual(['block inside', 'outside']);
});

describe('a failed step of an incremental block that is then skipped', () => {
  const source = `const isFirstRun = !require('fs').existsSync(__dirname + '/ran');
    require('fs').writeFileSync(__dirname + '/ran', '');
    const fail = () => { throw new Error('no'); };`;

  test('leaves the record if it skips itself', async () => {
    const step = inOneProject(`${source}
      test('step', mark.incremental, () => (isFirstRun ? fail() : api().skip('later')));`);
    await step();
    await step();
    expect((await step('--lf')).stderr).toContain('No failure is recorded');
  });

  test('stays in it if the step before it failed', async () => {
    const step = inOneProject(`${source} mark.all(mark.incremental);
      test('first', () => void (process.argv.includes('--no-color') && fail())); test('second', fail);`);
    await step();
    await step('--no-color');
    expect((await step('--lf')).ran).toEqual(['first', 'second']);
  });
});

describe('--last-failed where the settings deselect every failure', () => {
  const steps = {};

  beforeAll(async () => {
    const step = inOneProject({
      'package.json': {
        jest: { preset: 'fixture-preset', transform: {}, ...settings({ marks: 'not slow' }) },
      },
      'a.test.js': `test('broken', mark.slow, () => { throw new Error('no'); }); test('sound', () => {});`,
    });
    await step('-m', 'slow');
    steps.plain = await step('--lf');
    steps.allowed = await step('--lf', '--passWithNoTests');
    steps.selected = await step('--lf', '-m', 'slow');
  });

  test('fails the run, and says why', () =>
    expect([steps.plain.exitCode, steps.plain.stderr]).toEqual([
      1,
      expect.stringContaining('selects nothing'),
    ]));

  test('only warns with --passWithNoTests', () =>
    expect([steps.allowed.exitCode, steps.allowed.stderr]).toEqual([
      0,
      expect.stringContaining('selects nothing'),
    ]));

  test('leaves the record as it was', () => expect(steps.selected.ran).toEqual(['broken']));
});

describe.each(['worker', 'session'])('an error of one variant of a %s fixture', (scope) => {
  const conftest = `const fail = (kind) => { if (kind === 'bad') throw new Error('rows left'); };
    fixture('kind', { scope: '${scope}', params: ['good'] }, ({ request }) => request.param);
    fixture('built', { scope: '${scope}' }, function* ({ kind }) { yield; fail(kind); });
    fixture('stray', { scope: '${scope}' }, ({ kind }) => void (async () => fail(kind))());
    fixture('tuned', { scope: '${scope}', defaults: { kind: '' } }, function* ({ request }) { yield; fail(request.options.kind); });`;
  const byParameter = (name) => (kind) =>
    `test('${kind}', mark.parametrize('kind', ['${kind}'], { indirect: true }), ({ ${name} }) => {});`;
  const byOption = (kind) => `test('${kind}', mark.tuned({ kind: '${kind}' }), ({ tuned }) => {});`;
  const project = (source, others) =>
    inOneProject({
      'conftest.js': conftest,
      'bad.test.js': `${source('bad')} // The larger file runs first, and so is not the fixture's latest user.`,
      ...Object.fromEntries(others.map((kind) => [`${kind}.test.js`, source(kind)])),
    });

  test.each([
    ['in the teardown, by the parameter of a dependency', byParameter('built')],
    ['in the teardown, by its options', byOption],
    ['that nothing catches', byParameter('stray')],
  ])('%s, fails the file that used that variant', async (_, source) => {
    const { stderr } = await project(source, ['good'])();
    expect(stderr.match(/FAIL .*/g)[0]).toContain('bad.test.js');
  });

  test('makes --last-failed run that file, however many variants came after it', async () => {
    const step = project(byOption, [...'abcdefghij']);
    await step();
    expect((await step('--lf')).names).toEqual(['bad']);
  });
});

test('--repeat makes that many attempts', async () => {
  const { log } = await run(`test('t', ({ request }) => log(request.node.attempt));`, ['--repeat', '3'], {
    cli: true,
    config: { transform: {} },
  });
  expect(log).toEqual(['1', '2', '3']);
});

describe("a project's option with the name of one of these flags", () => {
  const options = { cli: true, config: { transform: {} } };

  test('keeps its meaning', async () => {
    const files = {
      'conftest.js': `exports.given = [api().option('repeat', { default: 1 }), api().option('html', { default: false })];`,
      'a.test.js': `test('t', () => log(require('./conftest').given));`,
    };
    expect((await run(files, ['--html', '--repeat', '3'], options)).log).toEqual(['3,true']);
  });

  test('keeps it if a dependency declares it, under another name for option()', async () => {
    const files = {
      'package.json': { devDependencies: { shared: '*' }, jest: { preset: 'fixture-preset', transform: {} } },
      'node_modules/shared/package.json': { peerDependencies: { 'fixture-preset': '*' } },
      'node_modules/shared/index.js': `const { option: flag } = require('fixture-preset'); module.exports = flag('repeat', { default: 1 });`,
      'conftest.js': `exports.given = require('shared');`,
      'a.test.js': `test('t', () => log(require('./conftest').given));`,
    };
    expect((await run(files, ['--repeat', '3'], options)).log).toEqual(['3']);
  });

  test('is refused, not dropped, if its name is not in the source', async () => {
    const source = `api().option('rep' + 'eat', { default: 1 }); test('t', () => {});`;
    const { exitCode, stderr } = await run(source, ['--repeat', '3'], options);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('set FIXTURE_OPTION_REPEAT')]);
  });
});

test("without isolation, a module's late error has the file that started it run again", async () => {
  const [folder, cache] = [scratch(), scratch()];
  const files = {
    'late.js': `module.exports = () => setTimeout(() => { throw new Error('late'); }, 100);`,
    // Jest starts with the larger file.
    'starter.test.js': `test('starts', () => void require('./late')()); // ${'.'.repeat(500)}`,
    'waiter.test.js': `test('waits', () => sleep(500));`,
  };
  const step = (args) =>
    run(files, ['-i', `--cacheDirectory=${cache}`, ...args], {
      cli: true,
      folder,
      isolate: false,
      config: { transform: {} },
    });
  expect((await step([])).output).toContain('Error: late');
  expect((await step(['--lf'])).ran).toEqual(['starts']);
});
