const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { writeProject } = require('../../dist/testing/project-folder');
const { copies, expectNothingLeft } = require('../support/processes');
const { scratch, settings } = require('../support/project');
const { describeSequences, noting, runShared } = require('../support/sequences');

const EMPTY = `test('t', () => {});`;
const ENVIRONMENT = `module.exports = class extends require('jest-environment-node').default {
  async setup() { await super.setup(); log('environment up'); }
  async teardown() { log('environment down'); await super.teardown(); }
};`;
const RESOURCE = `fixture('resource', { scope: 'worker' }, function* () { log('pid ' + process.pid); yield 1; log('resource down'); });`;
const WITH_ENVIRONMENT = { config: { testEnvironment: '<rootDir>/environment.js' } };
const occurrences = (text, part) => text.split(part).length - 1;

describe('a worker fixture', () => {
  const POOL = `class PoolError extends Error {} module.exports = { PoolError, opened: 0 };`;
  const CONFTEST = `const pool = require('./pool');
    fixture('pool', { scope: 'worker' }, function* () {
      note('up');
      pool.opened++;
      yield { error: new pool.PoolError(), since: new Date(), twice: (n) => n * 2 };
    });`;
  const USER = `const { PoolError } = require('./pool');
    test('t', ({ pool }) => {
      expect(pool).toMatchObject({ error: expect.any(PoolError), since: expect.any(Date) });
      expect(require('./pool').opened).toBe(1);
    });`;
  const ISOLATED = `/** @isolate */ test('t', ({ pool }) => expect([pool.twice(2), require('./pool').opened]).toEqual([4, 0]));`;

  describeSequences({
    'is one instance for files with @isolate too, though such a file asks first': noting(
      {
        'pool.js': POOL,
        'conftest.js': CONFTEST,
        'a.test.js': ISOLATED,
        'b.test.js': USER,
        'c.test.js': ISOLATED,
      },
      ['up'],
    ),
    'has the classes and the module state of the tests': noting(
      { 'pool.js': POOL, 'conftest.js': CONFTEST, 'a.test.js': USER, 'b.test.js': USER },
      ['up'],
    ),
    'works from a conftest that mocks a module': [
      {
        'pool.js': POOL,
        'conftest.js': `jest.mock('./pool', () => 'mocked'); fixture('pool', { scope: 'worker' }, () => require('./pool'));`,
        'a.test.js': `test('t', ({ pool }) => expect(pool).toBe('mocked'));`,
      },
    ],
    'is shared from an extended test': noting(
      {
        'base.js': `exports.test = api().test.extend('day', { scope: 'worker' }, () => { note('up'); return new Date(); });`,
        ...copies(2, `require('./base').test('t', ({ day }) => expect(day).toBeInstanceOf(Date));`),
      },
      ['up'],
    ),
    'has one instance for each parameter, and gets the parameter itself': noting(
      {
        'kinds.js': `module.exports = [class One {}, class Two {}].map((Kind) => new Kind());`,
        'conftest.js': `fixture('kind', { scope: 'worker', params: require('./kinds') }, ({ request }) => {
          note(request.param.constructor.name);
          return request.param;
        });`,
        'a.test.js': `test('t', ({ kind }) => expect(require('./kinds')).toContain(kind));`,
      },
      ['One', 'Two'],
    ),
    'does not count its assertions for the test that asked first': [
      {
        'conftest.js': `fixture('checked', { scope: 'worker' }, async () => { await sleep(1); expect(1).toBe(1); });`,
        'a.test.js': `test('t', async ({ request }) => { expect.assertions(1); await request.get('checked'); expect(2).toBe(2); });`,
      },
    ],
    'keeps its spies from file to file': [
      {
        'clock.js': `exports.now = () => 'real';`,
        'conftest.js': `fixture('frozen', { scope: 'worker' }, () => jest.spyOn(require('./clock'), 'now').mockReturnValue('fake'));`,
        ...copies(2, `test('t', ({ frozen }) => expect(require('./clock').now()).toBe('fake'));`),
      },
    ],
    'keeps its spies after a file that restores all mocks, and ends them with itself': noting(
      {
        'clock.js': `exports.now = () => 'real';`,
        'conftest.js': `fixture('frozen', { scope: 'worker' }, ({ request }) => {
          if (request.param) jest.spyOn(require('./clock'), 'now').mockReturnValue('fake');
        });`,
        ...Object.fromEntries(
          [true, true, false, false].map((isOn, at) => [
            `f${at}.test.js`,
            `test('t', mark.parametrize('frozen', [${isOn}], { indirect: true }), ({ frozen }) => {
              note(require('./clock').now());
              jest.restoreAllMocks();
            });`,
          ]),
        ),
      },
      ['fake', 'fake', expect.any(String), 'real'],
    ),
    'keeps its changes to the console, and its equality testers': noting(
      {
        'conftest.js': `fixture('heard', { scope: 'worker' }, ({ monkeypatch }) => {
          const lines = [];
          monkeypatch.set(console, 'debug', (line) => lines.push(line));
          jest.spyOn(console, 'info').mockImplementation((line) => lines.push(line));
          expect.addEqualityTesters([(a, b) => (a === 'colour' && b === 'color') || undefined]);
          return lines;
        });`,
        ...copies(
          2,
          `test('t', ({ heard }) => { console.debug(1); console.info(2); note(heard); expect('colour').toEqual('color'); });`,
        ),
      },
      ['1,2', '1,2,1,2'],
    ),
    'is told what to do if a helper uses the module registry for it': noting(
      {
        'helper.js': `module.exports = () => { try { jest.isolateModules(() => {}); } catch (error) { note(error.message); } };`,
        'conftest.js': `fixture('fresh', { scope: 'worker' }, () => require('./helper')());`,
        'a.test.js': `/** @isolate */ test('t', ({ fresh }) => {});`,
      },
      [expect.stringContaining("Write the call in the fixture's conftest")],
    ),
    'is named in a warning if a file mocks a module that it has': [
      {
        'mail.js': `exports.send = () => 'real';`,
        'conftest.js': `const mail = require('./mail');\nfixture('mailer', { scope: 'worker' }, () => mail.send());`,
        'a.test.js': `jest.mock('./mail'); test('t', ({ mailer }) => {});`,
      },
      ({ stderr }) => expect(stderr).toMatch(/mocks \S+mail\.js, but the worker fixture "mailer"/),
    ],
    'can load a module and log in its teardown': [
      {
        'late.js': `module.exports = 'loaded in a teardown';`,
        'conftest.js': `fixture('tidy', { scope: 'worker' }, function* () { yield; console.log(require('./late')); });`,
        'a.test.js': `test('t', ({ tidy }) => {});`,
      },
      ({ whole }) =>
        expect([whole.exitCode, whole.stderr]).toEqual([0, expect.stringContaining('loaded in a teardown')]),
    ],
    // Last, since they hold for all later files.
    'keeps its fake timers': noting(
      {
        'conftest.js': `fixture('epoch', { scope: 'worker' }, () => void jest.useFakeTimers({ now: 3 }));`,
        ...copies(2, `test('t', ({ epoch }) => note(Date.now()));`),
      },
      ['3', '3'],
    ),
  });
});

