const { contextManager } = require('../../dist/definitions/context-manager');
const { EarlyEnd } = require('../../dist/definitions/outcome');
const { perform } = require('../../dist/definitions/work');
const { createEngine, fc } = require('../support/engine');

const SCOPES = ['module', 'describe', 'test'];
const LIMIT = 2;
const mostlyFine = (...faults) => fc.constantFrom(...Array(faults.length * 3).fill('fine'), ...faults);

const fixtureSpec = fc.record({
  width: fc.nat(2),
  needs: fc.uniqueArray(fc.nat(7), { maxLength: 3 }),
  late: fc.option(fc.nat(7)),
  form: fc.constantFrom('sync', 'async', 'defer', 'disposable', 'provide'),
  params: fc.constantFrom(undefined, undefined, [1, 2]),
  up: mostlyFine('throws', 'skips', 'times out'),
  down: mostlyFine('throws', 'times out'),
});
const testSpec = fc.record({
  needs: fc.uniqueArray(fc.nat(7), { maxLength: 3 }),
  block: fc.nat(2),
  body: mostlyFine('throws', 'skips'),
});

/** Defines the fixtures of a random suite, and watches what happens to their values. */
function define(engine, specs) {
  const watch = { values: [], faults: [], planted: [] };
  const plant = (what) => {
    watch.planted.push(`planted ${what} ${watch.planted.length}.`);
    throw new Error(watch.planted.at(-1));
  };
  // Outlasts the time limit whatever the load on the machine: it waits for the abort itself.
  const outlast = (signal) =>
    signal.aborted || new Promise((resolve) => signal.addEventListener('abort', resolve));

  specs.forEach(({ width, needs, late, form, params, up, down }, at) => {
    const name = `f${at}`;
    const use = needs.filter((need) => need < at).map((need) => `f${need}`);
    const getsLate =
      form !== 'sync' && late !== null && late < at && specs.slice(0, late + 1).every((spec) => !spec.params);
    const open = (parents) => {
      if (up === 'throws') plant('set-up');
      if (up === 'skips') throw new EarlyEnd('skip', '');
      if (parents.some((parent) => parent.closed > 0))
        watch.faults.push(`${name} was built on a closed value`);
      watch.values.push({ name, parents, closed: 0 });
      return watch.values.at(-1);
    };
    const close = (value) => {
      const user = watch.values.find((other) => other.parents.includes(value) && other.closed === 0);
      if (user) watch.faults.push(`${name} went down before ${user.name}`);
      value.closed++;
      if (down === 'throws') plant('teardown');
      if (down !== 'times out' || form === 'sync') return undefined;
      watch.planted.push(`Teardown of fixture "${name}"`);
      return new Promise(() => {});
    };
    const openLater = async (request) => {
      const parents = await Promise.all([...use, ...(getsLate ? [`f${late}`] : [])].map(request.get));
      if (up === 'times out') {
        watch.planted.push(`Set-up of fixture "${name}"`);
        await outlast(request.signal);
      }
      return open(parents);
    };
    const forms = {
      *sync() {
        const value = open([]);
        yield value;
        close(value);
      },
      async *async({ request }) {
        const value = await openLater(request);
        yield value;
        await close(value);
      },
      async defer({ request }) {
        const value = await openLater(request);
        request.defer(() => close(value));
        return value;
      },
      async disposable({ request }) {
        const value = await openLater(request);
        return Object.assign(value, { [Symbol.asyncDispose]: () => close(value) });
      },
      async provide({ request }) {
        const value = await openLater(request);
        await request.provide(value);
        await close(value);
      },
    };
    const isSlow = form !== 'sync' && (up === 'times out' || down === 'times out');
    // A fixture that waits for another must not run out of time on that one's account.
    const timeout = isSlow ? LIMIT * (getsLate ? 20 : 1) : undefined;
    engine.fixture(name, { scope: SCOPES[width], use, params, timeout }, forms[form]);
  });
  return { ...watch, plant };
}

test('every finished set-up is torn down exactly once, dependants first, and every error is reported', async () => {
  const seen = { values: 0, planted: 0 };
  const suites = [
    fc.array(fixtureSpec, { minLength: 8, maxLength: 8 }),
    fc.array(testSpec, { minLength: 1, maxLength: 4 }),
  ];
  await fc.assert(
    fc.asyncProperty(...suites, async (fixtures, tests) => {
      const engine = createEngine();
      const watch = define(
        engine,
        fixtures.toSorted((a, b) => a.width - b.width),
      );
      const levels = [undefined, engine.block('A'), engine.block('B')];
      tests.forEach(({ needs, block, body }, at) => {
        const names = needs.map((need) => `f${need}`);
        engine.test(`t${at}`, {
          names,
          level: levels[block],
          body(given) {
            if (names.some((name) => given[name].closed > 0)) watch.faults.push('a test got a closed value');
            if (body === 'throws') watch.plant('body');
            if (body === 'skips') throw new EarlyEnd('skip', '');
          },
        });
      });
      const { verdicts, fileErrors } = await engine.run();

      expect(watch.faults).toEqual([]);
      expect(watch.values.filter(({ closed }) => closed !== 1)).toEqual([]);
      const reported = [...verdicts.flatMap(({ faults }) => faults.map(({ error }) => error)), ...fileErrors]
        .map(String)
        .join('\n');
      expect(watch.planted.filter((text) => !reported.includes(text))).toEqual([]);
      expect(reported).not.toMatch(/UsageError|TypeError/);
      seen.values += watch.values.length;
      seen.planted += watch.planted.length;
    }),
  );
  expect(Math.min(seen.values, seen.planted)).toBeGreaterThan(200);
});

describe('contextManager', () => {
  const log = [];
  const tracked = contextManager(async function* (name, fails) {
    log.push(`up ${name}`);
    yield name;
    log.push(`down ${name}`);
    if (fails) throw new Error('teardown');
  });
  beforeEach(() => void (log.length = 0));

  test('can be run again and again, and is closed once', async () => {
    const manager = tracked('a');
    expect(await manager.run((value) => value.toUpperCase())).toBe('A');
    const entered = await manager.enter();
    await Promise.all([entered[Symbol.asyncDispose](), entered[Symbol.asyncDispose]()]);
    expect([entered.value, log]).toEqual(['a', ['up a', 'down a', 'up a', 'down a']]);
  });

  test("tears down after the body's error, and keeps both errors", async () => {
    const body = () => Promise.reject(new Error('body'));
    await expect(tracked('a').run(body)).rejects.toThrow(/^body$/);
    await expect(tracked('b', true).run(body)).rejects.toThrow(/body[^]*teardown/);
    expect(log).toEqual(['up a', 'down a', 'up b', 'down b']);
  });
});

test('the end of one part of a block spares what a running test of its next part holds', async () => {
  const { fixture, block, test: declare, plan, suite } = createEngine();
  const level = block('block');
  const down = [];
  fixture('held', { scope: 'describe' }, ({ request }) => request.defer(() => down.push('held')));
  fixture('idle', { scope: 'describe' }, ({ request }) => request.defer(() => down.push('idle')));
  for (const name of ['idle', 'held']) declare(name, { names: [name], level });
  const [over, running] = (await plan()).map((each) => suite.begin(each, { timeout: 60_000 }));
  for (const work of [over.setUp(), running.setUp(), over.tearDown(), suite.leave(level)])
    await perform(work);
  expect(down).toEqual(['idle']);
  for (const work of [running.tearDown(), suite.leave(level)]) await perform(work);
  expect(down).toEqual(['idle', 'held']);
});
