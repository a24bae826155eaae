const { describeSequences, noting } = require('../support/sequences');

const COUNTER = `module.exports = { visits: 0 };`;
const visits = (count, header = '') =>
  `${header}\ntest('visits', () => expect(++require('./counter').visits).toBe(${count}));`;
const EMPTY = `test('t', () => {});`;
const twice = (source) => ({ 'a.test.js': source, 'b.test.js': source });
const snapshots = (entries) =>
  [
    '// Jest Snapshot v1, URL',
    ...Object.entries(entries).map(([key, text]) => `exports[\`${key}\`] = \`${text}\`;`),
  ]
    .join('\n\n')
    .replace(
      'URL',
      require('jest/package.json').version.startsWith('29.')
        ? 'https://goo.gl/fbAQLP'
        : 'https://jestjs.io/docs/snapshot-testing',
    );

describe('files that share a sandbox', () => {
  describeSequences({
    'load a module once': [{ 'counter.js': COUNTER, 'a.test.js': visits(1), 'b.test.js': visits(2) }],

    'keep their own tests and hooks': noting(
      {
        'a.test.js': `beforeEach(() => note('hook of a')); test.only('a', () => note('a'));`,
        'b.test.js': `test('b', () => note('b'));`,
      },
      ['hook of a', 'a', 'b'],
    ),

    'each get their own module fixture from a conftest that loads once': noting(
      {
        'conftest.js': `note('loaded');
          fixture('thing', { scope: 'module' }, function* () { note('up'); yield 1; note('down'); });`,
        ...twice(`test('t', ({ thing }) => {});`),
      },
      ['loaded', 'up', 'down', 'up', 'down'],
    ),

    "do not see an earlier file's fixtures": [
      {
        'a.test.js': `fixture('mine', () => 1); test('t', ({ mine }) => {});`,
        'b.test.js': `test('t', ({ mine }) => {});`,
      },
      ({ failures }) =>
        expect(failures).toEqual({ 'b.test.js': expect.stringContaining('"mine" is not defined') }),
    ],

    'keep their own snapshots': [
      {
        'a.test.js': `test('t', () => expect('a').toMatchSnapshot());`,
        'b.test.js': `test('t', () => expect('b').toMatchSnapshot());`,
        'c.test.js': `test('t', () => expect('a').toMatchSnapshot());`,
        '__snapshots__/a.test.js.snap': snapshots({ 't 1': '"a"' }),
        '__snapshots__/b.test.js.snap': snapshots({ 't 1': '"b"' }),
        '__snapshots__/c.test.js.snap': snapshots({ 't 1': '"c"' }),
      },
      ({ failures }) => expect(failures).toEqual({ 'c.test.js': expect.stringContaining('Snapshot: "c"') }),
    ],

    'keep their own serializers, equality testers and replaced matchers': [
      {
        'a.test.js': `
          expect.addSnapshotSerializer({ test: (value) => value === 7, serialize: () => 'seven' });
          expect.addEqualityTesters([() => true]);
          expect.extend({ toBeNull: () => ({ pass: true }) });
          test('t', () => { expect(7).toMatchInlineSnapshot('seven'); expect(1).toEqual(2); expect(1).toBeNull(); });`,
        'b.test.js': `test('t', () => { expect(7).toMatchInlineSnapshot('7'); expect(1).not.toEqual(2); expect(1).not.toBeNull(); });`,
      },
    ],

    'keep their own console output, even through a function that a module has taken': [
      {
        'say.js': `module.exports = console.log;`,
        'a.test.js': `test('t', () => { console.group(); require('./say')('said by a'); });`,
        'b.test.js': `test('t', () => require('./say')('said by b'));`,
      },
      ({ stderr, folder }) => {
        const of = (name) => new RegExp(`PASS ${folder}/${name}[^]*?(?=PASS|FAIL)`).exec(stderr)[0];
        expect(of('a')).toMatch(/\n {8}said by a\n\n +at .*a\.test\.js:1/);
        expect(of('a')).not.toContain('said by b');
        expect(of('b')).toMatch(/\n {6}said by b\n\n +at .*b\.test\.js:1/);
      },
    ],

    'get the console back from a file that replaced it': [
      {
        'a.test.js': `console.warn = () => {}; globalThis.console = {}; ${EMPTY}`,
        'b.test.js': `test('t', () => console.warn('still heard'));`,
      },
      ({ stderr }) => expect(stderr).toMatch(/console\.warn\s+still heard/),
    ],

    'get `it` back from a file that replaced it, and keep what a module has put there': noting(
      {
        'wrap.js': `const inner = it; globalThis.it = (name, body) => inner(name, () => (note('wrapped'), body()));`,
        'a.test.js': `require('./wrap'); it('t', () => {}); globalThis.it = xit;`,
        'b.test.js': `it('t', () => note('b'));`,
        'c.test.js': `require('./wrap'); it('t', () => note('c'));`,
      },
      ['wrapped', 'b', 'wrapped', 'c'],
    ),

    'get the asymmetric form of a replaced matcher back too': [
      {
        'odd.js': `expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1 }) });`,
        'a.test.js': `require('./odd'); expect.extend({ toBeOdd: () => ({ pass: true }) }); ${EMPTY}`,
        'b.test.js': `require('./odd'); test('t', () => { expect(2).not.toEqual(expect.toBeOdd()); expect(2).toEqual(expect.not.toBeOdd()); });`,
      },
    ],

    "do not count an earlier file's late assertion": [
      {
        'a.test.js': `test('t', () => void new Promise((resolve) => (globalThis.resume = resolve)).then(() => expect(1).toBe(1)));`,
        'b.test.js': `test('t', async () => { expect.hasAssertions(); resume(); await sleep(1); });`,
      },
      ({ failures }) => expect(failures).toEqual({ 'b.test.js': expect.stringContaining('received none') }),
    ],

    'can assert and take snapshots in the listeners of what an earlier file started': [
      {
        'bus.js': `const bus = (module.exports = new (require('events'))()); bus.timer = setInterval(() => bus.emit('tick'), 1);`,
        'a.test.js': `require('./bus'); ${EMPTY}`,
        'b.test.js': `const bus = require('./bus'); test('t', (done) => {
          expect.assertions(1);
          bus.once('tick', () => { clearInterval(bus.timer); expect(1).toMatchInlineSnapshot('1'); done(); });
        });`,
      },
    ],

    "can clear mocks in a module's listener of what an earlier file started": [
      {
        'bus.js': `const bus = new (require('events'))(), timer = setInterval(() => bus.emit('tick'), 1);
          module.exports = () => new Promise((done) => bus.once('tick', () => { clearInterval(timer); jest.clearAllMocks(); done(); }));`,
        'a.test.js': `require('./bus'); ${EMPTY}`,
        'b.test.js': `test('t', async () => { const fn = jest.fn(); fn(); await require('./bus')(); expect(fn).not.toHaveBeenCalled(); });`,
      },
    ],

    'keep their own time limit': [
      {
        'a.test.js': `jest.setTimeout(1); test.skip('t', () => {});`,
        'b.test.js': `test('t', () => sleep(30));`,
      },
    ],

    'keep their own retries': [
      {
        'a.test.js': `jest.retryTimes(2); ${EMPTY}`,
        'b.test.js': `test('t', () => { note('tried'); throw new Error('no'); });`,
      },
      ({ notes }) => expect(notes).toEqual(['tried']),
    ],

    'are not held to the assertion count of an earlier afterAll': [
      { 'a.test.js': `afterAll(() => expect.assertions(5)); ${EMPTY}`, 'b.test.js': EMPTY },
    ],

    'find spies and replaced properties restored': [
      {
        'thing.js': `module.exports = { size: 1, name: () => 'real' };`,
        'a.test.js': `const thing = require('./thing');
          jest.spyOn(thing, 'name').mockReturnValue('fake');
          test('t', () => void jest.replaceProperty(thing, 'size', 2));`,
        'b.test.js': `const thing = require('./thing'); test('t', () => expect([thing.name(), thing.size]).toEqual(['real', 1]));`,
      },
    ],

    ...Object.fromEntries(
      Object.entries({
        modern: `jest.useFakeTimers({ now: 0 })`,
        legacy: `jest.useFakeTimers({ legacyFakeTimers: true })`,
        'spied-on fake': `jest.useFakeTimers({ now: 0 }); jest.spyOn(globalThis, 'setTimeout')`,
        'faked spied-on': `jest.spyOn(globalThis, 'setTimeout'); jest.useFakeTimers({ now: 0 })`,
      }).map(([kind, fake]) => [
        `find real timers after ${kind} ones`,
        [
          {
            'a.test.js': `test('t', () => { ${fake}; });`,
            'b.test.js': `test('t', (done) => {
              expect([Date.now() > 1e12, jest.isMockFunction(setTimeout)]).toEqual([true, false]);
              setTimeout(done, 1);
            });`,
          },
        ],
      ]),
    ),

    'get the real result from a spy that a module took as it loaded': [
      {
        'dice.js': `const { cos } = Math; module.exports = () => cos(0);`,
        'a.test.js': `jest.spyOn(Math, 'cos').mockReturnValue(6); require('./dice'); ${EMPTY}`,
        'b.test.js': `test('t', () => expect(require('./dice')()).toBe(1));`,
      },
    ],

    "find a module's mock function as the module made it": [
      {
        'fake.js': `module.exports = jest.fn(() => 'first');`,
        'a.test.js': `test('t', () => void require('./fake').mockReturnValue('changed')());`,
        'b.test.js': `const fake = require('./fake'); test('t', () => { expect(fake).not.toHaveBeenCalled(); expect(fake()).toBe('first'); });`,
      },
    ],

    'are each the main module': [twice(`test('t', () => expect(module.main.filename).toBe(__filename));`)],

    'go on after a file that fails to load': [
      {
        'a.test.js': `beforeEach(() => { throw new Error('hook'); }); throw new Error('load');`,
        'b.test.js': EMPTY,
      },
      ({ failures }) => expect(Object.keys(failures)).toEqual(['a.test.js']),
    ],

    'do not get a module that is in a cycle with one that threw, nor its importers': [
      {
        'broken.js': `require('./outer'); throw new Error('cannot load');`,
        'outer.js': `require('./inner');`,
        'inner.js': `require('./broken');`,
        'user.js': `require('./inner');`,
        'a.test.js': `try { require('./broken'); } catch {} require('./user'); ${EMPTY}`,
        'b.test.js': `require('./user'); ${EMPTY}`,
        'c.test.js': `require('./outer'); ${EMPTY}`,
      },
      ({ failures }) =>
        expect(failures).toEqual({
          'b.test.js': expect.stringContaining('cannot load'),
          'c.test.js': expect.stringContaining('cannot load'),
        }),
    ],

    'keep a module that caught the error of an import, and the sound imports of that': noting(
      {
        'sound.js': `note('sound');`,
        'broken.js': `require('./sound'); require('./careful'); throw new Error('cannot load');`,
        'careful.js': `note('careful'); try { require('./broken'); } catch {}`,
        ...twice(`require('./careful'); require('./sound'); ${EMPTY}`),
      },
      ['careful', 'sound'],
    ),

    'get `fixture`, `mark` and `param` back from a file that replaced them': [
      {
        'a.test.js': `globalThis.fixture = 'data'; test('t', () => { mark = param = 1; });`,
        'b.test.js': `fixture('one', () => 1); test('t', mark.parametrize('n', [param(1)]), ({ n, one }) => {});`,
      },
    ],

    "get a module's replacement of `fixture` only if they import it": noting(
      {
        'own.js': `globalThis.fixture = 'own';`,
        'helper.js': `require('./own');`,
        'a.test.js': `require('./helper'); test('t', () => note(fixture));`,
        'b.test.js': `test('t', () => note(typeof fixture));`,
        'c.test.js': `require('./own'); test('t', () => note(fixture));`,
      },
      ['own', 'function', 'own'],
    ),

    "get a module's replacement of `expect` only if they import it": noting(
      {
        'own.js': `globalThis.expect = 'own';`,
        'a.test.js': `require('./own'); test('t', () => note(expect));`,
        'b.test.js': `test('t', () => note(typeof expect));`,
        'c.test.js': `require('./own'); test('t', () => note(expect));`,
      },
      ['own', 'function', 'own'],
    ),

    'are named once for each file that throws the same error': [
      {
        'error.js': `module.exports = new Error('again', { cause: new Error('the reason') });`,
        'a.test.js': EMPTY,
        'b.test.js': `throw require('./error');`,
        'c.test.js': `throw require('./error');`,
      },
      ({ failures }) => {
        expect(failures['c.test.js'].match(/ran before/g)).toHaveLength(1);
        expect(failures['c.test.js']).toContain('the reason');
      },
    ],

    'are named in the report of a later file that fails': [
      { 'a.test.js': EMPTY, 'b.test.js': `test('t', () => expect(1).toBe(2));` },
      ({ failures, folder }) =>
        expect(failures['b.test.js']).toMatch(new RegExp(`ran before.*${folder}/a.test.js\\.\n`)),
    ],

    'are named in the report of a later file that fails to load': [
      { 'a.test.js': EMPTY, 'b.test.js': `throw new Error('cannot load');` },
      ({ failures, folder }) =>
        expect(failures['b.test.js']).toMatch(
          new RegExp(`cannot load\\s+.*ran before.*${folder}/a.test.js\\.\n`),
        ),
    ],
  });
});

