const fs = require('node:fs');
const { run, scratch } = require('../support/project');

test('tmpPath is unique whatever the name, removed after a pass, and kept and printed after a failure', async () => {
  const { log, stderr, passed } = await run(`
    for (const name of ['same', 'same', '../é/'.repeat(200)]) test.concurrent(name, async ({ tmpPath }) => log(tmpPath));
    fixture('dirty', function* () { yield; throw new Error('later than tmpPath'); });
    test('fails', ({ dirty, tmpPath }) => log(tmpPath));
    test('miscounts', ({ tmpPath }) => { expect.assertions(1); log(tmpPath); });`);
  expect([passed, new Set(log).size]).toEqual([3, 5]);
  expect(log.map((folder) => fs.existsSync(folder))).toEqual([false, false, false, true, true]);
  expect(stderr).toContain(`${log[3]}: a.test.js › fails`);
});

test("only the last three runs' folders stay, and a run without failures leaves none", async () => {
  const [folder, TMPDIR] = [scratch(), scratch()];
  const once = (body) =>
    run(`test('t', ({ tmpPath, tmpPathFactory }) => { log(tmpPathFactory.mktemp('x')); ${body} });`, [], {
      folder,
      env: { TMPDIR },
    });
  expect(await once('')).toPass(1);
  expect(fs.readdirSync(TMPDIR)).toEqual([]);
  const kept = [];
  for (let runs = 0; runs < 4; runs++) kept.push(...(await once('throw 1;')).log);
  expect(kept.map((each) => fs.existsSync(each))).toEqual([false, true, true, true]);
});

test('each built-in does its job, and restores everything after a failure', async () => {
  const { outcomes, errorsOf, output } = await run(
    `
    const target = Object.create({ inherited: 1 }, { accessor: { get: () => 1, configurable: true }, gone: { value: 1, configurable: true } });
    process.env.KEEP = 'kept';
    const state = () => [Object.getOwnPropertyDescriptors(target), { ...process.env }, process.cwd(), console.log, console.warn, process.emitWarning,
      Object.hasOwn(process.stdout, 'write'), setTimeout, Date];
    let before;
    beforeAll(() => { before = state(); });
    afterEach(() => { if (expect.getState().currentTestName !== 'restored') throw new Error('planned'); });
    test('monkeypatch', ({ monkeypatch, tmpPath }) => {
      for (const key of ['inherited', 'accessor', 'absent', 'absent']) monkeypatch.set(target, key, 2);
      monkeypatch.delete(target, 'gone');
      expect([target.inherited, target.accessor, target.absent, 'gone' in target]).toEqual([2, 2, 2, false]);
      monkeypatch.setEnv('NEW', 1); monkeypatch.set(process.env, 'OTHER', 'x'); monkeypatch.deleteEnv('KEEP');
      expect([process.env.NEW, process.env.OTHER, process.env.KEEP]).toEqual(['1', 'x', undefined]);
      expect(String(require('child_process').execFileSync(process.execPath, ['-p', 'process.env.NEW']))).toBe('1\\n');
      monkeypatch.chdir(tmpPath);
      require('fs').writeFileSync('relative', '');
      expect([process.cwd(), require('path').resolve('x'), require('fs').readdirSync(tmpPath)]).toEqual([tmpPath, tmpPath + '/x', ['relative']]);
      expect(() => monkeypatch.set(Object.freeze({ a: 1 }), 'a', 2)).toThrow('frozen');
    });
    test('capture', ({ capture }) => {
      console.log('%s', 'sec' + 'ret'); process.stdout.write(Buffer.from('raw')); console.error('bad'); process.stderr.write('worse');
      expect(capture.console).toStrictEqual([{ method: 'log', text: 'sec' + 'ret' }, { method: 'error', text: 'bad' }]);
      expect(capture.read()).toStrictEqual({ stdout: 'sec' + 'ret\\nraw', stderr: 'bad\\nworse' });
      expect(capture.stdout).toBe('');
    });
    test('warnings', ({ warnings }) => {
      process.emitWarning('old', { type: 'DeprecationWarning', code: 'D1' }); console.warn('odd');
      expect(warnings).toEqual([{ message: 'old', category: 'DeprecationWarning', code: 'D1' }, { message: 'odd', category: 'ConsoleWarning' }]);
    });
    test('clock', mark.clock({ now: 1000 }), ({ clock }) => {
      const fired = jest.fn();
      setTimeout(fired, 500);
      clock.advanceTimersByTime(500);
      expect([fired.mock.calls.length, Date.now()]).toEqual([1, 1500]);
    });
    test('restored', () => expect(state()).toEqual(before));`,
    ['-i'],
  );
  expect(errorsOf('restored')).toBe('');
  for (const name of ['monkeypatch', 'capture', 'warnings', 'clock'])
    expect(errorsOf(name).match(/^Error.*/gm)).toEqual(['Error: planned']);
  expect([outcomes.restored, output.includes('secret')]).toEqual(['passed', false]);
});

