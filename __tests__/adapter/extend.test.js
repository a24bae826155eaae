const { run, settings } = require('../support/project');

const PLAIN = { transform: {} };

/** One named test for each test of the project that is expected to pass. */
function passes(getResult, names) {
  test.each(names)('%s', (name) => {
    const { tests, output } = getResult();
    const found = tests.filter((each) => each.name === name || each.name.startsWith(`${name} [`));
    if (found.length === 0) throw new Error(`There is no test "${name}":\n${output}`);
    expect(found.filter(({ status }) => status !== 'passed')).toEqual([]);
  });
}

describe('in one file', () => {
  let result;
  const logged = (prefix) => result.log.filter((line) => line.startsWith(prefix));

  beforeAll(async () => {
    result = await run(
      {
        'conftest.js': `
          fixture('layer', () => ['conftest']);
          fixture('client', () => 'conftest');
          fixture('viaConftest', ({ client }) => client);
          fixture('first', { autouse: 'ordered' }, () => log('auto conftest'));
          mark.define('ordered');`,
        'handles.js': `
          exports.red = fixture('colour', () => 'red');
          exports.blue = fixture('colour', () => 'blue');
          exports.unused = fixture('unused', () => log('unused set up'));`,
        'fixtures.js': `
          exports.test = api().test
            .extend('db', { scope: 'module' }, function* () { log('db up'); yield []; log('db down'); })
            .extend('user', ({ db }) => db.push('ada') && 'ada')
            .extend('layer', ({ layer }) => [...layer, 'extension'])
            .extend('client', () => 'extension')
            .extend('size', { params: [1, 2] })
            .extend('taxi', { defaults: { seats: 4 } }, ({ request }) => request.options.seats)
            .extend('chosen', ({ request }) => request.get('user'))
            .extend('perBlock', { scope: 'describe' }, () => ({}))
            .extend(/^mock_/, ({ request }) => request.fixtureName);`,
        'visible.test.js': `
          const { test: extended } = require('./fixtures');
          const { red, blue, unused } = require('./handles');
          const { openFixture } = require('fixture-preset/testing');
          fixture('layer', ({ layer }) => [...layer, 'file']);
          fixture('greeting', ({ user }) => 'hello ' + user);
          extended('fixtures depend on each other', ({ user, db }) => expect(db).toContain(user));
          extended.extend('more', () => 1)('a longer chain shares the instances', ({ db }) => expect(db).toEqual(['ada']));
          test('the base test lacks them', ({ user }) => {});
          test('the base test keeps the conftest', ({ client }) => expect(client).toBe('conftest'));
          extended('a conftest sees the override', ({ viaConftest }) => expect(viaConftest).toBe('extension'));
          extended('the file sees the extension', ({ greeting }) => expect(greeting).toBe('hello ada'));
          extended.describe('a block', () => {
            fixture('layer', ({ layer }) => [...layer, 'block']);
            extended.extend('layer', ({ layer }) => [...layer, 'again'])('overrides last', ({ layer }) =>
              expect(layer).toEqual(['conftest', 'extension', 'again', 'file', 'block']));
            let seen;
            extended('has', ({ perBlock }) => void (seen = perBlock));
            extended('one instance of a describe fixture', ({ perBlock }) => expect(perBlock).toBe(seen));
            test('gives a plain test nothing', ({ client }) => expect(client).toBe('conftest'));
          });
          extended('params multiply', ({ size }) => log('size ' + size));
          extended('a parameter shadows', mark.parametrize('user', ['bob']), ({ greeting }) => expect(greeting).toBe('hello bob'));
          extended('a row may be a fixture', mark.parametrize('who', [param.fixture('user')]), ({ who }) => expect(who).toBe('ada'));
          extended('rows may be computed', mark.parametrize('n', ({ db }) => [db.length >= 0]), ({ n }) => expect(n).toBe(true));
          describe('a mark on a block', mark.taxi({ seats: 2 }), () =>
            extended('sets options', ({ taxi }) => expect(taxi).toBe(2)));
          extended('a handle sets options', extended.fixtures.taxi.with({ seats: 7 }), ({ taxi }) => expect(taxi).toBe(7));
          extended('a pattern answers', ({ mock_a }) => expect(mock_a).toBe('mock_a'));
          extended('request.get sees them', async ({ request }) => expect(await request.get('chosen')).toBe('ada'));
          test('depends finds an extended test', mark.depends('a pattern answers'), () => {});
          test('openFixture opens one', async () => {
            const opened = await openFixture(extended.fixtures.chosen, { values: { db: [] } });
            expect(opened.value).toBe('ada');
            await opened[Symbol.asyncDispose]();
          });
          test.extend(red, unused)('a handle wins over another of its name', ({ colour }) => expect(colour).toBe('red'));
          test.extend(blue).extend('colour', ({ colour }) => 'dark ' + colour)('a handle can be overridden', ({ colour }) =>
            expect(colour).toBe('dark blue'));
          fixture('last', { autouse: 'ordered' }, () => log('auto file'));
          const automatic = test.extend('middle', { autouse: true }, () => log('auto extension'));
          automatic('autouse', mark.ordered, () => {});
          automatic('nofixtures turns one off', mark.nofixtures('middle'), () => {});`,
        'members.test.js': `
          const t = require('@jest/globals').it.extend('n', () => 1).extend('auto', { autouse: true }, ({ request }) => log('ran ' + request.node.title));
          t.concurrent('concurrent', async ({ n }) => expect(n).toBe(1));
          t.failing('failing', ({ n }) => expect(n).toBe(2));
          t.concurrent.failing('concurrent.failing', async ({ n }) => expect(n).toBe(2));
          t.each([5])('each %i', (row) => expect(row).toBe(5));
          t.skip('skip', ({ n }) => {});
          t.todo('todo');
          t('done', ({ n }, done) => done(n - 1 || undefined));`,
        'only.test.js': `
          const t = test.extend('n', () => 1);
          t.only('only', ({ n }) => expect(n).toBe(1));
          t('beside only', () => { throw new Error('ran'); });`,
        'hooks.test.js': `
          const t = test
            .extend('wide', { scope: 'module' }, () => 'wide')
            .extend('early', { scope: 'module', autouse: true }, () => log('hook early'))
            .extend('client', () => 'extension')
            .extend('token', ({ client }) => client + ' token');
          describe('own', () => {
            t.beforeAll(({ wide }) => log('hook beforeAll ' + wide));
            t.beforeEach(({ token }) => log('hook beforeEach ' + token));
            t.afterEach(({ token }) => log('hook afterEach ' + token));
            t.afterAll(({ wide }) => log('hook afterAll ' + wide));
            t.extend('client', () => 'override')('test', () => {});
          });
          describe('lent', () => {
            t.beforeEach(({ token }) => log('lent ' + token));
            test('plain', () => {});
            test('conflict', ({ client }) => {});
            test('conflict by a mark', mark.usefixtures('viaConftest'), () => {});
            test('conflict by a row', mark.parametrize('x', [param.fixture('client')]), ({ x }) => {});
          });
          describe('two hooks', () => {
            t.beforeEach(({ client }) => {});
            describe('one global', () => {
              beforeEach(({ client }) => {});
              test('conflict', () => {});
            });
            describe('unrelated', () => {
              test.extend('client', () => 'other').beforeEach(({ client }) => {});
              test('conflict', () => {});
            });
            describe('of one chain', () => {
              t.extend('more', () => '!').extend('client', ({ client, more }) => client + more)
                .beforeEach(({ client }) => expect(client).toBe('extension!'));
              test('agree', () => {});
            });
          });
          describe('outer', () => {
            let isUp = false;
            describe('inner', () =>
              test.extend('own', { scope: 'describe' }, function* () { yield (isUp = true); isUp = false; })('t', ({ own }) => {}));
            test('outlives the fixture of an inner block', () => expect(isUp).toBe(false));
          });`,
        'entries.test.js': `
          const storage = new (require('async_hooks').AsyncLocalStorage)();
          const disposable = { [Symbol.dispose]: () => log('entry disposed') };
          const t = test.extend({
            list: [1, 2],
            records: [{ a: 1 }, { scope: 'all' }],
            disposable,
            locale: ['en', { option: true }],
            page: async ({ locale, browser }, use, info) => {
              log('entry page up');
              await use(browser + ' ' + locale);
              log('entry page down ' + info.title + ' ' + info.status);
            },
            browser: [async ({ list }, use) => { log('entry browser up'); await use('ff'); }, { scope: 'file' }],
            tenant: (_, use) => storage.run('acme', () => use('acme')),
            callback: ({}, use) => use(() => 7),
          });
          t('use hands over the value', ({ page }) => expect(page).toBe('ff en'));
          t('anything else is a value', ({ list, records, disposable: got, browser }) => {
            expect([list, records]).toEqual([[1, 2], [{ a: 1 }, { scope: 'all' }]]);
            expect(got).toBe(disposable);
          });
          t('use keeps its async context', ({ tenant }) => expect(storage.getStore()).toBe(tenant));
          t('a function can be the value', ({ callback }) => expect(callback()).toBe(7));
          t.extend({ locale: 'de' })('extend replaces an option', ({ locale }) => expect(locale).toBe('de'));
          describe('test.use', () => {
            t.use({ locale: 'fr', lcoale: 'fr', client: 'unasked', fresh: 1 });
            t('may add a name', ({ fresh }) => expect(fresh).toBe(1));
            t('replaces an option in its block', ({ locale }) => expect(locale).toBe('fr'));
          });
          t.extend({ browser: ({ browser, request }, use) => use(browser + ' ' + request.scope) })(
            'an override inherits the scope', ({ browser }) => expect(browser).toBe('ff module'));
          describe('undefined', () => {
            t.extend({ locale: 'de' }).use({ locale: undefined });
            t('puts an option back', ({ locale }) => expect(locale).toBe('en'));
          });
          const vitest = test.extend({
            seen: ({ task, signal, onTestFinished }, use) => {
              onTestFinished(() => log('finished'));
              return use([task.name ?? task, signal.aborted]);
            },
          });
          vitest('an entry may name the test context', ({ seen }) =>
            expect(seen).toEqual(['an entry may name the test context', false]));
          vitest.extend({ task: 7 })('a fixture comes before the test context', ({ seen }) => expect(seen[0]).toBe(7));
          let automatic = 0;
          t.extend({ count: [({}, use) => use(++automatic), { auto: true }] })('auto needs no name', () => expect(automatic).toBe(1));`,
        'faults.test.js': `const t = test.extend({
            noUse: async ({}, use) => 1,
            twice: async ({}, use) => { use(1); await use(2); },
            before: async ({}, use) => { throw new Error('before use'); },
            after: async ({}, use) => { await use(1); throw new Error('after use'); },
            slow: [({}, use) => new Promise((resolve) => setTimeout(resolve, 200)).then(use), { timeout: 10 }],
            typo: [({}, use) => use(1), { atuo: true }],
            hidden: (fixtures, use) => use(1),
            info: ({}, use, info) => use(info.project),
            worker: [({}, use) => use(1), { scope: 'worker' }],
            handle: fixture('inner', () => 1),
          }).extend('habit', async ({}, use) => use(1));
          fixture('plainHabit', (fixtures, use) => use(1));
          for (const name of 'noUse twice before after slow typo hidden info worker handle habit plainHabit'.split(' '))
            t(name, mark.usefixtures(name), () => {});
          t('misspelt', ({ noUs }) => {});
          t('too late', () => void t.extend('late', () => 1));
          t('no arguments', () => void t.extend());
          t('a stray argument', () => void t.extend(t.fixtures.twice, 5));
          t('use without an object', () => t.use('fr'));
          t('context', ({ expect }) => {});
          t('a healthy test still runs', () => {});`,
        'unneeded.test.js': `test.extend('idle', { autoUse: true }, () => 1)('idle', () => {});`,
      },
      ['-i'],
      { config: { ...PLAIN, ...settings({ strictMarks: true }) } },
    );
  });

  passes(
    () => result,
    [
      'fixtures depend on each other',
      'a longer chain shares the instances',
      'the base test keeps the conftest',
      'a conftest sees the override',
      'the file sees the extension',
      'a block overrides last',
      'a block one instance of a describe fixture',
      'a block gives a plain test nothing',
      'a parameter shadows',
      'a row may be a fixture',
      'rows may be computed',
      'a mark on a block sets options',
      'a handle sets options',
      'a pattern answers',
      'request.get sees them',
      'depends finds an extended test',
      'openFixture opens one',
      'a handle wins over another of its name',
      'a handle can be overridden',
      'nofixtures turns one off',
      'done',
      'only',
      'use hands over the value',
      'anything else is a value',
      'use keeps its async context',
      'a function can be the value',
      'extend replaces an option',
      'test.use replaces an option in its block',
      'an override inherits the scope',
      'auto needs no name',
      'undefined puts an option back',
      'an entry may name the test context',
      'a fixture comes before the test context',
      'a healthy test still runs',
      'two hooks of one chain agree',
      'outer outlives the fixture of an inner block',
    ],
  );

  test('the base test does not see the fixtures', () =>
    expect(result.errorsOf('the base test lacks them')).toMatch(
      /"user" is not defined\. test\.extend adds it \(fixtures.js:4\).*with the test that/,
    ));

  test('onTestFinished is a teardown', () => expect(logged('finished')).toHaveLength(2));

  test('a module fixture goes up and down once', () => expect(logged('db')).toEqual(['db up', 'db down']));

  test('params multiply the test', () => expect(logged('size')).toEqual(['size 1', 'size 2']));

  test('a handle that nothing needs is not set up', () => expect(logged('unused')).toEqual([]));

  test("autouse comes after the conftests' and before the file's", () =>
    expect(logged('auto')).toEqual(['auto conftest', 'auto extension', 'auto file']));

  test('every modifier keeps the fixtures', () => {
    const titles = ['concurrent', 'concurrent.failing', 'done', 'each 5', 'failing'];
    expect(logged('ran').sort()).toEqual(titles.map((title) => `ran ${title}`));
    expect(titles.map(result.errorsOf).join('')).toBe('');
  });

  test('skip, todo and only leave tests out', () =>
    expect(
      result.tests.filter(({ name }) => /^(skip|todo|beside only)$/.test(name)).map(({ status }) => status),
    ).toEqual(Array(3).fill(expect.stringMatching(/skipped|todo/))));

  test("hooks get the fixtures, with the test's overrides", () =>
    expect(logged('hook')).toEqual([
      'hook early',
      'hook beforeAll wide',
      'hook beforeEach override token',
      'hook afterEach override token',
      'hook afterAll wide',
    ]));

  test('a hook has its own fixtures around a plain test', () =>
    expect(logged('lent')).toEqual(['lent extension token']));

  test('a name that means two fixtures to a hook and its test is an error', () =>
    expect(result.errorsOf('lent conflict')).toMatch(
      /A hook \(hooks.test.js:15\) needs fixture "client".*the same test/,
    ));

  test.each([
    'lent conflict by a mark',
    'lent conflict by a row',
    'two hooks one global conflict',
    'two hooks unrelated conflict',
  ])('so is "%s"', (name) => expect(result.errorsOf(name)).toMatch(/A hook .* needs fixture "client"/));

  test('test.use warns of the one name that has no effect', () =>
    expect(result.output.match(/test\.use\(\) sets .*/g)).toEqual([
      expect.stringMatching(/"lcoale" \(entries.test.js:\d+\).*Did you mean "locale"/),
    ]));

  test('the code after use is the teardown, and a file fixture is made once', () =>
    expect(logged('entry')).toEqual([
      'entry browser up',
      'entry page up',
      'entry page down use hands over the value passed',
    ]));

  test.each([
    ['noUse', /"noUse" \(faults.test.js:1\) ended without calling use\(\)/],
    ['twice', /called use\(\) twice/],
    ['before', /Set-up of fixture "before"[^]*before use/],
    ['after', /Teardown of fixture "after"[^]*after use/],
    ['slow', /Set-up of fixture "slow"[^]*10 ms/],
    ['typo', /"atuo".*Did you mean "auto"/],
    ['hidden', /does not destructure its first parameter/],
    ['info', /has no "project"\. It has title/],
    ['worker', /outlives the test file\. Move it to .*a module/],
    ['handle', /test\.extend\(handle\)/],
    ['habit', /faults.test.js:12[^]*yield value[^]*test\.extend\(\{ habit: async/],
    ['plainHabit', /faults.test.js:13[^]*yield value[^]*test\.extend\(\{ plainHabit: async/],
    ['context', /"expect" is not defined\. Import it/],
    ['misspelt', /Did you mean "noUse"/],
    ['too late', /while tests were running[^]*faults.test.js:17/],
    ['no arguments', /got nothing\. Write test\.extend\('name'[^]*faults.test.js:18/],
    ['a stray argument', /got 5 as argument 2/],
    ['use without an object', /test\.use\(\) takes an object/],
  ])('the mistake "%s" is explained', (name, message) => expect(result.errorsOf(name)).toMatch(message));

  test('a faulty fixture that no test needs fails the file', () =>
    expect(result.output).toMatch(/FAIL .*unneeded.test.js[^]*"autoUse"/));
});

const SHARED = {
  'conftest.js': `fixture('region', { scope: 'session' }, () => 'eu');`,
  'support/handles.js': `exports.broker = fixture('broker', { scope: 'session' }, () => log('broker up') || 'broker');`,
  'support/base.js': `
    exports.test = api().test
      .extend({ host: ['local', { option: true }] })
      .extend('server', { scope: 'session', description: 'One for the run.' }, function* ({ region, host }) {
        log('server up');
        yield { url: host + '.' + region, add: (a, b) => a + b };
        log('server down');
      })
      .extend(require('./handles').broker);`,
  'support/fixtures.js': `
    const test = require('./base').test
      .extend('pool', { scope: 'worker' }, ({ server }) => log('pool up') || [server.url])
      .extend('pool', { scope: 'worker' }, async ({ pool, request }) => [...pool, await request.get('host')])
      .extend({
        account: [async ({ pool }, use, { workerIndex }) => {
          await use('user' + workerIndex);
          log('account down');
        }, { scope: 'worker' }],
      });
    test.beforeEach(({ account }) => log('hook ' + account));
    exports.test = test;`,
  ...Object.fromEntries(
    ['a', 'b/b', 'c'].map((name) => [
      `${name}.test.js`,
      `const { test } = require('${name.includes('/') ? '..' : '.'}/support/fixtures');
      test('${name}', async ({ server, pool, broker }) =>
        expect([await server.add(1, 2), pool, broker]).toEqual([3, ['local.eu', 'local'], 'broker']));`,
    ]),
  ),
};

describe.each([
  ['with isolation', {}],
  ['without isolation', { isolate: false }],
])('worker and session fixtures of a module, %s', (_, given) => {
  let result;
  beforeAll(async () => {
    result = await run(SHARED, ['-i'], { config: { ...PLAIN, ...settings(given) } });
  });

  test('reach every file that imports it', () => expect(result).toPass(3));

  test('go up and down once', () =>
    expect(result.log.filter((line) => !line.startsWith('hook')).sort()).toEqual([
      'account down',
      'broker up',
      'pool up',
      'server down',
      'server up',
    ]));

  test("reach the module's hook in every file", () =>
    expect(result.log.filter((line) => line.startsWith('hook'))).toEqual(Array(3).fill('hook user0')));
});

describe('a module that is loaded in another way', () => {
  const source = `const test = base
    .extend('run', { scope: 'session' }, () => log('run up') || 'run')
    .extend('list', { scope: 'worker' }, ({ run }) => [run])
    .extend('list', { scope: 'worker' }, ({ list }) => [...list, 'override']);`;
  const body = `({ list }) => expect(list).toEqual(['run', 'override'])`;
  let result;

  beforeAll(async () => {
    result = await run(
      {
        'fixtures.js': `const base = api().test; ${source} exports.test = test;`,
        'reset.test.js': `
          const first = require('./fixtures').test;
          jest.resetModules();
          first('before resetModules', ${body});
          require('./fixtures').test('after resetModules', ${body});
          first('again in a test', () => void (jest.resetModules(), require('./fixtures')));`,
        'stale/conftest.js': `require('../fixtures');`,
        'stale/stale.test.js': `
          require('../fixtures').test('again by a conftest', ${body});
          jest.resetModules();`,
        'fixtures.mjs': `import { test as base } from 'fixture-preset'; await 0;
          ${source.replace("log('run up') || ", '')} export { test };`,
        'native.test.mjs': `import { test } from './fixtures.mjs'; test('as an ES module', ${body});`,
      },
      ['-i'],
      {
        config: { ...PLAIN, testMatch: ['**/*.test.*js'] },
        env: { NODE_OPTIONS: '--experimental-vm-modules' },
      },
    );
  });

  passes(
    () => result,
    [
      'before resetModules',
      'after resetModules',
      'again in a test',
      'again by a conftest',
      'as an ES module',
    ],
  );

  test('has one instance, however often it is loaded', () => expect(result.log).toEqual(['run up']));
});

describe('the command', () => {
  const view = async (flag) => (await run(SHARED, [flag, 'a.test.js'], { config: PLAIN, cli: true })).output;

  test('lists the fixtures with their places', async () =>
    expect(await view('--fixtures')).toMatch(/server.*session.*support\/base.js:4[^]*One for the run/));

  test('plans their set-up', async () =>
    expect(await view('--setup-plan')).toMatch(/server[^]*pool[^]*account/));
});
