// tmpPath, monkeypatch, capture, warnings and clock, as far as one file shows them.
const fs = require('node:fs');
const { gives } = require('../support/scenarios');

/** Every test of the source passes, and there are this many. */
const passes = (source, amount = 1) => [
  source,
  ({ outcomes, message }) =>
    expect({ message, statuses: Object.values(outcomes) }).toEqual({
      message: '',
      statuses: Array(amount).fill('passed'),
    }),
];

const fails = (source, pattern) =>
  gives(source, { t: 'failed' }, ({ errorsOf }) => expect(errorsOf('t')).toMatch(pattern));

/** `change` makes `state` differ, and after a failure it is as before. */
const restores = (name, state, change) =>
  gives(
    `const target = Object.create({ inherited: 1 }, { accessor: { get: () => 1, configurable: true }, gone: { value: 1, configurable: true } });
    process.env.KEEP = 'kept';
    const state = () => (${state});
    let before, during;
    beforeAll(() => { before = state(); });
    test('t', ({ ${name} }) => { ${change}; during = state(); throw new Error('planned'); });
    test('changed', () => { expect(during).toBeDefined(); expect(during).not.toEqual(before); });
    test('restored', () => expect(state()).toEqual(before));`,
    { t: 'failed', changed: 'passed', restored: 'passed' },
  );

const refusesConcurrency = (name) =>
  fails(
    `test.concurrent('t', async ({ ${name} }) => {});`,
    new RegExp(`"${name}" changes .* Remove .concurrent`),
  );

const IN_CHILD = `const inChild = (name) => String(require('child_process').execFileSync(process.execPath, ['-p', 'process.env.' + name])).trim();`;