describe('what a file leaves running', () => {
  // The second file lets the first one's timer go off, inside a test that would hide any failure.
  const leaving = (
    late,
    next = `test.failing('t', async () => { await release(); throw new Error('expected'); });`,
    first = '',
  ) => ({
    'a.test.js': `${first} test('t', () => {
      let isReleased = false;
      const timer = setInterval(() => { if (isReleased) { clearInterval(timer); setImmediate(isReleased); ${late}; } }, 1);
      globalThis.release = () => new Promise((resolve) => (isReleased = resolve));
    });`,
    'b.test.js': next,
  });
  const reported = (late, text, next) => [
    leaving(late, next),
    ({ whole, folder }) => {
      const messages = whole.report.testResults.filter(({ message }) =>
        message.includes(`${folder}/a.test.js, which had`),
      );
      expect(messages).toEqual([
        expect.objectContaining({ status: 'failed', message: expect.stringContaining(text) }),
      ]);
      expect(
        whole.tests.filter(({ file, status }) => file.startsWith(folder) && status !== 'passed'),
      ).toEqual([]);
    },
  ];

  describeSequences(
    {
      'fails the run with an uncaught error, and no test of a later file': reported(
        `throw new Error('late')`,
        'late',
      ),
      'fails it with an unhandled rejection': reported(`Promise.reject(new Error('rejected'))`, 'rejected'),
      'fails it with a late assertion': reported(`expect('tardy').toBe(1)`, 'tardy'),
      "cannot write into a later file's snapshots": reported(
        `expect(1).toMatchSnapshot()`,
        'A snapshot was taken',
      ),
      ...Object.fromEntries(
        Object.entries({
          'jest.useFakeTimers': [
            `({ now: 0, doNotFake: ['setImmediate'] })`,
            `expect(Date.now()).not.toBe(0)`,
          ],
          'jest.spyOn': [`(Math, 'cosh').mockReturnValue(0)`, `expect(Math.cosh(0)).toBe(1)`],
          'expect.addEqualityTesters': [`([() => true])`, `expect(1).not.toEqual(2)`],
        }).map(([call, [rest, check]]) => [
          `cannot call ${call} for a later file`,
          reported(
            call + rest,
            `${call}() was called`,
            `test('t', async () => { await release(); ${check}; });`,
          ),
        ]),
      ),
      'cannot declare a hook for a later file': reported(
        `afterEach(() => {})`,
        'A test or hook was declared',
        `test('t', () => release());`,
      ),
      "cannot move a later file's clock": reported(
        `jest.advanceTimersByTime(5)`,
        'jest.advanceTimersByTime() was called',
        `test('t', async () => {
          jest.useFakeTimers({ now: 0, doNotFake: ['setImmediate', 'clearInterval'] });
          await release();
          expect(Date.now()).toBe(0);
        });`,
      ),
      "does not undo a later file's spies and fake timers": [
        leaving(
          `old.mockRestore(); jest.clearAllMocks(); jest.restoreAllMocks(); jest.useRealTimers()`,
          `test('t', async () => {
            jest.useFakeTimers({ now: 0, doNotFake: ['setImmediate', 'clearInterval'] });
            jest.spyOn(Math, 'acosh')(1);
            await release();
            expect([Date.now(), Math.acosh.mock.calls]).toEqual([0, [[1]]]);
          });`,
          `const old = jest.spyOn(Math, 'acosh');`,
        ),
      ],
      'does not give a later file the settings of a module that it imports': [
        {
          'tools.js': `jest.spyOn(Math, 'asinh').mockReturnValue(7);`,
          ...leaving(
            `require('./tools')`,
            `test('t', async () => { await release(); expect(Math.asinh(0)).toBe(0); });`,
            `require('./tools');`,
          ),
        },
      ],
      'fails it with a spy that cannot be restored, and the others are restored': [
        {
          'a.test.js': `const frozen = { f() {} };
            jest.spyOn(frozen, 'f'); jest.spyOn(Math, 'sinh'); Object.freeze(frozen); ${EMPTY}`,
          'b.test.js': `test('t', () => note(jest.isMockFunction(Math.sinh)));`,
        },
        ({ notes, stderr, folder }) => {
          expect(notes).toEqual(['false']);
          expect(stderr).toContain(`A spy could not be restored after ${folder}/a.test.js`);
          expect(stderr).not.toContain(`A spy could not be restored after ${folder}/b.test.js`);
        },
      ],
      'is heard during a file that runs isolated': [
        {
          'a.test.js': `test('t', () => {
            const fs = require('fs'), [go, gone] = ['go', 'gone'].map((name) => __dirname + '/' + name);
            const timer = setInterval(() => {
              if (fs.existsSync(go)) { clearInterval(timer); fs.writeFileSync(gone, ''); throw new Error('meanwhile'); }
            }, 1);
          });`,
          'b.test.js': `/** @isolate */ test('t', async () => {
            require('fs').writeFileSync(__dirname + '/go', '');
            while (!require('fs').existsSync(__dirname + '/gone')) await sleep(1);
          });`,
        },
        reported('', 'meanwhile')[1],
      ],
    },
    { args: ['-i', '--ci=false'] },
  );
});

