// Drives the engine as an adapter would, with no Jest behind it.
const fc = require('fast-check');
const { createFixture } = require('../../dist/definitions/fixture');
const { toMarks } = require('../../dist/definitions/mark');
const { createParam } = require('../../dist/definitions/param');
const { Site } = require('../../dist/definitions/site');
const { perform } = require('../../dist/definitions/work');
const { collect } = require('../../dist/lifecycle/collect');
const { Registry } = require('../../dist/lifecycle/registry');
const { readSettings } = require('../../dist/lifecycle/settings');
const { Suite } = require('../../dist/lifecycle/suite');
const { Level } = require('../../dist/planning/level');
const { createMarkFactory } = require('../../dist/planning/mark-rules');
const { regroup } = require('../../dist/planning/order');

fc.configureGlobal({ seed: 20261220, numRuns: 200 });

function createEngine() {
  const settings = readSettings(undefined, {});
  const registry = new Registry(settings, []);
  const file = new Level('file', '/file', registry.builtIns);
  const fileErrors = [];
  const host = {
    realm: globalThis,
    defaultTimeout: 5000,
    report: (error) => fileErrors.push(error),
    willSetUp() {},
    note() {},
  };
  const suite = new Suite(host, registry, file, settings);
  const tests = [];

  const plan = async () => regroup((await perform(collect(suite, tests))).flat());

  async function run() {
    const verdicts = [];
    const cases = await plan();
    for (const [at, each] of cases.entries()) {
      const attempt = suite.begin(each, { timeout: 5000, retry: false, isConcurrent: false });
      await perform(attempt.setUp());
      try {
        if (attempt.faults.length === 0)
          await each.test.body(attempt.fixtures.argumentsFor(each.test.dependencies));
      } catch (error) {
        attempt.fail(error, 'excusable');
      }
      await perform(attempt.tearDown());
      verdicts.push(await perform(suite.conclude(attempt, 5000)));
      const { level } = each.test;
      if (level !== file && level !== cases[at + 1]?.test.level) await perform(suite.leave(level));
    }
    await perform(suite.close());
    return { verdicts, fileErrors };
  }

  return {
    fixture: createFixture((definition) => file.definitions.push(definition)),
    mark: createMarkFactory(registry.rules, () => {}),
    param: createParam(),
    block: (title) => new Level('describe', title, file),
    test(title, { names = [], marks, level = file, body = () => {} }) {
      const dependencies = names.map((name) => ({ name }));
      tests.push({
        title,
        level,
        marks: toMarks(marks),
        dependencies,
        hookDependencies: [],
        site: Site.here(),
        body,
      });
    },
    plan,
    run,
  };
}

module.exports = { createEngine, fc };
