const fs = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const { jsonParts } = require('../../dist/reports/json-parts');
const { mergeReports } = require('../../dist/reports/merge');
const { readReport } = require('../../dist/reports/stored');
const { checkTargets, writeWhole } = require('../../dist/reports/targets');
const { runEvents } = require('../../dist/runner/run-events');
const { printable } = require('../../dist/reports/text');
const { isWatched } = require('../../dist/reports/watched');
const { writeReports } = require('../../dist/reports/write');
const Reporter = require('../../dist/reporter');
const { readJUnit } = require('../support/junit');
const { scratch } = require('../support/project');

// Never change this file: reports like it are stored, and must stay readable.
const STORED = path.join(__dirname, '../scenarios/report-v1.json');
const sample = readReport(STORED);
const folder = scratch();

function saved(content) {
  const file = path.join(folder, 'given.json');
  fs.writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return file;
}
const merge = (...reports) => mergeReports(reports.map((report, at) => ({ file: `r${at}`, report })));

describe('a stored report of version 1', () => {
  test('comes through a merge unchanged', () => {
    const second = { ...sample, shards: { indexes: [1], count: 1 } };
    expect(merge(second).report).toEqual(second);
  });

  test('gives a JUnit report', () => {
    const file = path.join(folder, 'stored.xml');
    expect(writeReports(sample, [{ kind: 'junit', file }])).toEqual([]);
    expect(readJUnit(file)).toMatchObject({
      tests: 3,
      errors: 1,
      skipped: 1,
      testsuite: [
        { name: 'api: tests/cart.test.ts', timestamp: '2026-01-05T10:00:00' },
        { name: 'api: conftest.ts' },
      ],
    });
  });

  test('may have fields that are not known yet', () => {
    expect(readReport(saved({ ...sample, later: 1 })).files).toEqual(sample.files);
  });
});

test.each([
  ['half a file', '{"version": 1, "fi', 'it is not JSON'],
  ["Jest's own JSON", { numTotalTests: 1 }, 'not a report of fixture-preset'],
  ['a later version', { ...sample, version: 2 }, 'it has version 2'],
  [
    'a damaged case',
    { ...sample, files: [{ ...sample.files[0], cases: [{ name: 7 }] }] },
    'files[0].cases[0].name is missing',
  ],
])('%s is refused', (_, content, message) => expect(() => readReport(saved(content))).toThrow(message));

describe('merging', () => {
  const second = { ...sample, startedAt: '2026-01-05T10:00:01.000Z', shards: { indexes: [2], count: 2 } };

  test('adds up totals and errors', () => {
    const { report, missing } = merge(second, sample);
    expect([report.totals.flaky, report.errors.length, report.complete, missing]).toEqual([2, 2, true, []]);
  });

  test('puts every time on one axis', () => {
    const { duration, files, lanes } = merge(second, sample).report;
    const [attempt] = files[1].cases[0].attempts;
    expect([duration, files[1].start, attempt.start, attempt.lockWaits[0].start]).toEqual([
      1900, 1100, 1300, 1300,
    ]);
    expect(lanes[2].fixtures[0].times).toEqual([1200, 80, -1, -1]);
  });

  test("keeps each shard's lanes apart", () => {
    const { files, lanes } = merge(second, sample).report;
    expect([files[1].lane, lanes.map(({ name }) => name)]).toEqual([
      'shard 2 · worker 1',
      ['shard 1 · session', 'shard 1 · worker 1', 'shard 2 · session', 'shard 2 · worker 1'],
    ]);
  });

  test('is incomplete if a shard was', () => {
    expect(merge(sample, { ...second, complete: false }).report.complete).toBe(false);
  });

  test('is incomplete without a shard', () => {
    expect(merge(second)).toMatchObject({
      report: { complete: false },
      missing: [expect.stringContaining('shard 1/2')],
    });
  });

  test.each([
    ['a shard twice', [sample, sample], 'r0 and r1 both hold shard 1/2'],
    ['a run twice', [1, 2].map(() => ({ ...sample, shards: undefined })), 'both hold the same run'],
    ['shards of two runs', [sample, { ...second, shards: { indexes: [2], count: 3 } }], 'r1 is one of 3'],
  ])('refuses %s', (_, reports, message) => expect(() => merge(...reports)).toThrow(message));
});