describe('the shared sandbox', () => {
  const PROJECT = { 'environment.js': ENVIRONMENT, 'conftest.js': RESOURCE };
  const count = (log, line) => log.filter((each) => each.startsWith(line)).length;

  test.each([
    ['child processes', ['-w2']],
    ['threads', ['-w2', '--workerThreads']],
  ])('is made once in each of the %s, and torn down', async (_, args) => {
    const files = copies(6, `test('t', ({ resource }) => log('worker ' + process.env.JEST_WORKER_ID));`);
    const config = { ...WITH_ENVIRONMENT.config, workerGracefulExitTimeout: 60_000 };
    const result = await runShared({ ...PROJECT, ...files }, args, { config });
    expect(result).toPass(6);
    const workers = new Set(result.log.filter((line) => line.startsWith('worker'))).size;
    const lines = ['environment up', 'pid', 'resource down', 'environment down'];
    expect(lines.map((line) => count(result.log, line))).toEqual(lines.map(() => workers));
    await expectNothingLeft(result);
  });

  test.each([
    ['--bail', ['--bail'], `throw new Error('no');`, { exitCode: 1 }],
    ['a signal', [], `process.kill(process.pid, 'SIGTERM'); await sleep(60_000);`, { signal: 'SIGTERM' }],
  ])('goes down after its worker fixtures on %s', async (_, args, body, ending) => {
    const files = {
      'a.test.js': `test('t', async ({ resource }) => { ${body} });`,
      'b.test.js': `log('b');`,
    };
    const result = await runShared({ ...PROJECT, ...files }, ['-i', ...args], WITH_ENVIRONMENT);
    expect(result).toMatchObject(ending);
    expect(result.log).toEqual([
      'environment up',
      expect.stringMatching(/^pid/),
      'resource down',
      'environment down',
    ]);
  });

  test('goes down with its fixtures in a worker that nears its memory limit', async () => {
    const files = copies(2, `test('t', ({ resource }) => {});`);
    const result = await runShared(
      { ...PROJECT, ...files },
      ['-w1', '--workerIdleMemoryLimit=2MB'],
      WITH_ENVIRONMENT,
    );
    expect(result).toPass(2);
    const life = ['environment up', expect.stringMatching(/^pid/), 'resource down', 'environment down'];
    expect(result.log).toEqual([...life, ...life]);
  });

  test('fails the run if its environment throws in teardown', async () => {
    const environment = ENVIRONMENT.replace("log('environment down')", "throw new Error('stuck')");
    const result = await runShared(
      { 'environment.js': environment, 'a.test.js': EMPTY },
      ['-i'],
      WITH_ENVIRONMENT,
    );
    expect([result.exitCode, result.passed]).toEqual([1, 1]);
    expect(result.stderr).toMatch(/teardown of the test environment.*\s+(Error: )?stuck/);
  });

  test("gives a file the project's kind of fake timers, after one that chose the other", async () => {
    const files = {
      'a.test.js': `jest.useRealTimers(); jest.useFakeTimers({ legacyFakeTimers: true }); ${EMPTY}`,
      'b.test.js': `test('t', () => { const late = jest.fn(); setTimeout(late, 5); jest.runAllTimers(); expect(late).toHaveBeenCalled(); });`,
    };
    expect(await runShared(files, ['-i'], { config: { fakeTimers: { enableGlobally: true } } })).toPass(2);
  });

  test('is new in each run of watch mode', async () => {
    const [folder, logFile] = [scratch(), path.join(scratch(), 'log')];
    const jest = { preset: 'fixture-preset', transform: {}, watchman: false, cacheDirectory: scratch() };
    const word = (text) =>
      `module.exports = () => '${text}' + (globalThis.calls = (globalThis.calls ?? 0) + 1) + ' ';`;
    writeProject(folder, {
      'package.json': JSON.stringify({ jest: { ...jest, ...settings({ isolate: false }) } }),
      'word.js': word('old'),
      ...copies(
        2,
        `test('t', () => require('fs').appendFileSync(${JSON.stringify(logFile)}, require('./word')()));`,
      ),
    });
    const child = spawn(process.execPath, [require.resolve('jest/bin/jest'), '--watchAll', '-i'], {
      cwd: folder,
    });
    const closed = once(child, 'close');
    let output = '';
    child.stderr.on('data', (chunk) => (output += chunk));
    const runs = async (amount) => {
      while (occurrences(output, 'Ran all test suites') < amount && child.exitCode === null) await sleep(50);
    };
    try {
      await runs(1);
      fs.writeFileSync(path.join(folder, 'word.js'), word('new'));
      await runs(2);
    } finally {
      child.kill();
      await closed;
    }
    expect(fs.readFileSync(logFile, 'utf8')).toMatch(/^old1 old2 new1 new2 /);
  });

  test('is the only one if the last run says that workers would not pay', async () => {
    const sequencer = `module.exports = class extends require('@jest/test-sequencer').default {
      sort(files) { return files.map((file) => Object.assign(file, { duration: 5 })); }
    };`;
    const files = copies(
      21,
      `test('t', ({ resource }) => log('in band: ' + process.argv[1].endsWith('jest.js')));`,
    );
    const result = await runShared({ ...PROJECT, ...files, 'sequencer.js': sequencer }, ['-w2']);
    expect(result).toPass(21);
    expect([count(result.log, 'in band: true'), count(result.log, 'resource down')]).toEqual([21, 1]);
  });

  test('is one for each project, under jsdom and withFixtures too', async () => {
    const project = (displayName, testEnvironment) =>
      JSON.stringify({
        displayName,
        testEnvironment,
        transform: {},
        testEnvironmentOptions: { fixturePreset: { isolate: false } },
      });
    const result = await runShared({
      'package.json': {},
      'jest.config.js': `module.exports = require('fixture-preset/config').withFixtures({
        projects: [${project('dom', 'jsdom')}, ${project('node', 'node')}] });`,
      'conftest.js': `fixture('place', { scope: 'worker' }, () => ({ name: typeof document, visits: 0 }));`,
      ...copies(2, `test('t', ({ place }) => log(place.name + ' ' + ++place.visits));`),
    });
    expect(result).toPass(4);
    expect(result.log.sort()).toEqual(['object 1', 'object 2', 'undefined 1', 'undefined 2']);
  });
});