describe('what a module declares as it loads', () => {
  describeSequences(
    {
      'applies to each file that imports it, directly or not, and to no other': noting(
        {
          'clean.js': `afterEach(() => note('cleaned'));`,
          'helper.js': `require('./clean');`,
          'a.test.js': `require('./clean'); require('./helper'); test('t', () => note('a'));`,
          'b.test.js': `test('t', () => note('b'));`,
          'c.test.js': `require('./helper'); require('./clean'); test('t', () => note('c'));`,
        },
        ['a', 'cleaned', 'b', 'c', 'cleaned'],
      ),

      'keeps its order, in an import cycle too': noting(
        {
          'one.js': `beforeEach(() => note('1')); require('./two'); beforeEach(() => note('3'));`,
          'two.js': `require('./one'); beforeEach(() => note('2'));`,
          'a.test.js': `require('./one'); ${EMPTY}`,
          'b.test.js': `beforeEach(() => note('0')); require('./two'); ${EMPTY}`,
        },
        ['1', '2', '3', '0', '1', '3', '2'],
      ),

      'belongs to the block that imports it': noting(
        {
          'hook.js': `beforeEach(() => note('hook'));`,
          'a.test.js': `require('./hook'); ${EMPTY}`,
          'b.test.js': `describe('d', () => { require('./hook'); test('in', () => note('in')); }); test('out', () => note('out'));`,
        },
        ['hook', 'hook', 'in', 'out'],
      ),

      'includes fixtures, engine hooks and marks': noting(
        {
          'more.js': `
            fixture('auto', { autouse: true }, () => note('auto'));
            mark.define('heavy', { implies: mark.skip });
            api().hook('report', () => note('hook'));`,
          ...twice(`require('./more'); ${EMPTY} test('left out', mark.heavy, () => note('ran'));`),
        },
        ['auto', 'hook', 'hook', 'auto', 'hook', 'hook'],
      ),

      'includes blocks and tests, with their marks': noting(
        {
          'contract.js': `describe('contract', () => {
            fixture('unit', () => 'm');
            test('holds', mark.parametrize('n', [1, 2]), ({ n, unit }) => note(n + unit));
          });
          test.each([3])('row %d', (n) => note(n));`,
          ...twice(`require('./contract');`),
        },
        ['1m', '2m', '3', '1m', '2m', '3'],
      ),

      'includes an extended test and its hooks': noting(
        {
          'base.js': `exports.test = api().test.extend('user', () => 'ada');
            exports.test.beforeEach(({ user }) => note('hook ' + user));`,
          ...twice(`const { test } = require('./base'); test('t', ({ user }) => note(user));`),
        },
        ['hook ada', 'ada', 'hook ada', 'ada'],
      ),

      "includes a conftest's Jest hooks, for its folder alone": noting(
        {
          'inner/conftest.js': `beforeEach(() => note('conftest'));`,
          'inner/a.test.js': EMPTY,
          'inner/b.test.js': EMPTY,
          'outer.test.js': EMPTY,
        },
        ['conftest', 'conftest'],
      ),

      'includes spies, fake timers and retries': noting(
        {
          'tools.js': `jest.spyOn(Math, 'cbrt').mockReturnValue(4); jest.useFakeTimers({ now: 9 }); jest.retryTimes(1);`,
          ...twice(`require('./tools'); let tries = 0;
            test('t', () => { if (!tries++) throw new Error('once'); note(Math.cbrt(1) + ' ' + Date.now()); });`),
          'c.test.js': `test('t', () => note(Math.cbrt(1) === 1 && Date.now() > 9));`,
        },
        ['4 9', '4 9', 'true'],
      ),

      "includes what it does to another module's mock function": noting(
        {
          'fake.js': `module.exports = jest.fn(() => 'plain');`,
          'helper.js': `require('./fake').mockReturnValue('set').mockReturnValueOnce('once');`,
          ...twice(
            `require('./helper'); const fake = require('./fake'); test('t', () => note(fake() + ' ' + fake()));`,
          ),
          'c.test.js': `test('t', () => note(require('./fake')()));`,
        },
        ['once set', 'once set', 'plain'],
      ),

      'includes a spy that was there already, which the file and the module then both have': noting(
        {
          'helper.js': `module.exports = jest.spyOn(Math, 'sinh').mockReturnValue(2);`,
          ...twice(`const own = jest.spyOn(Math, 'sinh'), theirs = require('./helper');
            test('t', () => note([Math.sinh(0), own.mock.calls.length, theirs.mock.calls.length]));`),
          'c.test.js': `require('./helper'); test('t', () => note(Math.sinh(0)));`,
          'd.test.js': `test('t', () => note(jest.isMockFunction(Math.sinh)));`,
        },
        ['2,1,1', '2,1,1', '2', 'false'],
      ),

      'includes replaced properties, but nothing that it has restored': noting(
        {
          'thing.js': `module.exports = { one: 1, two: 2, three: () => 3 };`,
          'helper.js': `const thing = require('./thing');
            jest.replaceProperty(thing, 'one', 0).replaceValue(9);
            jest.replaceProperty(thing, 'two', 0).restore();
            jest.spyOn(thing, 'three').mockReturnValue(0).mockRestore();`,
          ...twice(
            `require('./helper'); const { one, two, three } = require('./thing'); test('t', () => note([one, two, three()]));`,
          ),
          'c.test.js': `test('t', () => note(require('./thing').one));`,
        },
        ['9,2,3', '9,2,3', '1'],
      ),

      'includes the spies of a function that a setup file exports': [
        twice(`test('t', () => expect(Math.tanh(0)).toBe(7));`),
      ],

      "is reported at the module's line, and not at the import": [
        {
          'stuck.js': `\nbeforeEach(() => new Promise(() => {}), 1);`,
          ...twice(`require('./stuck'); ${EMPTY}`),
        },
        ({ failures }) =>
          expect(failures['b.test.js']).toMatch(/Exceeded timeout of 1 ms[^]*> 2 \| beforeEach/),
      ],

      'includes serializers': [
        {
          'print.js': `expect.addSnapshotSerializer({ test: (value) => value === 8, serialize: () => 'eight' });`,
          ...twice(`require('./print'); test('t', () => expect(8).toMatchInlineSnapshot('eight'));`),
        },
      ],

      'works through functions that it took from @jest/globals': noting(
        {
          'check.js': `const { test, expect } = require('@jest/globals');
            module.exports = (name) => test(name, () => { expect.assertions(1); expect(name).toBe(name); note(name); });`,
          'a.test.js': `require('./check')('a');`,
          'b.test.js': `require('./check')('b');`,
        },
        ['a', 'b'],
      ),

      'applies to every file if it is a setup file, which loads once': [
        twice(`test('t', ({ fromSetup }) => {
          expect([loads, isPrepared, fromSetup]).toEqual([{ before: 1, after: 1 }, true, 1]);
          expect(2).toBeEven();
        });`),
      ],

      "includes a setup file's mock, and what the mock's factory imports": noting(
        twice(
          `const mail = require('../mail'); test('t', () => { note(mail.send() + ' ' + mail.send.mock.calls.length + ' ' + hasMailHook); });`,
        ),
        ['fake 1 true', 'fake 1 true'],
      ),

      "includes a setup file's mock that a helper was the first to ask for": noting(
        {
          'helper.js': `module.exports = () => jest.requireMock('../post');`,
          'a.test.js': `test('t', () => void require('./helper')().send.mockReturnValue('changed'));`,
          'b.test.js': `test('t', () => note(require('../post').send()));`,
        },
        ['fake'],
      ),
    },
    {
      config: { setupFiles: ['<rootDir>/before.js'], setupFilesAfterEnv: ['<rootDir>/after.js'] },
      files: {
        'before.js': `module.exports = async () => { globalThis.loads ??= { before: 0, after: 0 }; loads.before++; jest.spyOn(Math, 'tanh').mockReturnValue(7); };`,
        'after.js': `loads.after++;
          beforeEach(() => { globalThis.isPrepared = true; });
          afterEach(() => { globalThis.isPrepared = globalThis.hasMailHook = false; });
          fixture('fromSetup', () => 1);
          expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0 }) });
          jest.mock('./post', () => ({ send: jest.fn(() => 'fake') }));
          jest.mock('./mail', () => ({ ...jest.requireActual('./mail'), send: jest.fn(() => 'fake') }));`,
        'post.js': '',
        'mail.js': `exports.send = () => 'real'; beforeEach(() => { globalThis.hasMailHook = true; });`,
      },
    },
  );
});

