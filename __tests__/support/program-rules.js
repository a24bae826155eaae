// Random programs, and the rules that every run of one must keep.
const { createEngine, fc } = require('./engine');
const { defineProgram } = require('./programs');

const FIXTURES = 5;
const index = fc.nat(FIXTURES - 1);
const rarely = (arbitrary, otherwise = null, odds = 4) =>
  fc.oneof({ weight: odds, arbitrary: fc.constant(otherwise) }, { weight: 1, arbitrary });
const indexOrParameter = fc.oneof(index, index, fc.constant('p'));
const exactly = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });

const fixtureSpec = fc.record({
  needs: fc.uniqueArray(index, { maxLength: 2 }),
  wraps: fc.boolean(),
  gets: fc.uniqueArray(indexOrParameter, { maxLength: 2 }),
  late: rarely(indexOrParameter, null, 1),
  params: rarely(fc.oneof(fc.constant('listed'), index), null, 2),
  readsNode: fc.boolean(),
  form: fc.constantFrom('generator', 'defer', 'disposable', 'provide'),
  ticks: fc.nat(2),
  up: rarely(fc.constant('throws'), 'fine', 14),
  down: rarely(fc.constant('throws'), 'fine', 9),
});

const testSpec = fc.record({
  block: fc.nat(2),
  needs: fc.uniqueArray(index, { minLength: 1, maxLength: 3 }),
  option: rarely(fc.record({ at: index, size: fc.nat(2) }), null, 2),
  p: rarely(fc.constantFrom(['a'], ['b'], ['a', 'b']), null, 1),
  shadows: rarely(fc.constant(true), false, 7),
  tag: rarely(fc.constantFrom('x', 'y')),
  attempts: rarely(fc.constantFrom('retry', 'retry', 'repeat', 'xfail'), null, 2),
  depends: rarely(fc.nat(3)),
  isConcurrent: fc.boolean(),
  lateRounds: fc.nat(2),
  ticks: fc.nat(3),
  body: rarely(fc.constantFrom('throws', 'subtest throws', 'is flaky', 'is flaky'), 'passes', 2),
});

const programs = fc.record({
  widths: exactly(fc.constantFrom(0, 0, 1, 2), FIXTURES).map((widths) => widths.toSorted()),
  fixtures: exactly(fixtureSpec, FIXTURES),
  blocks: exactly(
    fc.record({
      overrides: fc.uniqueArray(fc.tuple(index, fixtureSpec), { maxLength: 2, selector: ([at]) => at }),
      isIncremental: rarely(fc.constant(true), false),
    }),
    2,
  ),
  // In the order they are written, so that a test depends only on an earlier one.
  tests: fc
    .array(testSpec, { minLength: 2, maxLength: 6 })
    .map((tests) => tests.toSorted((a, b) => a.block - b.block)),
});

/** What each case sees when it is the only one that runs: nothing, if it does not get that far. */
async function seenAlone(program) {
  const seen = {};
  for (const only of program.tests.keys()) {
    for (let at = 0, total = 1; at < total; at++) {
      const engine = createEngine();
      const watch = defineProgram(engine.api, program, only);
      const { names } = await engine.run((_, place) => place === at);
      total = names.length;
      seen[names[at]] = watch.seen[names[at]]?.[0];
    }
  }
  return seen;
}

/** Each takes `{ program, watched, alone, names, wasSkipped, reported }` of one run, and lists what is wrong. */
const RULES = {
  'every planted error is reported'({ program, watched: { planted }, reported }) {
    const mayExcuse = program.tests.some(({ attempts }) => attempts === 'xfail');
    const due = [...planted.inexcusable, ...(mayExcuse ? [] : planted.excusable)];
    const unplanned = reported.match(/(?:Type|Range|Timeout|Usage)Error.*/g) ?? [];
    return [...due.filter((text) => !reported.includes(text)), ...unplanned];
  },

  'every set-up has one teardown, after those of its dependants': ({ watched }) => watched.violations,

  'every case gets the values that it gets alone'({ watched: { seen }, alone, names, wasSkipped }) {
    if (String(names.toSorted()) !== String(Object.keys(alone).sort()))
      return [`the cases are ${names}, and alone ${Object.keys(alone)}`];
    return names.flatMap((name) =>
      (seen[name] ?? (wasSkipped(name) ? [] : [undefined]))
        .filter((text) => text !== alone[name])
        .map((text) => `${name} got ${text}, and alone ${alone[name]}`),
    );
  },
};

module.exports = { programs, RULES, seenAlone };
