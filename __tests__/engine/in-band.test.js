const { isQuickerInBand } = require('../../dist/runner/in-band');

const times = (amount, each) => Array.from({ length: amount }, () => each);

test.each([
  [
    'many short files, of which the first in each worker loaded the modules',
    [900, 900, ...times(98, 8)],
    2,
    true,
  ],
  ['the same with one file that has not run before', [900, 900, undefined, ...times(97, 8)], 2, false],
  ['so many short files that they add up', times(1000, 8), 2, false],
  ['two long files', [5000, 5000], 2, false],
  ['files that many workers would end sooner', times(100, 12), 8, false],
  ['the same files with two workers', times(100, 12), 2, true],
])('a run in band is quicker, or not, for %s', (_, durations, workers, expected) => {
  expect(isQuickerInBand(durations, workers)).toBe(expected);
});
