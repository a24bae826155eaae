// When and where reports are written: as a reporter, in runs that end early, and for shards.
const fs = require('node:fs');
const path = require('node:path');
const { readReport } = require('../../dist/reports/stored');
const { readJUnit } = require('../support/junit');
const { run, scratch } = require('../support/project');

const PASSING = `test('passes', () => log('ran'));`;
const REPORTER = 'fixture-preset/reporter';

async function runIn(folder, files, args, { config, ...options } = {}) {
  const result = await run(files, args, {
    cli: true,
    folder,
    config: { transform: {}, ...config },
    ...options,
  });
  const read = (name = 'r.json') => readReport(path.join(folder, name));
  return { ...result, read, folder };
}
const outcomesOf = ({ files }) =>
  files.flatMap(({ cases }) => cases.map(({ name, outcome }) => `${name}: ${outcome}`));

describe('two projects, of which one is plain Jest', () => {
  const FILES = { 'a.test.js': `test('known', mark.xfail, () => { throw 1; });`, 'b.spec.js': PASSING };
  const projects = [
    { displayName: 'ours', preset: 'fixture-preset', transform: {}, testMatch: ['**/*.test.js'] },
    { displayName: 'plain', transform: {}, testMatch: ['**/*.spec.js'] },
  ];

  test('the reporter has the files of both, under plain jest', async () => {
    const reporters = [[REPORTER, { json: '<rootDir>/deep/r.json' }]];
    const { read } = await runIn(scratch(), FILES, ['-i'], { cli: false, config: { projects, reporters } });
    const report = read('deep/r.json');
    expect([report.complete, report.files.map(({ project }) => project), outcomesOf(report)]).toEqual([
      true,
      ['ours', 'plain'],
      ['known: xfailed', 'passes: passed'],
    ]);
  });

  test('Ctrl+C in the plain one does not leave the report of an earlier run', async () => {
    const files = {
      ...FILES,
      'b.spec.js': `test('stops', async () => { process.kill(process.pid, 'SIGINT'); await sleep(30000); }, 60000);`,
      'r.json': 'earlier',
    };
    const config = { projects, reporters: [[REPORTER, { json: 'r.json' }]] };
    expect((await runIn(scratch(), files, ['-i'], { cli: false, config })).read().complete).toBe(false);
  });

  test('the flags name the project that they cannot reach', async () => {
    const { stderr } = await runIn(scratch(), FILES, ['-i', '--json-report', 'r.json'], {
      config: { projects },
    });
    expect(stderr).toContain('did not reach "plain"');
  });
});

describe('the errors of wide fixtures in two projects', () => {
  const projects = ['one', 'two'].map((name) => ({
    displayName: name,
    preset: 'fixture-preset',
    transform: {},
    globals: { name },
    testMatch: [`**/${name}.test.js`],
  }));
  const FILES = {
    'conftest.js': `for (const scope of ['worker', 'session']) {
        fixture(scope + 'Stray', { scope }, () => void Promise.reject(new Error('uncaught in ' + globalThis.name)));
        fixture(scope + 'Down', { scope }, function* () { yield; throw new Error('alike'); });
      }`,
    'one.test.js': `test('t', ({ workerStray, sessionStray, workerDown, sessionDown }) => {});`,
    'two.test.js': `test('t', ({ workerStray, sessionStray, workerDown, sessionDown }) => {});`,
  };
  let projectsOf;

  beforeAll(async () => {
    const { read } = await runIn(scratch(), FILES, ['-w2', '--json-report', 'r.json'], {
      config: { projects },
    });
    projectsOf = (text) =>
      read().errors.flatMap(({ message, project }) => (message.includes(text) ? project : []));
  });

  test.each(['one', 'two'])('an uncaught one names its project, %s', (name) =>
    expect(projectsOf(`uncaught in ${name}`)).toEqual([name, name]),
  );

  test('those that read alike are listed for each project', () =>
    expect(projectsOf('alike').sort()).toEqual(['one', 'one', 'two', 'two']));
});

