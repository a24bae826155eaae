const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { writeProject } = require('../../dist/testing/project-folder');
const { PATIENT, copies, expectNothingLeft } = require('../support/processes');
const { run, scratch, settings } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const CONFTEST = `
  fixture('server', { scope: 'session' }, async function* () {
    log('pid ' + process.pid); log('up session');
    await sleep(100);
    const seen = [];
    yield { url: 'here', record: (name) => void seen.push(name) };
    log('down session after ' + seen.length);
  });
  fixture('pool', { scope: 'worker' }, async function* ({ server }) {
    log('pid ' + process.pid); log('up worker');
    yield new Set();
    await sleep(700);
    await server.record('worker');
    log('down worker');
  });`;
const TEST = `test('t', async ({ server, pool }) => { pool.add(__filename); log('size ' + pool.size); await server.record('test'); });`;
const only = (log, start) => log.filter((line) => line.startsWith(start));

test.each([
  ['two workers', ['-w2'], {}, [1, 2]],
  ['--runInBand', ['-i', '--detectOpenHandles'], {}, [1]],
  ['--workerThreads', ['-w2', '--workerThreads'], {}, [1, 2]],
  ['workers that are restarted for their memory', ['-w2'], { workerIdleMemoryLimit: '1MB' }, [6]],
])(
  'with %s, session is made once, worker once for each, and workers go down first',
  async (_, args, config, workers) => {
    const result = await run({ 'conftest.js': CONFTEST, ...copies(6, TEST) }, args, {
      config: { ...config, ...PATIENT },
    });
    const { log } = result;
    expect(result).toPass(6);
    const made = only(log, 'up worker').length;
    expect(workers).toContain(made);
    expect(only(log, 'size 1')).toHaveLength(made);
    expect(only(log, 'up session')).toHaveLength(1);
    expect(only(log, 'down')).toEqual([...Array(made).fill('down worker'), `down session after ${6 + made}`]);
    await expectNothingLeft(result);
  },
);

test('each shard has its own session', async () => {
  const { log } = await run({ 'conftest.js': CONFTEST, ...copies(4, TEST) }, ['-i', '--shard=2/2']);
  expect(only(log, 'down session')).toEqual(['down session after 3']);
});

test('projects share a session unless they load code differently, beside their own globalSetup and reporters', async () => {
  const project = (name, more) => ({ preset: 'fixture-preset', displayName: name, ...more });
  const projects = [
    project('a'),
    project('b', { testEnvironment: 'jsdom' }),
    project('c', settings({ options: { x: 1 } })),
  ];
  const result = await run(
    {
      'package.json': { jest: { projects, globalSetup: './setup.js' } },
      'setup.js': `module.exports = () => { process.env.FROM_SETUP = 'set'; };`,
      'conftest.js': `fixture('s', { scope: 'session' }, () => (log('up'), process.env.FROM_SETUP));`,
      'a.test.js': `test('t', ({ s }) => expect(s).toBe('set'));`,
    },
    ['-w2', '--reporters=summary'],
  );
  expect(result).toPass(3);
  expect(result.log).toEqual(['up', 'up']);
});

test('nothing starts if no selected test needs it', async () => {
  const listing = `test('other', () => log(require('fs').readdirSync(process.env.TMPDIR).length));`;
  const result = await run(
    { 'conftest.js': CONFTEST, ...copies(2, TEST + listing) },
    ['-w2', '-t', 'other'],
    { config: PATIENT },
  );
  expect(result.log).toEqual(['0', '0']);
});

test('the socket is in a folder that only its owner can enter', async () => {
  const source = `test('t', ({ server }) => {
    const fs = require('fs');
    const folder = process.env.TMPDIR + '/' + fs.readdirSync(process.env.TMPDIR)[0];
    expect([fs.statSync(folder).mode & 0o777, fs.statSync(folder + '/session').isSocket()]).toEqual([0o700, true]);
  });`;
  expect(await run({ 'conftest.js': CONFTEST, 'a.test.js': source })).toPass(1);
});

