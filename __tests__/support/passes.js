const { gives } = require('./scenarios');

/** A scenario in which this many tests pass, and nothing else happens. */
const passes = (amount, source, check = () => {}) => [
  source,
  (result) => {
    const { message, outcomes } = result;
    expect({ message, outcomes: Object.values(outcomes) }).toEqual({
      message: '',
      outcomes: Array(amount).fill('passed'),
    });
    check(result);
  },
];

/** A scenario whose one test, "t", fails with an error that matches. */
const refuses = (source, pattern) =>
  gives(source, { t: 'failed' }, ({ errorsOf }) => expect(errorsOf('t')).toMatch(pattern));

module.exports = { passes, refuses };
