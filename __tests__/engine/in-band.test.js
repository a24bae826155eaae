const { isQuickerInBand } = require('../../dist/runner/in-band');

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
  ['a few files, on which Jest decides', times(20, 8), 2, 2],
])('a run keeps its workers for %s', (_, ...given) => {
  expect(isQuickerInBand(...given)).toBe(false);
});