test("a worker's sandbox has TypeScript, aliases and late imports, and real timers", async () => {
  const source = `jest.useFakeTimers(); test('t', async ({ tools }) => {
    expect([tools.late('one').value, (await tools.later()).value]).toEqual([1, 2]);
    await tools.pause();
    expect(tools.stack()).toContain('conftest.ts:7:');
  });`;
  const result = await run(
    {
      'lib/one.ts': `export const value: number = 1;`,
      'lib/two.ts': `export const value: number = 2;`,
      'conftest.ts': `import { beforeEach, fixture } from 'fixture-preset';
        interface Unused { line: 2 }
        beforeEach(() => {});
        fixture('tools', { scope: 'worker' }, () => ({
          late: (name: string) => require('@/' + name), later: () => import('@/two'),
          pause: () => new Promise((resolve) => setTimeout(resolve, 5)),
          stack: () => new Error().stack,
        }));`,
      ...copies(3, source),
    },
    ['-i'],
    { config: { moduleNameMapper: { '^@/(.*)': '<rootDir>/lib/$1' } } },
  );
  expect(result).toPass(3);
});

const passes = (source, check) => gives(`test('t', ${source});`, { t: 'passed' }, check);
const failsWith = (source, text) =>
  gives(`test('t', ${source});`, { t: 'failed' }, ({ errorsOf }) => expect(errorsOf('t')).toMatch(text));

describe("a session fixture's", () => {
  const conftest = `class Live { port = 1; }
    const session = (name, fn) => fixture(name, { scope: 'session' }, fn);
    session('api', () => ({
      data: { list: [1], when: new Date(0), map: new Map([['a', 1n]]) }, echo(value) { return [value, this.data.list]; },
      fail() { throw Object.assign(new RangeError('too far'), { code: 'E_FAR' }); }, leak: () => new Live(),
      bytes: new Uint8Array([1, 2]), error: Object.assign(new Error('gone'), { code: 'ENOENT' }),
    }));
    session('factory', () => (n) => n + 1);
    session('live', () => new Live());
    session('port', async ({ live, request }) => live.port + (await request.get('factory'))(1));
    session('nested', () => ({ deep: { fn() {} } }));`;
  describeScenarios(
    run,
    {
      "data has the test's own types": passes(
        `({ api }) => expect(api.data).toStrictEqual({ list: [1], when: new Date(0), map: new Map([['a', 1n]]) })`,
      ),
      'data is frozen': passes(`({ api }) => {
        for (const change of [() => api.data.list.push(2), () => api.data.map.clear()]) expect(change).toThrow(TypeError);
      }`),
      'bytes have a buffer of their own': passes(
        `({ api }) => expect([...new Uint8Array(api.bytes.buffer)]).toEqual([1, 2])`,
      ),
      'data may hold an error': passes(
        `({ api }) => expect([api.error instanceof Error, api.error.code]).toEqual([true, 'ENOENT'])`,
      ),
      'methods are async calls': passes(
        `async ({ api }) => expect(await api.echo({ a: 1 })).toStrictEqual([{ a: 1 }, [1]])`,
      ),
      'value may be a function': passes(`async ({ factory }) => expect(await factory(1)).toBe(2)`),
      'calls take large arguments': passes(`async ({ api }) => {
        const big = Buffer.alloc(3e6, 1);
        expect((await api.echo(big))[0].equals(big)).toBe(true);
      }`),
      'calls refuse an argument that is not data': failsWith(
        `({ api }) => api.echo(() => {})`,
        'arguments[0] is a function',
      ),
      'calls refuse a result that is not data': failsWith(
        `({ api }) => api.leak()`,
        'result is an instance of Live',
      ),
      'errors keep their class, properties and stack': passes(`async ({ api }) => {
        const error = await api.fail().catch((thrown) => thrown);
        expect([error instanceof RangeError, error.message, error.code]).toEqual([true, 'too far', 'E_FAR']);
        expect(error.stack).toMatch(/conftest.js:5:[^]*test.js:2:/);
      }`),
      'dependencies are live values': passes(`({ port }) => expect(port).toBe(3)`),
      'live value is refused to a test, even one that is expected to fail': failsWith(
        `mark.xfail, ({ live }) => {}`,
        /live is an instance of Live[^]*scope "worker"/,
      ),
      'nested function is refused by its path': failsWith(
        `({ nested }) => {}`,
        'nested.deep.fn is a function',
      ),
    },
    { files: { 'conftest.js': conftest } },
  );
});