describe('a file gets a sandbox of its own', () => {
  const between = (middle, more) => [
    { 'counter.js': COUNTER, 'a.test.js': visits(1), 'b.test.js': middle, 'c.test.js': visits(2), ...more },
  ];
  const MOCKED = `test('mocked', () => expect(require('./counter').visits).toBe('mocked'));`;
  const MOCK = `jest.mock('./counter', () => ({ visits: 'mocked' }));`;
  const refusing = (middle) => [
    between(middle, { 'helper.js': `module.exports = () => { jest.resetModules(); };` })[0],
    ({ failures }) =>
      expect(failures).toEqual({
        'b.test.js': expect.stringMatching(/jest\.resetModules\(\) changes.*@isolate/),
      }),
  ];

  describeSequences(
    {
      'with @isolate': between(visits(1, '/** @isolate */')),
      'with another environment': between(visits(1, '/** @jest-environment ./other-environment.js */')),
      'with options for the environment': between(visits(1, '/** @jest-environment-options {"a": 1} */')),
      "but not for naming the project's environment": [
        {
          'counter.js': COUNTER,
          'a.test.js': visits(1),
          'b.test.js': visits(2, '/** @jest-environment node */'),
        },
      ],
      'with jest.mock': between(MOCK + MOCKED),
      'with jest.resetModules in a hook': between(visits(1, 'beforeEach(() => jest.resetModules());')),
      'but not for a call in a comment': [
        {
          'counter.js': COUNTER,
          'a.test.js': visits(1),
          'b.test.js': visits(2, '// jest.mock("./counter");'),
        },
      ],
      'if its conftest mocks a module': between(EMPTY, {
        'b/conftest.js': MOCK.replace('./', '../'),
        'b/b.test.js': MOCKED.replace('./', '../'),
      }),
      'by running again, if a module that it imports mocks one': between(`require('./helper'); ${MOCKED}`, {
        'helper.js': MOCK,
      }),
      'by running again, even if that module catches the refusal': between(`require('./helper'); ${MOCKED}`, {
        'helper.js': `try { ${MOCK} } catch {}`,
        'b2.test.js': `require('./helper'); ${MOCKED}`,
      }),
      'by running again, even if another module catches it': between(`require('./outer'); ${MOCKED}`, {
        'helper.js': MOCK,
        'outer.js': `try { require('./helper'); } catch {}`,
        'b2.test.js': `require('./outer'); ${MOCKED}`,
      }),
      'or fails and says so, even if its tests end up skipped': [
        refusing(`test('t', () => { try { require('./helper')(); } finally { api().skip('no'); } });`)[0],
        ({ stderr, folder }) => expect(stderr).toContain(`FAIL ${folder}/b.test.js`),
      ],
      'or fails and names @isolate, if a helper resets modules in a test': refusing(
        `test('t', () => require('./helper')());`,
      ),
      'or fails and names @isolate, even if the test was expected to fail': refusing(
        `test.failing('t', () => require('./helper')());`,
      ),
      'with the files that have the same @preload conftest': [
        {
          'app.js': `module.exports = { url: process.env.APP_URL, visits: 0 };`,
          'a.test.js': `const app = require('./app'); test('t', () => expect(app.url).toBeUndefined());`,
          'b/conftest.js': `/** @preload */ process.env.APP_URL = 'set';`,
          'b/a.test.js': `const app = require('../app'); test('t', () => expect([app.url, ++app.visits]).toEqual(['set', 1]));`,
          'b/b.test.js': `const app = require('../app'); test('t', () => expect([app.url, ++app.visits]).toEqual(['set', 2]));`,
        },
      ],
    },
    {
      files: {
        'other-environment.js': `module.exports = class extends require('jest-environment-node').default {};`,
      },
    },
  );
});