describe('under jsdom', () => {
  const THROWING = `test('t', () => new Promise((resolve) => {
    setTimeout(() => { setTimeout(resolve); throw new Error('from a timer'); });
  }));`;

  describeSequences(
    {
      "a setup file's settings hold from the first file on": noting(
        copies(
          2,
          `let tries = 0; test('t', () => { if (!tries++) throw new Error('once'); note('retried'); });`,
        ),
        ['retried', 'retried'],
      ),
      "a library's clean-up empties the document for each file that imports it": [
        {
          'library.js': `afterEach(() => { document.body.innerHTML = ''; });
            exports.render = () => document.body.append(document.createElement('p'));`,
          ...copies(
            2,
            `const { render } = require('./library');
            test.each([1, 2])('t%d', () => { render(); expect(document.body.children).toHaveLength(1); });`,
          ),
        },
      ],
      "a file's listener for errors does not hide those of a later file": [
        {
          'a.test.js': `window.addEventListener('error', (event) => event.preventDefault()); ${THROWING}`,
          'b.test.js': THROWING,
        },
        ({ failures }) => expect(failures).toEqual({ 'b.test.js': expect.stringContaining('from a timer') }),
      ],
      ...Object.fromEntries(
        Object.entries({
          'added twice': `addEventListener('error', Boolean); addEventListener('error', Boolean);`,
          'removed and never added': `removeEventListener('error', Boolean); removeEventListener('error', Boolean); removeEventListener('error', Boolean);`,
        }).map(([how, source]) => [
          `nor does one that was ${how}`,
          [
            { 'a.test.js': source + EMPTY, 'b.test.js': THROWING },
            ({ failures }) =>
              expect(failures).toEqual({ 'b.test.js': expect.stringContaining('from a timer') }),
          ],
        ]),
      ),
      "a module's listener for errors holds for the files that import it, and for no other": [
        {
          'monitor.js': `window.addEventListener('error', (event) => event.preventDefault());`,
          'a.test.js': `require('./monitor'); ${THROWING}`,
          'b.test.js': THROWING,
          'c.test.js': `require('./monitor'); ${THROWING}`,
        },
        ({ failures }) => expect(failures).toEqual({ 'b.test.js': expect.stringContaining('from a timer') }),
      ],
      "a worker fixture's listener for errors holds for later files": [
        {
          'conftest.js': `fixture('monitor', { scope: 'worker' }, () => addEventListener('error', (event) => event.preventDefault()));`,
          'a.test.js': `test('t', ({ monitor }) => {});`,
          'b.test.js': THROWING,
        },
      ],
    },
    {
      config: { testEnvironment: 'jsdom', setupFiles: ['<rootDir>/before.js'] },
      files: { 'before.js': 'jest.retryTimes(1);' },
    },
  );
});