describe.each(['worker', 'session'])('a %s fixture', (scope) => {
  let result;
  const statusesOf = (start) =>
    result.tests.filter(({ name }) => name.startsWith(start)).map(({ status }) => status);

  beforeAll(async () => {
    result = await run(
      {
        'conftest.js': `
        const define = (name, options, fn) => fixture(name, { scope: '${scope}', ...options }, fn);
        class Red { static shade = 'red'; }
        define('auto', { autouse: true }, () => log('auto'));
        define('colour', { params: [Red, { shade: 'blue' }] }, ({ request }) => (log('colour'), request.param.shade));
        define('size', { defaults: { n: 1 } }, ({ request }) => request.options.n);
        define('twice', {}, ({ size }) => 2 * size);
        define('asks', {}, ({ request }) => request.get('size'));
        fixture('holder', { scope: 'module' }, ({ request }) => (log('holder'), request.get('asks')));
        define('ping', {}, async function* ({ request }) { yield; log('ping'); await request.get('pong').catch(() => {}); });
        define('pong', {}, async function* ({ request }) { yield; log('pong'); await request.get('ping').catch(() => {}); });
        define('absent', {}, () => api().skip('no service'));
        define('list', {}, ({ tmpPathFactory }) => (log('list'), [require('fs').existsSync(tmpPathFactory.mktemp())]));
        define('word', {}, () => 'root');`,
        'inner/conftest.js': `fixture('word', { scope: '${scope}' }, ({ word }) => word + ' inner');`,
        'inner/a.test.js': `test('override', ({ word, ping }) => expect(word).toBe('root inner'));`,
        ...copies(
          2,
          `test('params', ({ colour, request }) => expect(colour).toBe(request.node.id === 'Red' ? 'red' : 'blue'));
        test('options', mark.size({ n: 2 }), ({ size, twice, word }) => expect([size, twice, word]).toEqual([2, 4, 'root']));
        test('defaults', ({ size, twice }) => expect([size, twice]).toEqual([1, 2]));
        test('get with a mark', mark.size({ n: 3 }), ({ asks }) => expect(asks).toBe(1));
        test('get, first', ({ holder }) => expect(holder).toBe(1));
        test('get, again', ({ holder }) => expect(holder).toBe(1));
        test('skip', ({ absent }) => {});
        test('rows', mark.parametrize('v', ({ list }) => list), ({ v }) => expect(v).toBe(true));`,
        ),
      },
      ['-i'],
      { config: { transform: {} } },
    );
  });

  test('may be autouse', () => expect(only(result.log, 'auto')).toHaveLength(1));

  test('may have params, which need not be data', () => {
    expect(statusesOf('params')).toEqual(Array(4).fill('passed'));
    expect(only(result.log, 'colour')).toHaveLength(scope === 'worker' ? 4 : 2);
  });

  test("follows each test's options, and so do its dependants", () =>
    expect([...statusesOf('options'), ...statusesOf('defaults')]).toEqual(Array(4).fill('passed')));

  test('gets the same through request.get whichever test asks first', () =>
    expect(statusesOf('get')).toEqual(Array(6).fill('passed')));

  test('that uses request.get lets a module fixture be reused', () =>
    expect(only(result.log, 'holder')).toHaveLength(2));

  test('cannot set others up without end from its teardown', () =>
    expect(result.log.filter((line) => /^p[io]ng$/.test(line))).toEqual(['ping', 'pong']));

  test('may override one of its name', () => expect(statusesOf('override')).toEqual(['passed']));

  test('may skip its tests', () =>
    expect([statusesOf('skip'), result.stderr.includes('no service')]).toEqual([
      ['skipped', 'skipped'],
      true,
    ]));

  test('may give rows', () =>
    expect([statusesOf('rows'), only(result.log, 'list')]).toEqual([['passed', 'passed'], ['list']]));

  test('leaves a run that ends well', () => expect(result.exitCode).toBe(0));
});

