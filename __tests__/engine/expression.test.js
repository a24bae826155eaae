const { evaluate, parseExpression } = require('../../dist/definitions/expression');
const { createMark } = require('../../dist/definitions/mark');
const { Site } = require('../../dist/definitions/site');
const { matchesMarks, mayMatchMarks } = require('../../dist/planning/selection');
const { fc } = require('../support/engine');

const parse = (source) => parseExpression(source, 'mark', 'the test', Site.builtIn);
const NAMES = ['a', 'b', 'android', 'notes'];

/** Text with only the parentheses it needs, and what it means. */
const { formula } = fc.letrec((tie) => {
  const within = (part, rank) => (part.rank < rank ? `(${part.text})` : part.text);
  const binary = (word, rank, combine) =>
    fc.tuple(tie('formula'), tie('formula')).map(([left, right]) => ({
      text: `${within(left, rank)} ${word} ${within(right, rank)}`,
      rank,
      holds: (names) => combine(left.holds(names), right.holds(names)),
    }));
  return {
    formula: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(...NAMES).map((text) => ({ text, rank: 3, holds: (names) => names.includes(text) })),
      tie('formula').map((part) => ({
        text: `not ${within(part, 2)}`,
        rank: 2,
        holds: (names) => !part.holds(names),
      })),
      binary('and', 1, (left, right) => left && right),
      binary('or', 0, (left, right) => left || right),
    ),
  };
});

test('not binds tighter than and, and and tighter than or', () => {
  fc.assert(
    fc.property(formula, fc.subarray(NAMES), ({ text, holds }, names) => {
      expect(evaluate(parse(text), ({ name }) => names.includes(name))).toBe(holds(names));
    }),
  );
});

test('a test is ruled out early only if no further mark could select it', () => {
  fc.assert(
    fc.property(formula, fc.subarray(NAMES), fc.subarray(NAMES), ({ text, holds }, known, added) => {
      const may = mayMatchMarks(
        parse(text),
        known.map((name) => createMark(name, [])),
      );
      expect(may || !holds([...known, ...added])).toBe(true);
    }),
  );
});

test('any text is parsed, or refused with a column inside it', () => {
  const unit = fc.constantFrom(
    'a',
    ' ',
    'and',
    'not',
    'or',
    '(',
    ')',
    '"',
    "'",
    '=',
    ',',
    '1',
    '\\',
    '&',
    '\n',
  );
  fc.assert(
    fc.property(fc.string({ unit }), (source) => {
      let outcome;
      try {
        outcome = parse(source).kind;
      } catch (error) {
        outcome =
          Number(/^Malformed .* column (\d+)/.exec(error.message)?.[1]) <= source.length + 1 && 'refused';
      }
      expect(['term', 'not', 'and', 'or', 'refused']).toContain(outcome);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['team_*', true],
  ['*_r*d', true],
  ['team_*m_red', false],
  ['team', false],
  ['key("T-1")', true],
  [`key('T-1', 2, serial=-1.5, ok=true)`, true],
  ['key("T-2")', false],
  ['key("T-1", "2")', false],
  ['key(other=undefined)', false],
  ['param(platform="win")', true],
  ['param(platform="mac")', false],
])('%s is %s', (source, expected) => {
  const marks = [createMark('team_red', []), createMark('key', ['T-1', 2, { serial: -1.5, ok: true }])];
  expect(matchesMarks(parse(source), marks, () => ({ platform: 'win' }))).toBe(expected);
});

test.each([
  ['slow && db', 'column 6'],
  ['(slow', 'column 6: expected ")"'],
  ['key(T-1)', 'column 5: expected a quoted string'],
  ['key("T-1)', 'no closing quote'],
  ['process.exit(1);', 'column 16'],
  ['a'.repeat(10_001), 'too long'],
  [`${'('.repeat(101)}a${')'.repeat(101)}`, 'more than 100 levels'],
  [`${'not '.repeat(101)}a`, 'more than 100 levels'],
])('refuses case %#', (source, message) => expect(() => parse(source)).toThrow(message));

test('accepts what is just within the limits', () => {
  for (const source of [`${'('.repeat(100)}a${')'.repeat(100)}`, `${'b or '.repeat(1999)}a    `]) {
    expect(evaluate(parse(source), ({ name }) => name === 'a')).toBe(true);
  }
});
