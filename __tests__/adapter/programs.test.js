// The random programs of the engine's tests, under Jest's own retries, concurrency and reporting.
const { stripVTControlCharacters } = require('node:util');
const { fc } = require('../support/engine');
const { programs, RULES, seenAlone } = require('../support/program-rules');
const { run } = require('../support/project');

const AMOUNT = Number(process.env.PROGRAMS ?? 40);
const SEED = Number(process.env.PROGRAM_SEED ?? 2);

// A rows function sets the witness up before all else, so it goes down last, and sees the end of the others.
const sourceOf = (program, at) => `
  fixture('witness', { scope: 'module' }, function* () { yield [1]; log(JSON.stringify([${at}, watch])); });
  test('witness', mark.parametrize('n', ({ witness }) => witness), ({ n }) => {});
  const { defineProgram } = require(${JSON.stringify(require.resolve('../support/programs'))});
  const watch = defineProgram({ fixture, mark, describe, test }, ${JSON.stringify(program)});`;

let observations;
beforeAll(async () => {
  const sample = fc.sample(programs, { seed: SEED, numRuns: AMOUNT });
  const files = Object.fromEntries(sample.map((program, at) => [`p${at}.test.js`, sourceOf(program, at)]));
  const { stdout, log } = await run(files, ['-i', '--json'], {
    config: { transform: {}, testTimeout: 60_000 },
  });
  const watches = new Map(log.map((line) => JSON.parse(line)));
  const { testResults } = JSON.parse(stdout);

  observations = [];
  for (const [at, program] of sample.entries()) {
    const { assertionResults, message } = testResults.find(({ name }) => name.endsWith(`p${at}.test.js`));
    const cases = assertionResults.filter(({ title }) => !title.startsWith('witness'));
    const mayBeHeldBack = ({ depends, block }) =>
      depends !== null || program.blocks[block - 1]?.isIncremental;
    observations.push({
      program,
      names: cases.map(({ fullName }) => fullName),
      watched: watches.get(at),
      alone: await seenAlone(program),
      reported: stripVTControlCharacters(message),
      wasSkipped: (name) =>
        cases.find(({ fullName }) => fullName === name).status === 'pending' &&
        mayBeHeldBack(program.tests[/t(\d)/.exec(name)[1]]),
    });
  }
}, 600_000);

test.each(Object.entries(RULES))('in random programs under Jest, %s', (_, check) => {
  expect(
    observations.flatMap((observed, at) => check(observed).map((text) => `p${at}: ${text}`)).slice(0, 3),
  ).toEqual([]);
});

test('those programs set fixtures up, plant errors and make several attempts', () => {
  const watches = observations.map(({ watched }) => watched);
  expect(watches.filter(({ setUps }) => setUps > 0).length).toBeGreaterThan(AMOUNT / 2);
  expect(watches.some(({ planted }) => planted.inexcusable.length > 0)).toBe(true);
  expect(watches.flatMap(({ seen }) => Object.values(seen)).some(({ length }) => length > 1)).toBe(true);
});
