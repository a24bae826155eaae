// A test gets what it would get if it ran alone.
const { passes } = require('../support/passes');
const { gives } = require('../support/scenarios');

module.exports = {
  'a wide fixture is set up again for another value of a parameter that it got at run time': passes(
    2,
    `fixture('client', { scope: 'module' }, ({ request }) => request.get('region'));
    test('t', mark.parametrize('region', ['eu', 'us']), ({ region, client }) => expect(client).toBe(region));`,
  ),
  'a wide fixture is set up again where what it got is overridden': passes(
    3,
    `fixture('url', { scope: 'module' }, () => 'live');
    fixture('client', { scope: 'module' }, ({ request }) => request.get('url'));
    test('before', ({ client }) => expect(client).toBe('live'));
    describe('staging', () => {
      fixture('url', { scope: 'module' }, () => 'staging');
      test('t', ({ client }) => expect(client).toBe('staging'));
    });
    test('after', ({ client }) => expect(client).toBe('live'));`,
  ),
  'a wide fixture is set up again for other options of what it got by way of a third': passes(
    2,
    `fixture('disk', { scope: 'module', defaults: { size: 1 } }, ({ request }) => request.options.size);
    fixture('machine', { scope: 'module' }, ({ request }) => request.get('disk'));
    fixture('cluster', { scope: 'module' }, ({ request }) => request.get('machine'));
    test('small', ({ cluster }) => expect(cluster).toBe(1));
    test('large', mark.disk({ size: 9 }), ({ cluster }) => expect(cluster).toBe(9));`,
  ),
  'a wide fixture that did without a name is set up again where the name exists': passes(
    2,
    `fixture('client', { scope: 'module' }, ({ request }) => request.get('proxy').catch(() => 'direct'));
    test('without', ({ client }) => expect(client).toBe('direct'));
    test('with', mark.parametrize('proxy', ['squid']), ({ proxy, client }) => expect(client).toBe('squid'));`,
  ),
  'a wide fixture stays up while what it got is the same': passes(
    3,
    `fixture('url', { scope: 'module' }, () => note('url'));
    fixture('client', { scope: 'module' }, async ({ request }) => { await request.get('url'); note('client'); });
    test('first', ({ client }) => {});
    describe('block', () => test('second', mark.parametrize('n', [1, 2]), ({ client, url, n }) => {}));`,
    ({ notes }) => expect(notes).toEqual(['url', 'client']),
  ),
  'the check for reuse sets nothing up': passes(
    2,
    `fixture('mailer', { scope: 'module' }, () => note('outer'));
    fixture('lazy', { scope: 'module' }, ({ request }) => () => request.get('mailer'));
    test('uses it', ({ lazy }) => lazy());
    describe('block', () => {
      fixture('mailer', { scope: 'module' }, () => note('inner'));
      test('does not', ({ lazy }) => {});
    });`,
    ({ notes }) => expect(notes).toEqual(['outer']),
  ),
  'a wide factory answers with the fixtures of the test that calls it': passes(
    2,
    `fixture('db', { scope: 'module', params: ['pg', 'lite'] });
    fixture('connect', { scope: 'module' }, ({ request }) => () => request.get('db'));
    test('t', async ({ db, connect }) => { if (db === 'lite') expect(await connect()).toBe('lite'); });`,
  ),
  'a wide factory tells concurrent callers apart': passes(
    2,
    `let arrived = 0;
    fixture('db', { scope: 'module', params: ['pg', 'lite'] });
    fixture('connect', { scope: 'module' }, ({ request }) => () => request.get('db'));
    test.concurrent('t', async ({ db, connect }) => {
      for (arrived++; arrived < 2; ) await sleep(1);
      expect(await connect()).toBe(db);
    });`,
  ),
  'a concurrent test does not join a set-up that goes on to get something else': passes(
    2,
    `fixture('db', { scope: 'module', params: ['pg', 'lite'] });
    fixture('repo', { scope: 'module' }, async ({ request }) => { await sleep(10); return request.get('db'); });
    test.concurrent('t', async ({ db, repo }) => expect(repo).toBe(db));`,
  ),
  'what one test resolved at run time does not change what a name means to the next': passes(
    2,
    `fixture('a', ({ request }) => (request.node.title === 'loops' ? request.get('b').catch(() => 'cycle') : 'a'));
    fixture('b', ({ a }) => a + 'b');
    test('loops', async ({ request }) => expect(await request.get('a')).toBe('cycle'));
    test('straight', async ({ request }) => expect(await request.get('b')).toBe('ab'));`,
  ),
  'a fixture in the middle of an override chain gets the one below it': passes(
    1,
    `fixture('word', () => 'a');
    fixture('word', async ({ request }) => (await request.get('word')) + 'b');
    fixture('word', ({ word }) => word + 'c');
    test('t', ({ word }) => expect(word).toBe('abc'));`,
  ),
  'a test and its wide fixture see one result of a param.call': passes(
    2,
    `let tickets = 0;
    fixture('desk', { scope: 'module' }, ({ ticket }) => ticket);
    describe('', mark.parametrize('ticket', [param.call(() => ++tickets)]), () => {
      for (const title of 'ab') test(title, ({ ticket, desk }) => expect(desk).toBe(ticket));
    });`,
  ),
  "a wide set-up that ran out of one test's time is tried again under a longer limit": gives(
    `jest.setTimeout(20);
    let tries = 0;
    fixture('db', { scope: 'module' }, ({ request: { signal } }) => tries++ || new Promise((end) => (signal.onabort = end)));
    test('hasty', ({ db }) => {});
    test('as hasty', ({ db }) => {});
    test('patient', ({ db }) => {}, 60000);`,
    { hasty: 'failed', 'as hasty': 'failed', patient: 'passed' },
  ),
  'concurrent tests do not take down the variant of a worker fixture that another is about to get': passes(
    3,
    `require('./pools');
    test.concurrent('t', mark.parametrize('size', [1, 2, 3]), async ({ pool, size }) => {
      await sleep(5);
      expect({ ...pool }).toEqual({ size, isUp: true });
    });`,
  ),
  'a parameter that a beforeAll fills in is compared as the test finds it': passes(
    4,
    `fixture('named', { scope: 'module' }, ({ config }) => config.url);
    fixture('got', { scope: 'module' }, async ({ request }) => (await request.get('config')).url);
    for (const url of ['a', 'b']) describe(url, () => {
      const config = {};
      beforeAll(() => void (config.url = url));
      test('named', mark.parametrize('config', [config]), ({ named }) => expect(named).toBe(url));
      test('got', mark.parametrize('config', [config]), ({ config, got }) => expect(got).toBe(url));
    });`,
  ),
  'a beforeAll does not take the default of a name that is a parameter of its block': gives(
    `fixture('page', { scope: 'module' }, ({ browser = 'chrome' }) => browser);
    describe('own', mark.parametrize('browser', ['firefox']), () => {
      beforeAll(({ browser = 'chrome' }) => note(browser));
      test('t', ({ browser }) => {});
    });
    describe('deep', mark.parametrize('browser', ['firefox']), () => {
      beforeAll(({ page }) => note(page));
      test('t', ({ page }) => {});
    });`,
    { 'own t [firefox]': 'failed', 'deep t [firefox]': 'failed' },
    ({ errorsOf, notes }) => {
      expect(errorsOf('deep t [firefox]')).toMatch(/cannot have the parameter "browser".*beforeEach/s);
      expect(notes).toEqual([]);
    },
  ),
  'data in another order is another variant': passes(
    4,
    `fixture('first', { scope: 'module' }, ({ given }) => [...(given instanceof Set ? given : Object.keys(given))][0]);
    const rows = [[{ a: 1, b: 1 }, 'a'], [{ b: 1, a: 1 }, 'b'], [new Set('ab'), 'a'], [new Set('ba'), 'b']];
    test('t', mark.parametrize('given, expected', rows), ({ first, expected }) => expect(first).toBe(expected));`,
  ),

  'rows that come from request.node are computed for each test': gives(
    `fixture('wanted', ({ request }) => request.node.closestMark('sizes').args);
    fixture('size', { params: ({ wanted }) => wanted });
    test('a', mark.sizes(1), ({ size }) => {});
    test('b', mark.sizes(2, 3), ({ size }) => {});`,
    { 'a [1]': 'passed', 'b [2]': 'passed', 'b [3]': 'passed' },
  ),
  'rows that come from request.get are computed once for each thing that it gives': gives(
    `fixture('found', ({ request }) => request.get('source'));
    fixture('n', { params: ({ found }) => (note(found), [found]) });
    for (const value of 'xy') describe(value, () => {
      fixture('source', () => value);
      for (const title of 'ab') test(title, ({ n }) => {});
    });`,
    { 'x a [x]': 'passed', 'x b [x]': 'passed', 'y a [y]': 'passed', 'y b [y]': 'passed' },
    ({ notes }) => expect(notes).toEqual(['x', 'y']),
  ),
  "rows that ran out of one test's time are computed again under a longer limit": gives(
    `fixture('n', { params: () => (calls++ === 0 ? new Promise(() => {}) : [1]) });
    let calls = 0;
    test('hasty', ({ n }) => {}, 10);
    test('patient', ({ n }) => {});`,
    { hasty: 'failed', 'patient [1]': 'passed' },
  ),

  'an option arrives itself, though it equals the default': passes(
    1,
    `fixture('say', { defaults: { heard: [] } }, ({ request }) => (word) => request.options.heard.push(word));
    const heard = [];
    test('t', mark.say({ heard }), ({ say }) => { say('hi'); expect(heard).toEqual(['hi']); });`,
  ),
  "each instance has its own copy of the defaults' plain data": passes(
    2,
    `fixture('cart', { defaults: { deep: { items: [], tags: new Set() } } }, ({ request }) => request.options.deep);
    test('t', mark.parametrize('n', [1, 2]), ({ cart, n }) => {
      expect(cart).toStrictEqual({ items: [], tags: new Set() });
      cart.items.push(n); cart.tags.add(n);
    });`,
  ),
  'a default that is no plain data keeps its identity': passes(
    1,
    `const defaults = { url: new URL('file:///'), logger: { info() {} }, frozen: Object.freeze([]) };
    fixture('f', { defaults }, ({ request }) => request.options);
    test('t', ({ f }) => Object.keys(defaults).forEach((key) => expect(f[key]).toBe(defaults[key])));`,
  ),
  'each fixture of an override chain gets the options that it takes': gives(
    `fixture('page', { scope: 'module', defaults: { locale: 'en' } }, ({ request }) => (note('outer'), request.options));
    fixture('page', { defaults: { role: 'guest' } }, ({ page, request }) => [page, request.options]);
    test('plain', ({ page }) => {});
    test('inner', mark.page({ role: 'root' }), ({ page }) => expect(page).toEqual([{ locale: 'en' }, { role: 'root' }]));
    test('outer', mark.page({ locale: 'nb' }), ({ page }) => expect(page).toEqual([{ locale: 'nb' }, { role: 'guest' }]));
    test('neither', mark.page({ rol: 'root' }), ({ page }) => {});`,
    { plain: 'passed', inner: 'passed', outer: 'passed', neither: 'failed' },
    ({ notes, errorsOf }) => {
      expect(notes).toEqual(['outer', 'outer']);
      expect(errorsOf('neither')).toContain('Did you mean "role"?');
    },
  ),
  "an overridden fixture sees its override's parameter": passes(
    2,
    `fixture('db', ({ request }) => request.param ?? 'none');
    fixture('db', { params: ['pg', 'lite'] }, ({ db }) => db);
    test('t', ({ db, request }) => expect(db).toBe(request.node.id));`,
  ),
  'an override sees the parameter of the fixture that it wraps': passes(
    2,
    `fixture('db', { params: ['pg', 'lite'] });
    fixture('db', ({ db, request }) => [db, request.param]);
    test('t', ({ db, request: { node } }) => expect(db).toEqual([node.id, node.id]));`,
  ),
  "a reference in a mark's options is worked out, and multiplies the test": gives(
    `fixture('driver', { params: ['ada', 'bo'] });
    fixture('taxi', ({ request }) => request.options.crew);
    test('t', mark.taxi({ crew: [param.fixture('driver')] }), ({ taxi, request }) => expect(taxi).toEqual([request.node.id]));`,
    { 't [ada]': 'passed', 't [bo]': 'passed' },
  ),
  "a reference in a block's options serves its beforeAll": passes(
    1,
    `fixture('port', { scope: 'module' }, () => 80);
    fixture('server', { scope: 'module' }, ({ request }) => request.options.port);
    describe('', mark.server({ port: param.fixture('port') }), () => {
      beforeAll(({ server }) => note(server));
      test('t', () => {});
    });`,
    ({ notes }) => expect(notes).toEqual(['80']),
  ),
  "a wide fixture's option cannot refer to a narrower fixture": gives(
    `fixture('user', () => 'ada');
    fixture('bus', { scope: 'module' }, ({ request }) => request.options);
    test('t', mark.bus({ driver: param.fixture('user') }), ({ bus }) => {});`,
    { t: 'failed' },
    ({ errorsOf }) => expect(errorsOf('t')).toContain('Scope mismatch'),
  ),
  'references that go round in a row mean the fixtures, whichever is named first': passes(
    2,
    `for (const name of 'abc') fixture(name, () => name);
    const rotated = mark.parametrize('a, b, c', [[...'bca'].map(param.fixture)]);
    test('forwards', rotated, ({ a, b, c }) => expect(a + b + c).toBe('bca'));
    test('backwards', rotated, ({ c, b, a }) => expect(a + b + c).toBe('bca'));`,
  ),
  'a reference to another parameter of its row means that parameter': passes(
    1,
    `fixture('b', () => 'fixture');
    test('t', mark.parametrize('a, b', [[param.fixture('b'), 'parameter']]), ({ a }) => expect(a).toBe('parameter'));`,
  ),
};