describe('coverage', () => {
  const FILES = {
    'sign.js': [
      'exports.sign = (n) => {',
      '  if (n > 0) {',
      "    return 'plus';",
      '  }',
      '  if (n < 0) {',
      "    return 'minus';",
      '  }',
      '  if (n === null) {',
      "    return 'none';",
      '  }',
      "  return 'zero';",
      '};',
      'exports.unused = () => {',
      '  return 0;',
      '};',
    ].join('\n'),
    'a.test.js': `test('t', () => void require('./sign').sign(1));`,
    'b.test.js': `/** @isolate */ test('t', () => void require('./sign').sign(1));`,
    'c.test.js': `test('t', () => void require('./sign').sign(-1));`,
    'd.test.js': `test('t', ({ late }) => {});`,
    'conftest.js': `fixture('late', { scope: 'worker' }, function* () { yield; require('./sign').sign(0); });`,
  };

  test.each(['babel', 'v8'])(
    'counts each line as often as it ran, with the %s provider',
    async (provider) => {
      const folder = scratch();
      const args = ['-i', '--coverage', `--coverageProvider=${provider}`, '--coverageReporters=lcovonly'];
      expect(await runShared(FILES, args, { folder })).toPass(4);
      const record = /SF:sign\.js[^]*?end_of_record/.exec(
        fs.readFileSync(path.join(folder, 'coverage/lcov.info'), 'utf8'),
      );
      const lines = Array.from(record[0].matchAll(/^DA:(\d+),(\d+)/gm), ([, line, hits]) => [
        line,
        Number(hits),
      ]);
      expect(Object.fromEntries(lines)).toMatchObject({ 2: 4, 3: 2, 6: 1, 9: 0, 11: 1, 14: 0 });
    },
  );
});

