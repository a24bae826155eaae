const { copies, expectNothingLeft } = require('../support/processes');
const { run, settings } = require('../support/project');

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
      config: { ...config, workerGracefulExitTimeout: 60_000 },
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
  const result = await run({ 'conftest.js': CONFTEST, ...copies(2, TEST + listing) }, ['-w2', '-t', 'other']);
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

test("a session's value is frozen data and async calls, whose errors keep their message and stack", async () => {
  const { outcomes, errorsOf } = await run({
    'conftest.js': `class Live { port = 1; }
      const session = (name, fn) => fixture(name, { scope: 'session' }, fn);
      session('api', () => ({
        data: { list: [1], when: new Date(0), map: new Map([['a', 1n]]) }, echo(value) { return [value, this.data.list]; },
        fail() { throw Object.assign(new RangeError('too far'), { code: 'E_FAR' }); }, leak: () => new Live(),
      }));
      session('factory', () => (n) => n + 1);
      session('live', () => new Live());
      session('port', async ({ live, request }) => live.port + (await request.get('factory'))(1));
      session('nested', () => ({ deep: { fn() {} } }));`,
    'a.test.js': `
      test('data', ({ api }) => {
        expect(api.data).toStrictEqual({ list: [1], when: new Date(0), map: new Map([['a', 1n]]) });
        for (const change of [() => api.data.list.push(2), () => api.data.map.clear()]) expect(change).toThrow(TypeError);
      });
      test('calls', async ({ api, factory }) => {
        const big = Buffer.alloc(3e6, 1);
        expect((await api.echo(big))[0].equals(big)).toBe(true);
        expect([await api.echo({ a: 1 }), await factory(1)]).toStrictEqual([[{ a: 1 }, [1]], 2]);
        await expect(api.echo(() => {})).rejects.toThrow('arguments[0] is a function');
        await expect(api.leak()).rejects.toThrow('result is an instance of Live');
      });
      test('errors', async ({ api }) => {
        const error = await api.fail().catch((thrown) => thrown);
        expect(error).toBeInstanceOf(RangeError);
        expect([error.message, error.code]).toEqual(['too far', 'E_FAR']);
        expect(error.stack).toMatch(/conftest.js:5:[^]*a.test.js:14:/);
      });
      test('live among themselves', ({ port }) => expect(port).toBe(3));
      test('instance', mark.xfail, ({ live }) => {});
      test('nested', ({ nested }) => {});`,
  });
  expect(Object.values(outcomes)).toEqual([...Array(4).fill('passed'), 'failed', 'failed']);
  expect(errorsOf('instance')).toMatch(/live is an instance of Live[^]*scope "worker"/);
  expect(errorsOf('nested')).toContain('nested.deep.fn is a function');
});

test.each(['worker', 'session'])(
  '%s works with params, options, autouse, overrides, skip and rows functions',
  async (scope) => {
    const result = await run(
      {
        'conftest.js': `
        const define = (name, options, fn) => fixture(name, { scope: '${scope}', ...options }, fn);
        class Red { static shade = 'red'; }
        define('auto', { autouse: true }, () => log('auto'));
        define('colour', { params: [Red, { shade: 'blue' }] }, ({ request }) => (log('colour'), request.param.shade));
        define('size', { defaults: { n: 1 } }, ({ request }) => request.options.n);
        define('absent', {}, () => api().skip('no service'));
        define('list', {}, ({ tmpPathFactory }) => (log('list'), [require('fs').existsSync(tmpPathFactory.mktemp())]));
        define('word', {}, () => 'root');`,
        'inner/conftest.js': `fixture('word', { scope: '${scope}' }, ({ word }) => word + ' inner');`,
        'inner/a.test.js': `test('override', ({ word }) => expect(word).toBe('root inner'));`,
        ...copies(
          2,
          `test('params', ({ colour, request }) => expect(colour).toBe(request.node.id === 'Red' ? 'red' : 'blue'));
        test('options', mark.size({ n: 2 }), ({ size, word }) => expect([size, word]).toEqual([2, 'root']));
        test('defaults', ({ size }) => expect(size).toBe(1));
        test('skip', ({ absent }) => {});
        test('rows', mark.parametrize('v', ({ list }) => list), ({ v }) => expect(v).toBe(true));`,
        ),
      },
      ['-i'],
    );
    expect(result).toPass(11);
    expect(result.stderr).toContain('no service');
    expect(result.log.sort()).toEqual(['auto', ...Array(scope === 'worker' ? 4 : 2).fill('colour'), 'list']);
  },
);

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