describe("a worker fixture's own sandbox", () => {
  const files = {
    'mail.js': `exports.send = () => {};`,
    'app.js': `require('./mail'); exports.makeApp = () => ({});`,
    'conftest.js': [
      `const { makeApp } = require('./app');`,
      `const build = () => makeApp();`,
      `fixture('app', { scope: 'worker' }, () => build());`,
      `fixture('driver', { scope: 'worker' }, () => ({ now: () => new Date(0) }));`,
    ].join('\n'),
  };
  const HINT = 'The likely cause is the worker fixture "driver"';
  let result;

  beforeAll(async () => {
    const source = `jest.mock('./mail');
      test('classes', ({ driver }) => expect({ at: driver.now() }).toEqual({ at: expect.any(Date) }));
      test('numbers', ({ driver, app }) => expect(1).toBe(2));
      test('no fixture', () => expect({}).toBeInstanceOf(Date));`;
    result = await run({ ...files, 'a.test.js': source }, ['-i'], { config: { transform: {} } });
  });

  test('is named under a failed comparison of classes', () => {
    expect(result.errorsOf('classes')).toContain(HINT);
    expect(result.stderr).toMatch(new RegExp(`● classes[^●]*${HINT}`));
  });

  test('is not named for other failures, or other tests', () =>
    expect(result.stderr.split(HINT)).toHaveLength(2));

  test('is named when it has the real module and the test a mock', () =>
    expect(result.stderr.match(/(?<=mocks mail.js, but the worker fixture )"\w+"/g)).toEqual(['"app"']));
});

test.each(['babel', 'v8'])('what only wide fixtures run is covered, by %s', async (provider) => {
  const module = `export function open(): { use(n: number): number; close(): void } {
    return {
      use(n: number) {
        if (n === 1) {
          return 1;
        }
        if (n === 2) {
          return 2;
        }
        return 3;
      },
      close() {
        Math.abs(1);
      },
    };
  }`;
  const folder = scratch();
  const result = await run(
    {
      'worker.ts': module,
      'session.ts': module,
      'conftest.js': `for (const scope of ['worker', 'session']) {
        fixture(scope, { scope }, function* () { const thing = require('./' + scope).open(); yield thing; thing.close(); });
      }`,
      ...Object.fromEntries(
        [1, 2].map((n) => [
          `f${n}.test.js`,
          `test('t', async ({ worker, session }) => { worker.use(${n}); await session.use(${n}); });`,
        ]),
      ),
    },
    ['-i', '--coverage', `--coverageProvider=${provider}`, '--coverageReporters=lcovonly'],
    { folder },
  );
  expect(result).toPass(2);
  const records = fs.readFileSync(`${folder}/coverage/lcov.info`, 'utf8').split('SF:').slice(1);
  const missed = records.map((text) => [text.split('\n')[0], text.match(/(?<=^DA:)\d+(?=,0$)/gm)]);
  expect(Object.fromEntries(missed)).toEqual({ 'session.ts': ['10'], 'worker.ts': ['10'] });
});

