const { jest, PRESET } = require('../runners');
const { application } = require('./application');
const { contendersFor, only, without } = require('./contenders');
const { oneTest, separateTests } = require('./fixture-chain');
const { filesOf, times } = require('./generate');
const { components, SETUP_FILE } = require('./react');
const { sharedResource } = require('./shared-resource');

/** It would check types, and the workloads have none installed for their libraries. */
const TYPE_CHECKING = /ts-jest$/;

function smallFiles(amount) {
  const test = (file) => (at) =>
    `test('t${at}', () => { expect(twice(${file + at})).toBe(${2 * (file + at)}); });`;
  return filesOf(
    amount,
    (at) => `f${at}.test.ts`,
    (file) => `export const twice = (n: number): number => n * 2;\n${times(10, test(file)).join('\n')}`,
  );
}

function oneFile() {
  const files = { 'a.test.js': `test('t', () => { expect(1 + 1).toBe(2); });` };
  return { 'fixture-preset': jest(files, PRESET), Jest: jest(files, {}) };
}

/**
 * In the order in which they run. `size` scales them all: 1 is what the titles say. The `close` contenders have
 * a ratio near its limit, and get every round and `extraRounds` more.
 */
function workloads(size) {
  const scaled = (amount) => Math.max(2, Math.round(amount * size));
  const inBand = (amount, name) => ({
    ...contendersFor(smallFiles(scaled(amount)), { workers: 1 })[name],
    passes: scaled(amount) * 10,
  });
  const rows = (amount) => ({ ...oneTest(scaled(amount))['fixture-preset'], passes: scaled(amount) });
  return [
    {
      name: 'application',
      title: 'An application: 60 TypeScript files of 10 tests',
      passes: scaled(60) * 10,
      isAlwaysWhole: true,
      close: /^fixture-preset$|SWC$/,
      extraRounds: 6,
      // On Node 20, the VM pools of Vitest and Rstest cannot load express.
      contenders: without(
        without(contendersFor(application(scaled(60), { hasExpress: true })), TYPE_CHECKING),
        /vmThreads/,
      ),
    },
    {
      name: 'no-express',
      title: 'The application without express',
      passes: scaled(60) * 10,
      contenders: only(
        contendersFor(application(scaled(60), { hasExpress: false })),
        /^fixture-preset$|vmThreads/,
      ),
    },
    {
      name: 'react',
      title: 'React under jsdom: 30 files of 5 tests',
      passes: scaled(30) * 5,
      contenders: without(contendersFor(components(scaled(30)), { setupFile: SETUP_FILE }), TYPE_CHECKING),
    },
    {
      name: 'warm',
      title: '100 small TypeScript files of 10 tests',
      passes: scaled(100) * 10,
      contenders: contendersFor(smallFiles(scaled(100))),
    },
    { name: 'one', title: 'One small file', passes: 1, contenders: oneFile(), close: /./, extraRounds: 10 },
    {
      name: 'shared',
      title: '40 files sharing a resource with a 1 s set-up',
      passes: scaled(40),
      contenders: sharedResource(scaled(40)),
    },
    {
      name: 'tests',
      title: '10,000 tests, each with a chain of 3 fixtures',
      passes: scaled(10_000),
      contenders: separateTests(scaled(10_000)),
      close: /^fixture-preset/,
      extraRounds: 20,
    },
    {
      name: 'parameters',
      title: 'One test with 10,000 parameters, and the same fixtures',
      passes: scaled(10_000),
      contenders: without(oneTest(scaled(10_000)), /reports/),
    },
    {
      name: 'cold',
      title: '100 small TypeScript files, cold cache',
      passes: scaled(100) * 10,
      contenders: without(contendersFor(smallFiles(scaled(100))), /hreads/),
      isCold: true,
    },
    {
      name: 'many',
      title: '1,000 small files against 100, in band',
      contenders: {
        'fixture-preset, 1,000 files': inBand(1000, 'fixture-preset'),
        'fixture-preset, 100 files': inBand(100, 'fixture-preset'),
        'Jest, 1,000 files': inBand(1000, 'Jest, SWC'),
        'Jest, 100 files': inBand(100, 'Jest, SWC'),
      },
    },
    {
      name: 'scale',
      title: '100,000 parameters against 10,000',
      contenders: {
        // Compiling its one file is no part of its time worth a run of its own.
        'fixture-preset, 100,000 parameters': { ...rows(100_000), hasCache: false },
        'fixture-preset, 10,000 parameters': rows(10_000),
      },
    },
  ];
}

module.exports = { workloads };
