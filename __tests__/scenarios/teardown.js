// What was set up goes down once, in reverse, in its own async context.
const { passes } = require('../support/passes');
const { gives } = require('../support/scenarios');

const STORAGE = `const storage = new (require('async_hooks').AsyncLocalStorage)();`;
const DISPOSABLE = `const make = (name) => ({ [Symbol.dispose]: () => note(name) });`;
const noting = (amount, source, expected) =>
  passes(amount, source, ({ notes }) => expect(notes).toEqual(expected));

module.exports = {
  'every form of teardown unwinds in reverse order after a failed test': gives(
    `const cm = api().contextManager(function* (name) { yield name; note(name); });
    fixture('sync', function* () { yield 1; note('sync'); });
    fixture('async', async function* () { yield 2; await sleep(5); note('async'); });
    fixture('disposable', () => ({ [Symbol.dispose]: () => note('disposable') }));
    fixture('asyncDisposable', async () => ({ async [Symbol.asyncDispose]() { note('asyncDisposable'); } }));
    fixture('factory', ({ request }) => (name) => request.defer(() => note(name)));
    fixture('entered', async ({ request }) => {
      await request.enter({ [Symbol.dispose]: () => note('adopted') });
      return request.enter(cm('cm'));
    });
    fixture('provided', async ({ request }) => { await request.provide(3); note('provided'); });
    test('t', ({ sync, async, disposable, asyncDisposable, factory, entered, provided }) => {
      factory('first'); factory('second');
      note([sync, async, entered, provided].join());
      throw new Error('no');
    });`,
    { t: 'failed' },
    ({ notes }) =>
      expect(notes.join(' ')).toBe(
        '1,2,cm,3 provided cm adopted second first asyncDisposable disposable async sync',
      ),
  ),
  "a test's own defer runs first, though a condition had its request earlier": noting(
    1,
    `fixture('db', function* () { yield; note('db'); });
    test('t', mark.skipif(({ request }) => !request), ({ db, request }) => request.defer(() => note('own')));`,
    ['own', 'db'],
  ),

  'a disposable is disposed by its maker, not by a fixture that names or gets it': noting(
    1,
    `${DISPOSABLE}
    fixture('owner', () => make('owner'));
    fixture('alias', ({ owner }) => owner);
    fixture('got', ({ request }) => request.get('owner'));
    test('t', ({ alias, got }) => {});`,
    ['owner'],
  ),
  'a disposable that is entered and returned is disposed once': noting(
    1,
    `${DISPOSABLE} fixture('f', ({ request }) => request.enter(make('entered'))); test('t', ({ f }) => {});`,
    ['entered'],
  ),
  'a disposable that is a parameter, an option or yielded is not disposed': noting(
    1,
    `${DISPOSABLE}
    fixture('given', { params: [make('param')] }, ({ request }) => request.param);
    fixture('option', { defaults: { it: make('default') } }, ({ request }) => request.options.it);
    fixture('yielded', function* () { yield make('yielded'); });
    test('t', ({ given, option, yielded }) => {});`,
    [],
  ),
  'a disposable that a dependency already holds is not disposed': noting(
    1,
    `${DISPOSABLE}
    fixture('app', () => ({ pool: make('property'), db: { replicas: [make('nested')] }, byName: new Map([[1, make('entry')]]) }));
    fixture('a', ({ app }) => app.pool);
    fixture('b', ({ app }) => app.db.replicas[0]);
    fixture('c', async ({ request }) => (await request.get('app')).byName.get(1));
    test('t', ({ a, b, c }) => {});`,
    [],
  ),
  'a disposable that a dependency makes for the fixture is disposed, though the maker keeps it': noting(
    1,
    `${DISPOSABLE}
    fixture('pool', () => ({ connect() { return (this.latest = make('connection')); } }));
    fixture('connection', ({ pool }) => pool.connect());
    test('t', ({ connection }) => {});`,
    ['connection'],
  ),

  'the body, its hooks and later fixtures run in the async context of provide': passes(
    3,
    `${STORAGE}
    fixture('tx', { autouse: true }, ({ request }) => storage.run(request.node.title, () => request.provide('tx')));
    fixture('later', async ({ tx }) => storage.getStore());
    beforeEach(() => expect(storage.getStore()).toBe(expect.getState().currentTestName));
    test('a', async ({ later }) => { await sleep(1); expect([storage.getStore(), later]).toEqual(['a', 'a']); });
    test('b', () => expect(storage.getStore()).toBe('b'));
    test.concurrent('c', async () => { await sleep(5); expect(storage.getStore()).toBe('c'); });
    afterAll(() => expect(storage.getStore()).toBeUndefined());`,
  ),
  'each form of teardown runs in the async context of its set-up': noting(
    1,
    `${STORAGE}
    const tell = () => note(storage.getStore());
    fixture('early', function* () { yield; tell(); });
    fixture('tx', ({ early, request }) => storage.run('tx', () => (request.defer(tell), request.provide())));
    fixture('generator', async function* ({ tx }) { yield; tell(); });
    fixture('disposable', ({ tx }) => ({ [Symbol.dispose]: tell }));
    test('t', ({ generator, disposable, request }) => request.defer(tell));`,
    ['tx', 'tx', 'tx', 'tx', 'undefined'],
  ),
  "what a test defers through a wide factory does not run in that test's context": noting(
    1,
    `${STORAGE}
    fixture('later', { scope: 'module' }, ({ request }) => request.defer);
    test('t', ({ later }) => storage.run('test', () => later(() => note(storage.getStore()))));`,
    ['undefined'],
  ),
  "a rejection that a teardown's last line leaves fails its own test": gives(
    `fixture('f', function* () { yield; Promise.reject(new Error('left')); });
    test('t', ({ f }) => {});
    test('next', () => sleep(5));`,
    { t: 'failed', next: 'passed' },
  ),

  'a chain of 2,000 gets is set up, and goes down in reverse': passes(
    1,
    `const down = [];
    for (let at = 0; at < 2000; at++) fixture('f' + at, async function* ({ request }) {
      yield at && 1 + (await request.get('f' + (at - 1)));
      down.unshift(at);
    });
    test('t', ({ f1999 }) => expect(f1999).toBe(1999), 120000);
    afterAll(() => expect(down).toEqual([...Array(2000).keys()]));`,
  ),
  'fixtures that get each other late go down once each, the first asker first': noting(
    1,
    `for (const [name, other] of ['ab', 'ba'])
      fixture(name, async function* ({ request }) { yield () => request.get(other); await null; note(name); });
    test('t', async ({ a, b }) => { await a(); await b(); });`,
    ['a', 'b'],
  ),
  'set-ups that run side by side and get each other are told of the cycle': gives(
    `for (const [name, other] of ['ab', 'ba']) fixture(name, async ({ request }) => { await sleep(1); return request.get(other); });
    test('t', ({ request }) => Promise.all(['a', 'b'].map(request.get)));`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('cycle: a -> b -> a'),
  ),
  'a set-up that asks a factory for itself times out, which is told once': gives(
    `fixture('make', ({ request }) => request.get);
    fixture('a', { timeout: 50 }, ({ make }) => make('a'));
    test('t', ({ a }) => {});`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t').match(/TimeoutError/g)).toHaveLength(1),
  ),
  'a wide fixture may get its own dependant late, and both stay up': noting(
    2,
    `fixture('app', { scope: 'module' }, function* ({ request }) { yield () => request.get('client'); note('app'); });
    fixture('client', { scope: 'module' }, function* ({ app }) { yield 'client'; note('client'); });
    for (const title of 'ab') test(title, async ({ app }) => expect(await app()).toBe('client'));`,
    ['client', 'app'],
  ),
  'a teardown cannot get a fixture of its test that is down': gives(
    `fixture('audit', async function* ({ request }) { yield; await request.get('db'); });
    fixture('db', () => 'db');
    test('t', ({ audit, db }) => {});`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toMatch(/needs fixture "db" \(.*\), which has been torn down/),
  ),
  'a teardown can get a fixture that is not up yet, which then goes down too': noting(
    1,
    `fixture('audit', async function* ({ request }) { yield; note(await request.get('db')); });
    fixture('db', function* () { yield 'up'; note('down'); });
    test('t', ({ audit }) => {});`,
    ['up', 'down'],
  ),
  'a wide teardown gets a fresh instance of a fixture that is down': noting(
    1,
    `fixture('audit', { scope: 'module' }, async function* ({ request }) { yield; note((await request.get('db')).state); });
    fixture('db', { scope: 'module' }, function* () { const db = { state: 'open' }; yield db; note((db.state = 'closed')); });
    test('t', ({ audit, db }) => {});`,
    ['closed', 'open', 'closed'],
  ),
  'a teardown at a switch gets the outgoing dependency': noting(
    2,
    `fixture('db', { scope: 'module', params: ['old', 'new'] });
    fixture('repo', { scope: 'module' }, async function* ({ db, request }) { yield; note(await request.get('db')); });
    test('t', ({ repo }) => {});`,
    ['old', 'new'],
  ),
  'wide teardowns that get each other come to an end': [
    `for (const [name, other] of ['ab', 'ba'])
      fixture(name, { scope: 'module' }, async function* ({ request }) { yield; note(name); await request.get(other); });
    test('t', ({ a }) => {});`,
    ({ notes, fileError }) => {
      expect(notes).toEqual(['a', 'b']);
      expect(fileError).toMatch(/needs fixture "a" \(.*\), which has been torn down/);
    },
  ],

  'three teardowns that throw all run, and all three errors are printed': gives(
    `for (const name of ['a', 'b', 'c']) fixture(name, function* () { yield; note(name); throw new Error('broke ' + name); });
    test('t', ({ a, b, c }) => {});`,
    { t: 'failed' },
    ({ notes, message }) => {
      expect(notes).toEqual(['c', 'b', 'a']);
      for (const name of 'abc')
        expect(message).toMatch(
          new RegExp(`Teardown of fixture "${name}" \\(.*:1\\) failed:\\s+Error: broke ${name}`),
        );
    },
  ),
  'an autouse check that fails after every other test fails just those': gives(
    `let leaked;
    fixture('check', { autouse: true }, function* () { leaked = false; yield; expect(leaked).toBe(false); });
    for (let i = 0; i < 4; i++) test('t' + i, () => { leaked = i % 2 === 1; });`,
    { t0: 'passed', t1: 'failed', t2: 'passed', t3: 'failed' },
  ),
  ...Object.fromEntries(
    Object.entries({ passed: '{}', skipped: "api().skip('later')" }).map(([outcome, body]) => [
      `a wide teardown that throws fails the file under its name, though its test is ${outcome}`,
      [
        `fixture('db', { scope: 'module' }, function* () { yield; throw new Error('stuck'); }); test('t', ({ db }) => ${body});`,
        ({ outcomes, fileError }) => {
          expect(outcomes).toEqual({ t: outcome });
          expect(fileError).toMatch(/Teardown of fixture "db" \(.*:1\) failed/);
        },
      ],
    ]),
  ),
  'a failed teardown at a switch belongs to the outgoing fixture': [
    `fixture('db', { scope: 'module', params: ['old', 'new'] }, function* ({ request }) { yield; if (request.param === 'old') throw new Error('stuck'); });
    test('t', ({ db }) => {});`,
    ({ outcomes, fileError }) => {
      expect(outcomes).toEqual({ 't [old]': 'passed', 't [new]': 'passed' });
      expect(fileError).toMatch(/Teardown of fixture "db" \(.*:1\) for \[old\] failed/);
    },
  ],
  'a failed wide set-up is not repeated for each test, and its deferred teardowns run': gives(
    `fixture('db', { scope: 'module' }, ({ request }) => { note('try'); request.defer(() => note('undo')); throw new Error('down'); });
    afterEach(({ db }) => note('hook without its fixture'));
    test('a', () => note('body')); test('b', () => note('body'));`,
    { a: 'failed', b: 'failed' },
    ({ notes, errorsOf }) => {
      expect(notes).toEqual(['try', 'undo']);
      expect(errorsOf('b')).toMatch(/Set-up of fixture "db" \(.*:1\) failed:\nError: down/);
    },
  ),
  "a set-up's message, cause and members are each shown once": gives(
    `const word = (text) => text.toUpperCase();
    fixture('f', () => {
      const loop = new Error(word('member'));
      throw (loop.cause = new AggregateError([loop, word('text')], word('whole'), { cause: new Error(word('reason')) }));
    });
    test('t', ({ f }) => {});`,
    { t: 'failed' },
    ({ message, errorsOf }) => {
      for (const shown of [message, errorsOf('t')])
        expect(shown.match(/WHOLE|MEMBER|TEXT|REASON/g)).toEqual(['WHOLE', 'MEMBER', 'TEXT', 'REASON']);
    },
  ),
};
