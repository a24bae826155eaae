const fs = require('node:fs');
const path = require('node:path');
const { run, scratch } = require('../support/project');
const { describeScenarios } = require('../support/scenarios');

describe('in one file', () => describeScenarios(run, require('../scenarios/attempts')));

test('--repeat repeats every test that has no mark.repeat of its own', async () => {
  const source = `test('a', () => log('a')); test('b', mark.repeat(2), () => log('b'));`;
  expect((await run(source, ['--repeat', '3'], { cli: true })).log.join('')).toBe('aaabb');
});

test('attempts share their snapshots, and a failed one records none', async () => {
  const folder = scratch();
  const source = `
    test('retried', mark.retry(1), ({ request }) => { expect(request.node.attempt).toMatchSnapshot(); expect(request.node.attempt).toBe(2); });
    test('repeated', mark.repeat(3), () => { expect('same').toMatchSnapshot(); expect(1).toMatchInlineSnapshot(); });`;
  const result = await run(source, [], { folder });
  expect(result).toPass(2);
  expect(result.stderr).toContain('3 snapshots written');
  expect(
    fs.readFileSync(path.join(folder, '__snapshots__/a.test.js.snap'), 'utf8').match(/^exports.*/gm),
  ).toEqual(['exports[`repeated 1`] = `"same"`;', 'exports[`retried 1`] = `2`;']);
});

describe('an environment', () => {
  let log;
  beforeAll(async () => {
    const files = {
      'env.js': `module.exports = class extends require('jest-environment-node').TestEnvironment {
        handleTestEvent({ name, test }) { if (/^test_(start|fn_[fs][au]\\w+|done|retry)$/.test(name)) log(test.name + ' ' + name); }
      };`,
      'a.test.js': `test('retried', mark.retry(1), ({ request }) => expect(request.node.attempt).toBe(2));
        describe('', () => { api().hook('call', (_, run) => run()); test('hooked', () => expect(1).toBe(2)); });`,
    };
    ({ log } = await run(files, [], { config: { testEnvironment: './env.js' } }));
  });
  const eventsOf = (name) => log.flatMap((line) => (line.startsWith(name) ? line.split(' test_')[1] : []));

  test('hears of every attempt', () =>
    expect(eventsOf('retried')).toEqual([
      'start',
      'fn_failure',
      'done',
      'retry',
      'start',
      'fn_success',
      'done',
    ]));

  test('hears of a failure inside a call hook', () => expect(eventsOf('hooked')).toContain('fn_failure'));
});
