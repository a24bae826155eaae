// Files that share a resource with a slow set-up.
const {
  FROM_PLAYWRIGHT,
  FROM_VITEST,
  jest,
  NOT_ISOLATED,
  playwright,
  PRESET,
  pytest,
  vitest,
} = require('../runners');
const { filesOf } = require('./generate');

function sharedResource(amount) {
  const start = `await new Promise((resolve) => setTimeout(resolve, 1000));`;
  const tests = (source) =>
    filesOf(
      amount,
      (at) => `f${at}.test.js`,
      () => source,
    );
  const asks = `test('t', ({ resource }) => { expect(resource.port).toBe(1); });`;
  const preset = (scope, config = PRESET) =>
    jest(
      {
        'conftest.js': `fixture('resource', { scope: '${scope}' }, async function* () { ${start} yield { port: 1 }; });`,
        ...tests(asks),
      },
      config,
      2,
    );
  const extended = `base.extend({ resource: [async ({}, use) => { ${start} await use({ port: 1 }); }, { scope: 'worker' }] })`;
  const forVitest = {
    'base.js': `${FROM_VITEST} export const test = ${extended};`,
    ...tests(`import { test } from './base.js'; ${asks}`),
  };
  return {
    'fixture-preset': preset('session'),
    'fixture-preset, worker scope': preset('worker'),
    'fixture-preset, worker scope, not isolated': preset('worker', NOT_ISOLATED),
    'Jest, hooks': jest(
      tests(
        `let resource; beforeAll(async () => { ${start} resource = { port: 1 }; }); ${asks.replace('{ resource }', '')}`,
      ),
      {},
      2,
    ),
    'Jest, no set-up': jest(
      tests(`const resource = { port: 1 }; ${asks.replace('{ resource }', '')}`),
      {},
      2,
    ),
    Vitest: vitest(forVitest),
    'Vitest, not isolated': vitest(forVitest, { isolate: false }),
    'Playwright Test': playwright(
      {
        'base.js': `${FROM_PLAYWRIGHT} module.exports = { expect, test: ${extended} };`,
        ...tests(`const { expect, test } = require('./base'); ${asks}`),
      },
      2,
    ),
    pytest: pytest({
      'conftest.py':
        'import pytest, time\n@pytest.fixture(scope="session")\ndef resource():\n    time.sleep(1)\n    yield {"port": 1}',
      ...filesOf(
        amount,
        (at) => `test_${at}.py`,
        () => 'def test_t(resource): assert resource["port"] == 1',
      ),
    }),
  };
}

module.exports = { sharedResource };