describe('a run that ends early', () => {
  // Jest runs the larger file first.
  const threeFiles = (second) => ({
    'a.test.js': `${PASSING}${' '.repeat(900)}`,
    'b.test.js': `${second}${' '.repeat(300)}`,
    'c.test.js': `test('late', () => {});`,
  });
  const SIGNAL = `fixture('db', () => 1);
    test('stops', async ({ db }) => { process.kill(process.pid, 'SIGINT'); await sleep(30000); }, 60000);`;

  test('--bail leaves a whole report of what ran', async () => {
    const files = threeFiles(`test('fails', () => { throw 1; });`);
    const report = (await runIn(scratch(), files, ['-i', '--bail', '--json=r.json'])).read();
    expect([report.complete, outcomesOf(report)]).toEqual([false, ['passes: passed', 'fails: failed']]);
  });

  test('Ctrl+C leaves one that does not read as a pass', async () => {
    const config = { reporters: [[REPORTER, { json: 'r.json', junit: 'r.xml' }]] };
    const { read, folder, signal } = await runIn(scratch(), threeFiles(SIGNAL), ['-i'], {
      cli: false,
      config,
    });
    expect([signal, read().complete, outcomesOf(read())]).toEqual(['SIGINT', false, ['passes: passed']]);
    expect(readJUnit(path.join(folder, 'r.xml')).errors).toBe(1);
  });

  test('Ctrl+C leaves one though no fixture has been set up', async () => {
    const files = threeFiles(SIGNAL.replace('{ db }', ''));
    const { read, signal } = await runIn(scratch(), files, ['-i', '--json-report', 'r.json']);
    expect([signal, read().complete, outcomesOf(read())]).toEqual(['SIGINT', false, ['passes: passed']]);
  });

  test('a test that ends the process leaves one', async () => {
    const files = threeFiles(`test('exits', () => process.exit(0));`);
    expect((await runIn(scratch(), files, ['-i', '--json-report', 'r.json'])).read().complete).toBe(false);
  });
});

describe('a run that Jest fails outside the tests', () => {
  const FILES = {
    'a.test.js': `test('passes', () => void require('./source'));`,
    'source.js': 'exports.uncalled = () => 1;',
    'broken.js': `module.exports = () => { throw new Error('broken'); };`,
  };
  const threshold = {
    collectCoverage: true,
    coverageProvider: 'v8',
    coverageThreshold: { global: { functions: 100 } },
  };

  test.each([
    [
      'a coverage threshold',
      { ...threshold, reporters: [[REPORTER, { json: 'r.json' }]] },
      'no test in this report failed',
    ],
    ['globalTeardown', { globalTeardown: './broken.js' }, 'no test in this report failed'],
    ['globalSetup', { globalSetup: './broken.js' }, 'before any test'],
  ])('by %s has an error in its report', async (_cause, config, text) => {
    const cli = !config.reporters;
    const { exitCode, read } = await runIn(scratch(), FILES, cli ? ['-i', '--json=r.json'] : ['-i'], {
      cli,
      config,
    });
    expect([exitCode, read().errors]).toEqual([1, [{ message: expect.stringContaining(text) }]]);
  });
});

describe('a path that cannot be written', () => {
  test('stops the command before any test', async () => {
    const { exitCode, stderr, log } = await runIn(scratch(), PASSING, ['--html', 'a.test.js/r.html']);
    expect([exitCode, log, stderr]).toEqual([
      1,
      [],
      expect.stringMatching(/cannot be written to .*r.html \(from --html\)/),
    ]);
  });

  test('stops plain jest before any test', async () => {
    const config = { reporters: [[REPORTER, { junit: '.' }]] };
    const { exitCode, stderr, log } = await runIn(scratch(), PASSING, [], { cli: false, config });
    expect([exitCode, log, stderr]).toEqual([1, [], expect.stringContaining('it is a folder')]);
  });

  test('fails a passing run if it is lost meanwhile, and the other reports are written', async () => {
    const source = `test('takes its place', () => void require('fs').mkdirSync('r.xml'));`;
    const { exitCode, stderr, read } = await runIn(scratch(), source, [
      '-i',
      '--junit',
      'r.xml',
      '--json=r.json',
    ]);
    expect([exitCode, read().totals.passed, stderr]).toEqual([
      1,
      1,
      expect.stringMatching(/could not be written to .*r.xml/),
    ]);
  });
});

describe('shards', () => {
  const FILES = { 'a.test.js': `test('a', () => {});`, 'b.test.js': `test('b', () => { throw 1; });` };
  let folder;
  const merge = (...args) => runIn(folder, FILES, ['--merge-reports', ...args]);

  beforeAll(async () => {
    folder = scratch();
    for (const shard of ['1/3', '2/3', '3/3'])
      await runIn(folder, FILES, [
        '-i',
        '--passWithNoTests',
        '--shard',
        shard,
        '--json-report',
        's{shard}.json',
      ]);
  });

  test('one without files writes its report too', () => {
    expect(readReport(path.join(folder, 's3.json'))).toMatchObject({
      complete: true,
      shards: { indexes: [3], count: 3 },
      files: [],
    });
  });

  test('--merge-reports joins them', async () => {
    const { exitCode, read } = await merge(
      's3.json',
      's2.json',
      's1.json',
      '--json',
      'r.json',
      '--html',
      'r.html',
    );
    expect([exitCode, read().complete, outcomesOf(read())]).toEqual([0, true, ['a: passed', 'b: failed']]);
    expect(fs.readFileSync(path.join(folder, 'r.html'), 'utf8')).toContain(
      '<title>Test report: 1 failed, 1 passed',
    );
  });

  test('a missing one fails the merge', async () => {
    const { exitCode, stderr } = await merge('s1.json', 's3.json', '--html', 'part.html');
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('shard 2/3 is missing')]);
  });
});
