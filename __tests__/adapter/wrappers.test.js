// A setup file that replaces the global `it`, `describe` and hooks, in the way of zone.js.
const { run } = require('../support/project');
const { describeScenarios, gives } = require('../support/scenarios');

const SETUP = `
  const zones = new (require('async_hooks').AsyncLocalStorage)();
  globalThis.zone = () => zones.getStore();
  const inZone = (name, fn) =>
    Object.defineProperty(function (...args) { return zones.run(name, () => fn.apply(this, args)); }, 'length', { value: fn.length });
  for (const [name, at] of Object.entries({ describe: 1, it: 1, test: 1, beforeEach: 0, afterEach: 0, beforeAll: 0 })) {
    const original = globalThis[name];
    const wrapping = (declare) => (...args) => declare(...args.with(at, inZone(name, args[at])));
    globalThis[name] = wrapping(original);
    if (at === 1) Object.assign(globalThis[name], { skip: original.skip, each: (table) => wrapping(original.each(table)) });
  }
  globalThis.Zone = {
    __symbol__: (name) => '__zone_symbol__' + name,
    __zone_symbol__fakeAsyncTest: { fakeAsync: (fn) => function (...args) { return zones.run('fake', () => fn.apply(this, args)); } },
    __zone_symbol__asyncTest: (fn) => async () => { await null; zones.run('async', () => fn()); },
  };
  globalThis.fakeAsync = (fn) => Zone.__zone_symbol__fakeAsyncTest.fakeAsync(fn);
  globalThis.waitForAsync = (fn) => Zone.__zone_symbol__asyncTest(fn);`;

const sees = (source, expected, outcomes = { t: 'passed' }) =>
  gives(`fixture('x', () => 1); ${source}`, outcomes, ({ notes }) => expect(notes).toEqual(expected));
const fails = (source, text) =>
  gives(`fixture('x', () => 1); ${source}`, { t: 'failed' }, ({ errorsOf }) =>
    expect(errorsOf('t')).toContain(text),
  );

describeScenarios(
  run,
  {
    'a body gets its fixtures inside the wrapper': sees(`it('t', ({ x }) => note([x, zone()]));`, ['1,it']),
    'so does one with done': sees(`it('t', ({ x }, done) => { note([x, zone()]); setImmediate(done); });`, [
      '1,it',
    ]),
    'so does one with marks': sees(
      `it('t', mark.parametrize('n', [2]), ({ n }) => note([n, zone()]));`,
      ['2,it'],
      { 't [2]': 'passed' },
    ),
    'so does one that is retried': sees(
      `it('t', mark.retry(1), ({ request }) => { note(zone()); expect(request.node.attempt).toBe(2); });`,
      ['it', 'it'],
    ),
    'so does one of the imported test': sees(`api().test('t', ({ x }) => note([x, zone()]));`, ['1,test']),
    'so does one of an extended test': sees(
      `api().test.extend('y', () => 2)('t', ({ y }) => note([y, zone()]));`,
      ['2,test'],
    ),
    'so does one of the global it, extended': sees(
      `it.extend('y', () => 2)('t', ({ y }) => note([y, zone()]));`,
      ['2,test'],
    ),
    'so do hooks': sees(
      `fixture('wide', { scope: 'module' }, () => 2);
      beforeAll(({ wide }) => note([wide, zone()]));
      beforeEach(({ x }) => note([x, zone()]));
      afterEach(({ x }, done) => { note([x, zone()]); done(); });
      it('t', () => {});`,
      ['2,beforeAll', '1,beforeEach', '1,afterEach'],
    ),
    'a block takes marks, and is still wrapped': sees(
      `describe('b', mark.skip, () => { note(zone()); it('t', () => {}); });`,
      ['describe'],
      { 'b t': 'skipped' },
    ),
    'a frozen wrapper keeps its members': gives(
      `/** @isolate */ Object.freeze(it).each([5])('t', () => expect(zone()).toBe('it'));`,
      { t: 'passed' },
    ),
    'so does the imported test when it is frozen': gives(
      `/** @isolate */ Object.freeze(api().test).each([5])('t', (n) => expect(n).toBe(5));`,
      { t: 'passed' },
    ),
    'a row of each() is not taken for fixtures': sees(
      `it.each([{ x: 5 }])('t', ({ x }) => note([x, zone()]));`,
      ['5,it'],
    ),
    'a body inside fakeAsync gets its fixtures': sees(`it('t', fakeAsync(({ x }) => note([x, zone()])));`, [
      '1,fake',
    ]),
    'so does one inside waitForAsync': sees(
      `it('t', mark.slow, waitForAsync(({ x }) => note([x, zone()])));`,
      ['1,async'],
    ),
    'so does a hook inside fakeAsync': sees(
      `beforeEach(fakeAsync(({ x }) => note([x, zone()]))); it('t', () => {});`,
      ['1,fake'],
    ),
    'a row of each() reaches a body inside fakeAsync': sees(
      `it.each([{ x: 5 }])('t', fakeAsync(({ x }) => note(x)));`,
      ['5'],
    ),
    'a misspelt fixture is named': fails(`it('t', ({ tmpPth }) => {});`, 'Did you mean "tmpPath"?'),
    'a wrapper of another kind around a body is blamed, also under xfail': fails(
      `const timed = (fn) => (...args) => fn(...args); it('t', mark.xfail, timed(({ x }) => {}));`,
      'Fixture "x" is named inside a wrapper',
    ),
  },
  { files: { 'setup.js': SETUP }, config: { setupFilesAfterEnv: ['./setup.js'] } },
);
