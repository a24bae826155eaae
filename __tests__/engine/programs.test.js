const { createEngine, fc } = require('../support/engine');
const { programs, RULES, seenAlone } = require('../support/program-rules');
const { defineProgram } = require('../support/programs');

const RUNS = Number(process.env.PROGRAMS ?? 150);
const SEED = Number(process.env.PROGRAM_SEED ?? 1);

async function observe(program) {
  const engine = createEngine();
  const watch = defineProgram(engine.api, program);
  const { names, finals, fileErrors } = await engine.run();
  const errors = [
    ...[...finals.values()].flatMap(({ faults }) => faults.map(({ error }) => error)),
    ...fileErrors,
  ];
  return {
    program,
    names,
    watched: watch.toJSON(),
    reported: errors.map(({ stack }) => stack).join('\n'),
    wasSkipped: (name) => /^depends on|incremental$/.test(finals.get(name).reason ?? ''),
  };
}

describe.each(Object.entries(RULES))('in a random program', (rule, check) => {
  test(
    rule,
    async () => {
      const totals = { setUps: 0, planted: 0, cases: 0 };
      const property = fc.asyncProperty(programs, async (program) => {
        const observed = await observe(program);
        const alone = rule.endsWith('alone') ? await seenAlone(program) : undefined;
        expect(check({ ...observed, alone })).toEqual([]);
        totals.setUps += observed.watched.setUps;
        totals.planted += Object.values(observed.watched.planted).flat().length;
        totals.cases += Object.keys(observed.watched.seen).length;
      });
      await fc.assert(property, { seed: SEED, numRuns: RUNS });
      expect(Math.min(...Object.values(totals))).toBeGreaterThan(RUNS);
    },
    600_000,
  );
});