test("each project's fixtures load with that project's manual mocks", async () => {
  const project = (name, found) => ({
    [`${name}/package.json`]: { name, jest: { preset: 'fixture-preset', transform: {} } },
    [`${name}/conftest.js`]: `require('../common');`,
    [`${name}/a.test.js`]: `test('t', ({ worker, session }) => expect([worker, session]).toEqual(['${found}', '${found}']));`,
  });
  const result = await run(
    {
      'package.json': { jest: { projects: ['<rootDir>/unit', '<rootDir>/live'] } },
      'common.js': `for (const scope of ['worker', 'session']) fixture(scope, { scope }, () => require('thing'));`,
      'node_modules/thing/index.js': `module.exports = 'real';`,
      'unit/__mocks__/thing.js': `module.exports = 'mock';`,
      ...project('unit', 'mock'),
      ...project('live', 'real'),
    },
    ['-i'],
  );
  expect(result).toPass(2);
});

test('the process for session fixtures starts with the run if a file used it last time', async () => {
  const files = {
    'conftest.js': `fixture('s', { scope: 'session' }, () => 1);`,
    'spy.js': `const processes = require('child_process');
      const { fork } = processes;
      processes.fork = (...args) => (log('fork'), fork(...args));
      module.exports = () => {};`,
    'a.test.js': `log('load'); test('t', ({ s }) => expect(s).toBe(1));`,
  };
  const options = { folder: scratch(), config: { transform: {}, globalSetup: './spy.js' } };
  const args = ['-i', `--cacheDirectory=${scratch()}`];
  const [first, second] = [await run(files, args, options), await run(files, args, options)];
  expect([first.log, second.log, second.passed]).toEqual([['load', 'fork'], ['fork', 'load'], 1]);
});

test("the process for session fixtures gets Node's flags", () => {
  const folder = scratch();
  writeProject(folder, {
    'package.json': JSON.stringify({ jest: { preset: 'fixture-preset', transform: {} } }),
    'first.js': `process.env.PRELOADED_IN = process.pid;`,
    'conftest.js': `fixture('preloaded', { scope: 'session' }, () => process.env.PRELOADED_IN === String(process.pid));`,
    'a.test.js': `test('t', ({ preloaded }) => expect(preloaded).toBe(true));`,
  });
  const args = ['-r', './first.js', require.resolve('jest/bin/jest'), `--cacheDirectory=${scratch()}`];
  expect(spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' })).toMatchObject({ status: 0 });
});

test.each(['worker', 'session'])(
  'an error in a %s teardown is printed under its name and fails the run',
  async (scope) => {
    const { exitCode, stdout, stderr, passed } = await run(
      {
        'conftest.ts': `import { expect, fixture } from 'fixture-preset';
        fixture('audit', { scope: '${scope}', autouse: true }, function* () {
          console.log('noise');
          yield;
          expect(1).toBe(2);
        });`,
        ...copies(2, `test('t', () => {});`),
      },
      ['-w2', '--json'],
    );
    expect([exitCode, passed, JSON.parse(stdout).success]).toEqual([1, 2, false]);
    expect(stderr).toMatch(/Teardown of fixture "audit" \(conftest.ts:2\) failed[^]*Expected: 2[^]*> 5 \|/);
  },
);

test("under the user's own runner, narrow scopes work and wide ones say what to do", async () => {
  const files = {
    'conftest.js': `${CONFTEST} fixture('x', () => 1);`,
    'a.test.js': `${TEST} test('narrow', ({ x }) => {});`,
  };
  const { outcomes, errorsOf } = await run(files, [], { config: { runner: 'jest-runner' } });
  expect(outcomes).toEqual({ t: 'failed', narrow: 'passed' });
  expect(errorsOf('t')).toContain('Remove "runner" from the Jest configuration');
});

test('a test with a short time limit waits for a session set-up that another one started', async () => {
  const result = await run(
    {
      'conftest.js': `fixture('slow', { scope: 'session' }, () => (log('started'), sleep(4000)));`,
      'a.test.js': `test('patient', ({ slow }) => {}, 30000);`,
      'b.test.js': `beforeAll(async () => { while (!require('fs').existsSync(process.env.LOG)) await sleep(20); }, 30000);
        test('hasty', ({ slow }) => {}, 100);`,
    },
    ['-w2'],
  );
  expect(result).toPass(2);
});