test('built-ins can be overridden, and those that change shared state refuse a concurrent test', async () => {
  const names = ['monkeypatch', 'capture', 'warnings', 'clock'];
  const { outcomes, errorsOf } = await run(`
    fixture('tmpPath', ({ tmpPath }) => tmpPath + '/inner');
    test('override', ({ tmpPath }) => expect(tmpPath).toMatch(/override-.*inner$/));
    ${names.map((name) => `test.concurrent('${name}', async ({ ${name} }) => {});`).join('\n')}`);
  expect(outcomes.override).toBe('passed');
  for (const name of names)
    expect(errorsOf(name)).toMatch(new RegExp(`"${name}" changes .* Remove .concurrent`));
});

test('openFixture makes a fixture on its own', async () => {
  const result = await run({
    'conftest.ts': `import { fixture } from 'fixture-preset';
      export const db = fixture('db', { scope: 'session' }, function* () { yield new Map(); log('db down'); });
      export const user = fixture('user', { params: ['ada'], defaults: { admin: false } }, function* ({ db, tmpPath, request }) {
        yield { db, name: request.param, ...request.options };
        log('user down');
      });
      export const dirty = fixture('dirty', function* ({ db }) { yield; throw new Error('stuck'); });`,
    'a.test.ts': `import { openFixture } from 'fixture-preset/testing';
      import { db, dirty, user } from './conftest';
      test('real dependencies', async () => {
        await using opened = await openFixture(user, { param: 'bo', options: { admin: true } });
        expect(opened.value).toEqual({ db: new Map(), name: 'bo', admin: true });
      });
      test('stand-ins', async () => {
        await using opened = await openFixture(user, { param: 'bo', values: { db: 'fake' } });
        expect(opened.value.db).toBe('fake');
      });
      test('errors', async () => {
        await expect((await openFixture(dirty))[Symbol.asyncDispose]()).rejects.toThrow(/Teardown of fixture "dirty"[^]*stuck/);
        await expect(openFixture(user)).rejects.toThrow('has params');
        await expect(openFixture(dirty, { values: { bd: 1 } })).rejects.toThrow('Did you mean "db"');
      });
      test('left open', async () => { await openFixture(db); log('end'); });`,
  });
  expect(result).toPass(4);
  expect(result.log).toEqual(['user down', 'db down', 'user down', 'db down', 'end', 'db down']);
});

test('runProject works from a test that runs under the preset', async () => {
  const inner = JSON.stringify({
    'x.test.js': `test('inner', mark.parametrize('n', [1, 2]), ({ n }) => expect(n).toBe(1));`,
  });
  const source = `test('outer', mark.fast, async () => {
    const { outcomes, exitCode } = await require('fixture-preset/testing').runProject(${inner});
    expect([exitCode, outcomes]).toEqual([1, { 'inner [1]': 'passed', 'inner [2]': 'failed' }]);
  }, 60000);`;
  expect(await run(source, [], { env: { FIXTURE_MARKS: 'fast' } })).toPass(1);
});
