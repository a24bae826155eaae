// Drives the engine as an adapter would, with no Jest behind it.
const fc = require('fast-check');
const { createDefinition, createFixture } = require('../../dist/definitions/fixture');
const { toMarks } = require('../../dist/definitions/mark');
const { createParam } = require('../../dist/definitions/param');
const { readNames } = require('../../dist/definitions/signature');
const { Site } = require('../../dist/definitions/site');
const { perform } = require('../../dist/definitions/work');
const { AttemptSeries } = require('../../dist/lifecycle/attempt-series');
const { collect } = require('../../dist/lifecycle/collect');
const { Registry } = require('../../dist/lifecycle/registry');
const { readSettings } = require('../../dist/lifecycle/settings');
const { Suite } = require('../../dist/lifecycle/suite');
const { TestView } = require('../../dist/lifecycle/views');
const { Level } = require('../../dist/planning/level');
const { createMarkFactory } = require('../../dist/planning/mark-rules');
const { regroup } = require('../../dist/planning/order');

fc.configureGlobal({ seed: 20261220, numRuns: 200 });

const LIMIT = 60_000;
const SUBTESTS = createDefinition(
  'subtests',
  {},
  ({ request }) => TestView.subtestsOf(request.node),
  Site.builtIn,
);

function createEngine() {
  const settings = readSettings(undefined, {});
  const registry = new Registry(settings, [SUBTESTS]);
  const file = new Level('file', '/file', registry.builtIns);
  const fileErrors = [];
  const host = {
    realm: globalThis,
    defaultTimeout: LIMIT,
    report: (error) => fileErrors.push(error),
    willSetUp() {},
    note() {},
  };
  const suite = new Suite(host, registry, file, settings);
  const tests = [];

  const verdicts = [];
  const finals = new Map();
  let current = file;

  async function plan() {
    const written = (await perform(collect(suite, tests))).flat();
    return suite.results.mendOrder(written, regroup(written));
  }

  async function attemptOnce(each, limits) {
    const { isConcurrent, dependencies, body } = each.test;
    const attempt = suite.begin(each, { ...limits, timeout: LIMIT, isConcurrent });
    await perform(attempt.setUp());
    try {
      const { fixtures } = attempt;
      if (attempt.faults.length === 0) await fixtures.within(() => body(fixtures.argumentsFor(dependencies)));
    } catch (error) {
      attempt.fail(error, 'excusable');
    }
    attempt.endBody();
    await perform(attempt.tearDown());
    verdicts.push(await perform(suite.conclude(attempt, LIMIT)));
    return verdicts.at(-1);
  }

  async function runCase(each) {
    const { retry, repeat = 1 } = suite.rulesOf(each);
    const series = new AttemptSeries(suite, each, retry, repeat, LIMIT, (thrown) => thrown);
    let next = { isRetry: false };
    for (let number = 1; !next.final; number++)
      next = await perform(series.after(await attemptOnce(each, { number, retry: next.isRetry })));
    finals.set(each.name, next.final);
  }

  /** `verdicts` are those of all attempts, and `finals` those of the cases, by name. */
  async function run(isSelected = () => true) {
    const planned = await plan();
    const cases = planned.filter(isSelected);
    const overlaps = (each) => each?.test.isConcurrent && !each.marks.find('depends');
    let running = [];
    for (const [at, each] of cases.entries()) {
      const { level } = each.test;
      const next = cases[at + 1];
      running.push(runCase(each));
      if (overlaps(each) && overlaps(next) && next.test.level === level) continue;
      await Promise.all(running);
      running = [];
      if (level !== file && level !== next?.test.level) await perform(suite.leave(level));
    }
    await perform(suite.close());
    return { names: planned.map(({ name }) => name), verdicts, finals, fileErrors };
  }

  function test(title, { names = [], marks, level = current, body = () => {}, isConcurrent = false }) {
    const dependencies = names.map((name) => ({ name }));
    const site = Site.here();
    tests.push({
      title,
      level,
      marks: toMarks(marks),
      dependencies,
      hookDependencies: [],
      site,
      body,
      isConcurrent,
    });
  }

  const written = (isConcurrent) => (title, marks, body) =>
    test(title, { names: readNames(body).names, marks, body, isConcurrent });
  const shared = {
    fixture: createFixture((definition) => current.definitions.push(definition)),
    mark: createMarkFactory(registry.rules, () => {}),
    param: createParam(),
  };
  const api = {
    ...shared,
    test: Object.assign(written(false), { concurrent: written(true) }),
    describe(title, marks, define) {
      current = new Level('describe', title, current);
      current.marks.push(...toMarks(marks));
      define();
      current = current.parent;
    },
  };
  return { ...shared, api, block: (title) => new Level('describe', title, file), test, plan, run, suite };
}

module.exports = { createEngine, fc };