describe('what cannot share runs isolated, and the run says so once', () => {
  const FRESH = `test('t', () => { expect(globalThis.seen).toBeUndefined(); globalThis.seen = true; });`;

  test('a project with resetModules', async () => {
    const result = await runShared(copies(2, FRESH), ['-i'], { config: { resetModules: true } });
    expect(result).toPass(2);
    expect(occurrences(result.stderr, 'each file runs isolated, since "resetModules" is on')).toBe(1);
  });

  test('native ES modules', async () => {
    const result = await runShared({ 'a.test.mjs': FRESH, 'b.test.mjs': FRESH }, ['-i'], {
      config: { testMatch: ['**/*.test.mjs'] },
      env: { NODE_OPTIONS: '--experimental-vm-modules' },
    });
    expect(result).toPass(2);
    expect(
      occurrences(result.stderr, 'a.test.mjs and 1 more will run isolated, since native ES modules'),
    ).toBe(1);
  });

  test('a Jest that keeps mock functions in another way', async () => {
    const environment = `module.exports = class extends require('jest-environment-node').default {
      constructor(...args) { super(...args); this.moduleMocker._mockConfigRegistry = new Map(); }
    };`;
    const result = await runShared(
      { 'environment.js': environment, ...copies(2, FRESH) },
      ['-i'],
      WITH_ENVIRONMENT,
    );
    expect(result).toPass(2);
    expect(result.stderr.match(/each file ran isolated, since in Jest \d+\.\d+/g)).toHaveLength(1);
  });

  test('a project with another runner', async () => {
    const runner = `module.exports = class extends require('jest-runner').default {};`;
    const result = await runShared({ 'runner.js': runner, ...copies(2, FRESH) }, ['-i'], {
      config: { runner: '<rootDir>/runner.js' },
    });
    expect(result).toPass(2);
    expect(
      occurrences(result.stderr, 'each file runs isolated, since the project has another "runner"'),
    ).toBe(1);
  });
});
