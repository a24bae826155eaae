// What the project holds itself to. A ratio divides the figure of `own` by the best among `against`.
// `--quick` runs `own` and `against`; those under `also` join the comparison whenever they were measured.

const OWN = 'fixture-preset';
const SHARING = 'fixture-preset, not isolated';
const TS_JEST = 'Jest, ts-jest with isolatedModules';
const PLAIN_JEST = { against: ['Jest, SWC'], also: ['Jest, Babel', 'Jest, ts-jest', TS_JEST] };
const HOOKS = { against: ['Jest, hooks'] };
const MEMORY = { figure: 'megabytes' };

const ratio = (label, workload, required, goal, details) => ({
  label,
  workload,
  required,
  goal,
  own: OWN,
  also: [],
  figure: 'seconds',
  ...details,
});

const RATIOS = [
  ratio('Application', 'application', 0.45, 0.3, PLAIN_JEST),
  ratio('Application, by withFixtures', 'application', 0.45, 0.3, {
    ...PLAIN_JEST,
    own: 'fixture-preset, withFixtures and SWC',
  }),
  ratio('Application', 'application', 0.65, 0.4, {
    against: ['Vitest, threads', 'Rstest, threads'],
    also: ['Vitest', 'Rstest'],
  }),
  ratio('Application without express', 'no-express', 0.65, 0.4, {
    against: ['Vitest, vmThreads', 'Rstest, vmThreads'],
  }),
  ratio('Application, not isolated', 'application', 1, 0.7, {
    own: SHARING,
    against: ['Vitest', 'Rstest'].flatMap((tool) => [
      `${tool}, not isolated`,
      `${tool}, threads, not isolated`,
    ]),
  }),
  ratio('Application, peak memory', 'application', 1.2, 0.9, { ...PLAIN_JEST, ...MEMORY }),
  ratio('React under jsdom', 'react', 0.65, 0.45, PLAIN_JEST),
  ratio('100 small files', 'warm', 0.6, 0.4, PLAIN_JEST),
  ratio('100 small files', 'warm', 1.05, 1, { against: ['Jest, ts-jest'] }),
  ratio('100 small files, not isolated', 'warm', 0.9, 0.6, {
    own: SHARING,
    against: ['Vitest, not isolated'],
  }),
  ratio('100 small files, cold cache', 'cold', 0.65, 0.5, { against: ['Jest, ts-jest'] }),
  ratio('1,000 small files, in band', 'many', 10, 8, {
    own: 'fixture-preset, 1,000 files',
    against: ['fixture-preset, 100 files'],
  }),
  ratio('One small file', 'one', 1.05, 0.8, { against: ['Jest'] }),
  ratio('Shared resource', 'shared', 0.25, 0.15, HOOKS),
  ratio('Shared resource', 'shared', 0.25, 0.15, { against: ['Vitest'] }),
  ratio('Shared resource, not isolated', 'shared', 1, 0.85, {
    own: 'fixture-preset, worker scope, not isolated',
    against: ['Vitest, not isolated'],
  }),
  ratio('10,000 tests', 'tests', 0.8, undefined, HOOKS),
  ratio('10,000 tests', 'tests', undefined, 1.05, { against: ['Jest, no set-up'] }),
  ratio('10,000 tests, peak memory', 'tests', 1.2, 1, { ...HOOKS, ...MEMORY }),
  ratio('10,000 tests, three reports', 'tests', 1.1, undefined, {
    own: 'fixture-preset, three reports',
    against: [OWN],
  }),
  ratio('10,000 parameters', 'parameters', 0.8, undefined, HOOKS),
  ratio('10,000 parameters', 'parameters', undefined, 1, { against: ['Vitest'] }),
  ratio('10,000 parameters, peak memory', 'parameters', 1.2, 1, { ...HOOKS, ...MEMORY }),
  ratio('100,000 parameters', 'scale', 11, undefined, {
    own: 'fixture-preset, 100,000 parameters',
    against: ['fixture-preset, 10,000 parameters'],
  }),
];

const isCompared = (workload, name) =>
  RATIOS.some((it) => it.workload === workload && (it.own === name || it.against.includes(name)));

module.exports = { isCompared, RATIOS };