module.exports = {
  'monkeypatch undoes a variable in a copy that has replaced process.env': passes(
    `const { TMPDIR } = process.env;
    test('copies', ({ monkeypatch }) => {
      monkeypatch.setEnv('ADDED', 'patch');
      monkeypatch.deleteEnv('TMPDIR');
      process.env = { ...process.env };
    });
    test('next', () => expect([process.env.ADDED, process.env.TMPDIR]).toEqual([undefined, TMPDIR]));`,
    2,
  ),

  'monkeypatch writes nothing into a process.env that was saved earlier': passes(
    `const saved = { ...process.env };
    describe('d', () => {
      beforeEach(() => { process.env.KEY = 'x'; });
      afterEach(() => { process.env = saved; });
      test('deletes', ({ monkeypatch }) => monkeypatch.deleteEnv('KEY'));
    });
    test('next', () => expect(process.env.KEY).toBeUndefined());`,
    2,
  ),

  'monkeypatch leaves a copy of process.env its own value': passes(
    `test('copies', ({ monkeypatch }) => {
      monkeypatch.setEnv('CHANGED', 'patch');
      process.env = { ...process.env, CHANGED: 'own' };
    });
    test('next', () => expect(process.env.CHANGED).toBe('own'));`,
    2,
  ),

  'monkeypatch in beforeAll is pointed to a wider fixture': fails(
    `beforeAll(({ monkeypatch }) => {}); test('t', () => {});`,
    /Ask for it in a fixture with the scope "describe" or "module", or use beforeEach/,
  ),

  'tmpPath in a wide fixture is pointed to tmpPathFactory': fails(
    `fixture('wide', { scope: 'module' }, ({ tmpPath }) => {}); test('t', ({ wide }) => {});`,
    /Use tmpPathFactory, or narrow the scope of "wide"/,
  ),

  'another built-in in a wide fixture gets no advice to widen it': fails(
    `fixture('wide', { scope: 'module' }, ({ capture }) => {}); test('t', ({ wide }) => {});`,
    /Ask for "capture" in a test, or narrow the scope of "wide"/,
  ),

  'tmpPath is unique whatever the name, and is removed after a pass': [
    `for (const name of ['same', 'same', '../é/'.repeat(200)])
      test.concurrent(name, async ({ tmpPath }) => { require('fs').writeFileSync(tmpPath + '/a', ''); note(tmpPath); });`,
    ({ notes }) => expect([...new Set(notes)].map(fs.existsSync)).toEqual([false, false, false]),
  ],

  'tmpPath is kept after a failure that comes later than its own teardown': gives(
    `fixture('dirty', function* () { yield; throw new Error('later than tmpPath'); });
    test('fails', ({ dirty, tmpPath }) => note(tmpPath));
    test('miscounts', ({ tmpPath }) => { expect.assertions(1); note(tmpPath); });`,
    { fails: 'failed', miscounts: 'failed' },
    ({ notes }) => expect(notes.map(fs.existsSync)).toEqual([true, true]),
  ),

  'tmpPath is made and removed whatever a test has spied on': passes(
    `const fs = require('fs');
    const { existsSync, writeFileSync } = fs;
    let folder;
    beforeAll(() => {
      for (const name of ['mkdirSync', 'mkdtempSync', 'rmSync', 'rmdirSync', 'unlinkSync']) jest.spyOn(fs, name).mockReturnValue('/none');
    });
    afterAll(() => jest.restoreAllMocks());
    test('made', ({ tmpPath }) => writeFileSync((folder = tmpPath) + '/a', ''));
    test('removed', () => expect([existsSync(folder), fs.rmSync.mock.calls, fs.mkdtempSync()]).toEqual([false, [], '/none']));`,
    2,
  ),

  'a built-in can be overridden': passes(
    `fixture('tmpPath', ({ tmpPath }) => tmpPath + '/inner');
    test('override', ({ tmpPath }) => expect(tmpPath).toMatch(/override-.*inner$/));`,
  ),

  'monkeypatch sets and deletes properties of every sort': passes(
    `test('t', ({ monkeypatch }) => {
      const target = Object.create({ inherited: 1 }, { accessor: { get: () => 1, configurable: true }, gone: { value: 1, configurable: true } });
      for (const key of ['inherited', 'accessor', 'absent']) monkeypatch.set(target, key, 2);
      monkeypatch.delete(target, 'gone');
      expect([target.inherited, target.accessor, target.absent, 'gone' in target]).toEqual([2, 2, 2, false]);
    });`,
  ),

  "monkeypatch restores an array's items and length": passes(
    `const rows = [['length', 1, [1]], ['length', 4, [1, 2, 3, undefined]], [3, 4, [1, 2, 3, 4]], [0, 9, [9, 2, 3]]];
    test('t', mark.parametrize('key, value, changed', rows), ({ monkeypatch, key, value, changed }) => {
      const list = [1, 2, 3];
      monkeypatch.set(list, key, value);
      expect(list).toEqual(changed);
      monkeypatch.undo();
      expect(list).toStrictEqual([1, 2, 3]);
    });`,
    4,
  ),

  'monkeypatch patches and restores the entries of a map': passes(
    `const key = {};
    const map = new Map([['changed', 1], ['gone', 1]]);
    test('patched', ({ monkeypatch }) => {
      monkeypatch.set(map, 'changed', 2); monkeypatch.set(map, key, 3); monkeypatch.delete(map, 'gone');
      expect([...map]).toEqual([['changed', 2], [key, 3]]);
    });
    test('restored', () => expect([...map]).toEqual([['changed', 1], ['gone', 1]]));`,
    2,
  ),

  "the name of a map's method means the method": passes(
    `test('t', ({ monkeypatch }) => {
      const map = new Map();
      monkeypatch.set(map, 'get', () => 'patched');
      expect([map.get('any'), map.size]).toEqual(['patched', 0]);
    });`,
  ),

  'restoring a spy does not bring back the patch that it lay on': passes(
    `const service = { get: () => 'real' };
    const { log: realLog } = console;
    test('spies', ({ monkeypatch, capture }) => { monkeypatch.set(service, 'get', () => 'patched'); jest.spyOn(service, 'get'); jest.spyOn(console, 'log'); });
    test('restores under a new patch', ({ monkeypatch }) => {
      monkeypatch.set(service, 'get', () => 'newer');
      jest.restoreAllMocks();
      expect([service.get(), console.log]).toEqual(['newer', realLog]);
    });
    test('real', () => expect(service.get()).toBe('real'));`,
    3,
  ),

  'undoing a patch does not bring back a spy that has been restored': passes(
    `const service = { get: () => 'real' };
    test('patches', ({ monkeypatch }) => { jest.spyOn(service, 'get'); monkeypatch.set(service, 'get', () => 'patched'); jest.restoreAllMocks(); });
    test('real', () => expect([service.get(), jest.isMockFunction(service.get)]).toEqual(['real', false]));`,
    2,
  ),

  'monkeypatch changes variables, for child processes too': passes(
    `${IN_CHILD} process.env.KEEP = 'kept';
    test('t', ({ monkeypatch }) => {
      monkeypatch.setEnv('NEW', 1); monkeypatch.set(process.env, 'OTHER', 'x'); monkeypatch.deleteEnv('KEEP');
      expect([process.env.NEW, process.env.OTHER, process.env.KEEP, inChild('NEW')]).toEqual(['1', 'x', undefined, '1']);
    });`,
  ),

  'monkeypatch changes the working folder': passes(
    `test('t', ({ tmpPath, monkeypatch }) => {
      monkeypatch.chdir(tmpPath);
      require('fs').writeFileSync('relative', '');
      expect([process.cwd(), require('path').resolve(), require('fs').readdirSync(tmpPath)]).toEqual([tmpPath, tmpPath, ['relative']]);
    });`,
  ),

  'monkeypatch refuses a frozen object': fails(
    `test('t', ({ monkeypatch }) => monkeypatch.set(Object.freeze({ a: 1 }), 'a', 2));`,
    /Cannot patch "a".*frozen/,
  ),

  'monkeypatch refuses what cannot be the name of a variable': fails(
    `test('t', ({ monkeypatch }) => monkeypatch.setEnv({ MODE: 'test' }));`,
    /MODE.* cannot be the name of an environment variable/,
  ),

  'monkeypatch refuses a change after its teardown': passes(
    `let kept;
    test('keeps', ({ monkeypatch }) => { kept = monkeypatch; });
    test('uses', () => expect(() => kept.set({}, 'a', 1)).toThrow('used after its teardown'));`,
    2,
  ),

  "a wide fixture's monkeypatch lasts until that fixture's teardown has run": gives(
    `const state = { word: 'real' };
    describe('block', () => {
      fixture('wide', { scope: 'describe' }, function* ({ monkeypatch }) { monkeypatch.set(state, 'word', 'wide'); yield monkeypatch; note(state.word); });
      test('asks', ({ wide, monkeypatch }) => { expect(monkeypatch).not.toBe(wide); monkeypatch.set(state, 'word', 'own'); });
      test('next', () => note(state.word));
    });
    test('outside', () => note(state.word));`,
    { 'block asks': 'passed', 'block next': 'passed', outside: 'passed' },
    ({ notes }) => expect(notes).toEqual(['wide', 'wide', 'real']),
  ),

  'each wide fixture has one monkeypatch of its own, by name and by request.get': passes(
    `const make = async ({ monkeypatch, request }) => { expect(await request.get('monkeypatch')).toBe(monkeypatch); return monkeypatch; };
    fixture('one', { scope: 'module' }, make);
    fixture('two', { scope: 'module' }, make);
    test('t', ({ one, two }) => expect(one).not.toBe(two));`,
  ),

  'a wide fixture that gets its monkeypatch at run time is set up once': passes(
    `let made = 0;
    fixture('wide', { scope: 'module' }, async ({ request }) => (await request.get('monkeypatch')).setEnv('MADE', ++made));
    test('t', mark.parametrize('n', [1, 2]), ({ wide, n }) => expect(process.env.MADE).toBe('1'));
    describe('block', () => { fixture('other', () => {}); test('t', ({ other, wide }) => expect(process.env.MADE).toBe('1')); });`,
    3,
  ),

  'a wide fixture that patches is set up once, and serves concurrent tests': passes(
    `let made = 0;
    fixture('wide', { scope: 'module' }, ({ monkeypatch }) => monkeypatch.setEnv('MADE', ++made));
    test.concurrent('t', mark.parametrize('n', [1, 2]), async ({ wide, n }) => expect(process.env.MADE).toBe('1'));`,
    2,
  ),

  'patches that end out of order leave the later one, and then the original': gives(
    `const state = { word: 'real' };
    const patching = (word) => ({ monkeypatch }) => { monkeypatch.set(state, 'word', word); monkeypatch.setEnv('WORD', word); };
    const look = () => note(state.word + ' ' + process.env.WORD);
    fixture('watcher', { scope: 'module', autouse: true }, function* () { yield; look(); });
    fixture('outer', { scope: 'module' }, patching('outer'));
    describe('block', () => {
      fixture('inner', { scope: 'describe' }, patching('inner'));
      test('a', ({ inner }) => {});
      test('b', ({ outer }) => {});
    });
    test('c', look);`,
    { 'block a': 'passed', 'block b': 'passed', c: 'passed' },
    ({ notes }) => expect(notes).toEqual(['outer outer', 'real undefined']),
  ),

  "a project's own test-scoped monkeypatch is still too narrow for a wide fixture": fails(
    `fixture('monkeypatch', () => 'own');
    fixture('wide', { scope: 'module' }, ({ monkeypatch }) => {});
    test('t', ({ wide }) => {});`,
    /Scope mismatch/,
  ),

  'capture records the console and both streams': gives(
    `test('t', ({ capture }) => {
      console.log('%s', 'sec' + 'ret'); process.stdout.write(Buffer.from('raw')); console.error('bad'); process.stderr.write('worse');
      expect(capture.console).toStrictEqual([{ method: 'log', text: 'sec' + 'ret' }, { method: 'error', text: 'bad' }]);
      expect(capture.read()).toStrictEqual({ stdout: 'sec' + 'ret\\nraw', stderr: 'bad\\nworse' });
      expect([capture.stdout, capture.console]).toEqual(['', []]);
    });`,
    { t: 'passed' },
    ({ stderr }) => expect(stderr).not.toContain('secret'),
  ),

  'warnings records process.emitWarning and console.warn': passes(
    `test('t', ({ warnings }) => {
      process.emitWarning('old', { type: 'DeprecationWarning', code: 'D1' }); console.warn('odd');
      expect(warnings).toEqual([{ message: 'old', category: 'DeprecationWarning', code: 'D1' }, { message: 'odd', category: 'ConsoleWarning' }]);
    });`,
  ),

  'clock moves fake timers that its mark has configured': passes(
    `test('t', mark.clock({ now: 1000 }), ({ clock }) => {
      const fired = jest.fn();
      setTimeout(fired, 500);
      clock.advanceTimersByTime(500);
      expect([fired.mock.calls.length, Date.now()]).toEqual([1, 1500]);
    });`,
  ),

  'an option that a built-in does not know is reported': gives(
    `test('t', mark.clock({ nwo: 1000 }), ({ clock }) => {});`,
    { t: 'passed' },
    ({ stderr }) => expect(stderr).toMatch(/"clock" was given an option that it does not know.*"nwo"/),
  ),

  'clock has every method that its type declares': passes(
    `test('t', ({ clock }) => {
      const types = require('fs').readFileSync(require.resolve('fixture-preset/package.json').replace('package.json', 'dist/types/built-ins.d.ts'), 'utf8');
      const names = /interface Clock \\{[^}]*/.exec(types)[0].match(/\\w+(?=\\()/g);
      expect(names).toContain('runAllTimers');
      expect(names.filter((name) => typeof clock[name] !== 'function')).toEqual([]);
    });`,
  ),

  'clock leaves fake timers on where they were on before it': passes(
    `beforeAll(() => jest.useFakeTimers());
    test('uses', ({ clock }) => {});
    test('still fake', () => { setTimeout(() => {}, 1); expect(jest.getTimerCount()).toBe(1); });`,
    2,
  ),

  'clock does not take a spy on setTimeout for fake timers': passes(
    `const RealDate = Date;
    beforeAll(() => void jest.spyOn(globalThis, 'setTimeout'));
    test('uses', ({ clock }) => {});
    test('real', () => expect(Date).toBe(RealDate));`,
    2,
  ),

  'a set-up that times out under fake timers says that they were on': fails(
    `fixture('stalls', { timeout: 10 }, () => new Promise((resolve) => process.nextTick(resolve)));
    test('t', ({ clock, stalls }) => {});`,
    /timed out.*Fake timers were on/,
  ),

  'a set-up that times out under real timers says nothing of fake ones': fails(
    `fixture('stalls', { timeout: 10 }, () => sleep(200));
    test('t', ({ stalls }) => {});`,
    /exceeded\. Make it finish/,
  ),

  'properties are restored after a failure': restores(
    'monkeypatch',
    'Object.getOwnPropertyDescriptors(target)',
    `for (const key of ['inherited', 'accessor', 'absent', 'absent']) monkeypatch.set(target, key, 2); monkeypatch.delete(target, 'gone')`,
  ),
  'variables are restored after a failure': restores(
    'monkeypatch',
    '{ ...process.env }',
    `monkeypatch.setEnv('NEW', 1); monkeypatch.deleteEnv('KEEP')`,
  ),
  'the working folder is restored after a failure': restores(
    'monkeypatch',
    'process.cwd()',
    `monkeypatch.chdir('..')`,
  ),
  'the console and the streams are restored after a failure': restores(
    'capture',
    `[console.log, Object.hasOwn(process.stdout, 'write')]`,
    '',
  ),
  'warnings are shown again after a failure': restores('warnings', '[console.warn, process.emitWarning]', ''),
  'real timers are restored after a failure': restores('clock', '[setTimeout, Date]', ''),

  'monkeypatch refuses a concurrent test': refusesConcurrency('monkeypatch'),
  'capture refuses a concurrent test': refusesConcurrency('capture'),
  'warnings refuses a concurrent test': refusesConcurrency('warnings'),
  'clock refuses a concurrent test': refusesConcurrency('clock'),
};