test('any text comes back from JUnit as it reads, in attributes and in content', () => {
  const signs = fc.constantFrom(
    '<',
    '>',
    '&',
    '"',
    "'",
    ']]>',
    '&amp;',
    '&#0;',
    '&x;',
    '@',
    '\r',
    '\n',
    '\t',
    '\0',
    '\ud800',
    '\x1b[1m',
  );
  const piece = fc.oneof(signs, fc.string({ unit: 'binary', maxLength: 2 }));
  const texts = fc
    .sample(fc.array(piece, { maxLength: 8 }), { seed: 1, numRuns: 400 })
    .map((parts) => `a${parts.join('')}z`);
  const [file] = sample.files;
  const cases = texts.map((name) => ({ ...file.cases[1], name, outcome: 'failed', errors: [name] }));
  const target = { kind: 'junit', file: path.join(folder, 'texts.xml') };
  writeReports({ ...sample, files: [{ ...file, cases }] }, [target]);
  const read = readJUnit(target.file).testsuite[0].testcase.map(({ name, failure }) => [
    name,
    failure[0].inner,
  ]);
  expect(read).toEqual(texts.map((text) => [printable(text), printable(text)]));
});

describe('JSON in parts', () => {
  const item = fc.option(fc.jsonValue({ maxDepth: 1 }), { nil: undefined });
  const long = fc
    .tuple(fc.constantFrom(250, 251, 500, 501), fc.array(item, { minLength: 1, maxLength: 3 }))
    .map(([length, items]) => Array.from({ length }, (_, at) => items[at % items.length]));
  const { value } = fc.letrec((again) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      item,
      long,
      fc.array(again('value'), { maxLength: 3 }),
      fc.dictionary(fc.string(), again('value'), { maxKeys: 3 }),
    ),
  }));

  test('is the text that JSON.stringify gives', () => {
    const isSame = (each, depth) => [...jsonParts([each], depth)].join('') === JSON.stringify([each]);
    fc.assert(fc.property(value, fc.nat(4), isSame), { seed: 1, numRuns: 300 });
  });

  test('has no part with a whole long list', () => {
    const parts = [...jsonParts({ files: [{ cases: Array(1000).fill(1) }] }, 3)];
    expect(Math.max(...parts.map(({ length }) => length))).toBe(500);
  });
});

describe('writing', () => {
  test('that fails half way leaves the earlier report, and no draft', () => {
    const file = path.join(scratch(), 'r.json');
    fs.writeFileSync(file, 'earlier');
    expect(() => writeWhole(file, ['half', undefined])).toThrow();
    expect([fs.readFileSync(file, 'utf8'), fs.readdirSync(path.dirname(file))]).toEqual([
      'earlier',
      ['r.json'],
    ]);
  });

  test('to a link replaces the file that it leads to', () => {
    const [file, link] = [saved('earlier'), path.join(folder, 'link.json')];
    fs.symlinkSync(file, link);
    writeWhole(link, ['new']);
    expect(fs.readFileSync(file, 'utf8')).toBe('new');
  });

  test.each([
    ['a path that ends in a slash', { html: 'new/' }, 'it is a folder'],
    ['a name that is too long', { html: 'x'.repeat(300) }, 'ENAMETOOLONG'],
    ['the name of a test file', { junit: 'a.test.ts' }, 'the name of a source file'],
    ['one path for two reports', { json: 'r', html: './r' }, 'json names the same file'],
  ])('is refused beforehand for %s', (_, paths, message) => {
    expect(() => checkTargets(paths, { folder, origin: String })).toThrow(message);
  });
});

test.each([
  [{ htm: 'r.html' }, 'Did you mean "html"?'],
  [{ junit: true }, '"junit" must be a path'],
  [{}, 'Name a report to write'],
])('the reporter refuses the options %j', (options, message) => {
  expect(() => new Reporter({ rootDir: folder }, options)).toThrow(message);
});

test("a run that bails under another runner, after the preset's has ended, is not complete", () => {
  const reporter = new Reporter({ rootDir: folder, bail: 1 }, { json: 'bailed.json' });
  reporter.onRunStart();
  runEvents.publish({ type: 'begin', globalConfig: {} });
  runEvents.publish({ type: 'done', isComplete: true, stopped: false, errors: [] });
  reporter.onTestFileStart();
  reporter.onRunComplete([], { numTotalTestSuites: 3, numFailedTests: 1, testResults: [{}, {}] });
  expect(JSON.parse(fs.readFileSync(path.join(folder, 'bailed.json'), 'utf8')).complete).toBe(false);
});

describe('in watch mode', () => {
  const project = {
    roots: [folder],
    moduleFileExtensions: ['js', 'json'],
    modulePathIgnorePatterns: [],
    watchPathIgnorePatterns: ['ignored'],
  };

  test.each([
    ['r.json', true],
    ['r.html', false],
    ['ignored/r.json', false],
    ['../r.json', false],
  ])('writing %s would start another run: %s', (name, expected) => {
    expect(isWatched(path.join(folder, name), { watchAll: true }, [project])).toBe(expected);
  });
});
