const { isQuickerInBand } = require('../../dist/runner/in-band');
const { repeatsSelection, selectionOf } = require('../../dist/runner/selections');
const { scratch } = require('../support/project');

const times = (amount, each) => Array.from({ length: amount }, () => each);

test.each([
  [
    'many short files, after a first in each worker that loaded the modules',
    [1500, 1500, ...times(98, 8)],
    2,
    8,
  ],
  ['longer files, if the workers would take every processor', times(100, 30), 2, 2],
])('a run is in band for %s', (_, ...given) => {
  expect(isQuickerInBand(...given)).toBe(true);
});

test.each([
  ['a file that has not run before', [undefined, ...times(99, 8)], 2, 8],
  ['so many short files that they add up', times(1000, 8), 2, 2],
  ['two long files among short ones', [9000, 9000, ...times(98, 1)], 2, 2],
  ['longer files, if there are processors to spare', times(100, 30), 2, 8],
  ['files that wait, with a worker for each', times(24, 1900), 24, 32],
  ['a few files, on which Jest decides', times(20, 8), 2, 2],
])('a run keeps its workers for %s', (_, ...given) => {
  expect(isQuickerInBand(...given)).toBe(false);
});

test("a file's time counts only if it last ran under the same selection", () => {
  const project = { cacheDirectory: scratch(), id: 'p' };
  const runs = [
    [['a', 'b'], undefined],
    [['a', 'b'], 'fast'],
    [['a', 'b'], 'fast'],
    [['a'], undefined],
    [['a', 'b'], undefined],
    [['a', 'b'], undefined],
  ];
  expect(runs.map((run) => repeatsSelection(project, ...run))).toEqual([
    true,
    false,
    true,
    false,
    false,
    true,
  ]);
});

test('each filter and option makes another selection, and a report does not', () => {
  const flags = (given) => selectionOf({}, { FIXTURE_PRESET_FLAGS: JSON.stringify(given) });
  const others = [
    selectionOf({ testNamePattern: 'a' }, {}),
    selectionOf({}, { FIXTURE_MARKS: 'a' }),
    flags({ marks: 'a' }),
    flags({ keywords: 'a' }),
    flags({ rerun: 'only' }),
    flags({ options: { FIXTURE_OPTION_SLOW: 'true' } }),
  ];
  expect(new Set([...others, undefined]).size).toBe(7);
  expect(flags({ report: true, pid: 1 })).toBeUndefined();
});
