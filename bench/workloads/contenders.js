// Every tool that can run an ordinary TypeScript suite, one without fixtures.
const { BABEL, jest, NOT_ISOLATED, PRESET, rstest, SWC, vitest } = require('../runners');

const COMPILER_OPTIONS = {
  strict: true,
  target: 'es2022',
  module: 'commonjs',
  jsx: 'react-jsx',
  esModuleInterop: true,
  skipLibCheck: true,
  types: ['jest'],
};

/** With a `setupFile` the suite runs under jsdom. */
function contendersFor(given, { setupFile, workers = 2 } = {}) {
  const withOptions = (more) => ({
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, ...more } }),
    ...given,
  });
  const files = withOptions();
  const forJest = setupFile && { testEnvironment: 'jsdom', setupFilesAfterEnv: [`<rootDir>/${setupFile}`] };
  const forPeers = setupFile && { environment: 'jsdom', setupFiles: [`./${setupFile}`] };
  const anyJest = (config, project = files) => jest(project, { ...config, ...forJest }, workers);
  const pools = (name, tool) => ({
    [name]: tool(files, { ...forPeers }),
    [`${name}, threads`]: tool(files, { ...forPeers, pool: 'threads' }),
    [`${name}, vmThreads`]: tool(files, { ...forPeers, pool: 'vmThreads' }),
    [`${name}, not isolated`]: tool(files, { ...forPeers, isolate: false }),
    [`${name}, threads, not isolated`]: tool(files, { ...forPeers, pool: 'threads', isolate: false }),
  });
  return {
    'fixture-preset': anyJest(PRESET),
    'fixture-preset, not isolated': anyJest(NOT_ISOLATED),
    'fixture-preset, withFixtures and SWC': anyJest({ ...SWC, isWrapped: true }),
    'Jest, SWC': anyJest(SWC),
    'Jest, Babel': anyJest(BABEL),
    'Jest, ts-jest': anyJest({ preset: 'ts-jest' }),
    'Jest, ts-jest with isolatedModules': anyJest(
      { preset: 'ts-jest' },
      withOptions({ isolatedModules: true }),
    ),
    ...pools('Vitest', vitest),
    ...pools('Rstest', rstest),
  };
}

const filtered = (contenders, accepts) =>
  Object.fromEntries(Object.entries(contenders).filter(([name]) => accepts(name)));
const only = (contenders, pattern) => filtered(contenders, (name) => pattern.test(name));
const without = (contenders, pattern) => filtered(contenders, (name) => !pattern.test(name));

module.exports = { contendersFor, only, without };
