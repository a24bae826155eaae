// Runs on a copy of jest-circus that behaves as a later version might: each change for the files of one folder.
const fs = require('node:fs');
const path = require('node:path');
const { describeFolders } = require('../support/folders');
const { run, scratch } = require('../support/project');

const ORIGINAL = path.dirname(require.resolve('jest-circus/package.json'));
const { version } = require('jest-circus/package.json');

/** A scenario names its change in its test file's name. */
const changes = (name) => `String(globalThis.testFile).includes('${name}')`;

const PATCHES = {
  'build/runner.js': [
    [
      '  const {\n    collectTestsWithoutRunning,',
      '  globalThis.testFile = environment.global.testFile = testPath;\n$&',
    ],
    [
      '  globals.beforeEach(() => {\n',
      `  if (${changes('second-hook')}) globals.beforeEach(() => { environment.global.first = true; });
      if (${changes('other-hook')}) globals.beforeEach(() => runtime.resetAllMocks());
      else if (${changes('busier-hook')}) globals.beforeEach(() => {
        if (config.resetModules || config.clearMocks || config.resetMocks || config.restoreMocks) runtime.resetAllMocks();
        environment.global.busy = true;
      });
      else $&`,
    ],
    [
      'const esm = runtime.unstable_shouldLoadAsEsm(testPath);',
      `const esm = ${changes('no-question')} || ${changes('other-loader')} ? false : runtime.unstable_shouldLoadAsEsm(testPath);`,
    ],
    [
      'runtime.requireModule(testPath);',
      `${changes('other-loader')} ? runtime.requireActual(testPath, testPath) : $&`,
    ],
  ],
  'build/jestAdapterInit.js': [
    [
      '    await handler(event, getState());',
      `if (${changes('no-waiting')} && event.name === 'test_start') handler(event, getState());
      else $&`,
    ],
    [
      'environment.handleTestEvent.bind(environment)',
      `(event, state) => {
        if (String(globalThis.testFile).includes('without-' + event.name + '.')) return;
        return environment.handleTestEvent(event, ${changes('other-state')} ? { ...state, unhandledErrors: new Set() } : state);
      }`,
    ],
    [
      'if (runResult.unhandledErrors.length > 0)',
      `if (!${changes('no-errors')} && runResult.unhandledErrors.length > 0)`,
    ],
  ],
};

/** Returns a module that makes Node load the copy in place of the original. */
function patchCircus() {
  const folder = scratch();
  const copy = path.join(folder, 'copy/node_modules/jest-circus');
  fs.cpSync(ORIGINAL, copy, { recursive: true });
  fs.symlinkSync(path.dirname(ORIGINAL), path.join(folder, 'node_modules'), 'junction');
  for (const [name, patches] of Object.entries(PATCHES)) {
    let source = fs.readFileSync(path.join(copy, name), 'utf8');
    for (const [before, after] of patches) {
      if (!source.includes(before)) throw new Error(`${name} of jest-circus no longer has: ${before}`);
      source = source.replace(before, after);
    }
    fs.writeFileSync(path.join(copy, name), source);
  }
  const redirect = path.join(folder, 'redirect.js');
  fs.writeFileSync(
    redirect,
    `const Module = require('module'), { _resolveFilename } = Module;
    Module._resolveFilename = (...args) => _resolveFilename.apply(Module, args).replace(${JSON.stringify(ORIGINAL)}, ${JSON.stringify(copy)});`,
  );
  return redirect;
}

const runPatched = (files, args, options) =>
  run(files, args, { ...options, env: { NODE_OPTIONS: `--require ${JSON.stringify(patchCircus())}` } });

const GUARD = `fixture('guard', { autouse: true }, async () => { await sleep(1); throw new Error('must fail'); });`;
const stops = (change, difference, source = `test('t', () => {});`, conftest = GUARD) => [
  { 'conftest.js': conftest, [`${change}.test.js`]: source },
  ({ fileError }) => {
    expect(fileError).toContain(`fixture-preset cannot work with Jest ${version}`);
    expect(fileError).toContain(difference);
  },
];
const works = (change, check) => [
  {
    [`${change}.test.js`]: `const mock = jest.fn(() => 'stale');
      fixture('x', () => { expect(mock()).toBe(undefined); mock.mockReturnValue('fresh'); });
      beforeEach(() => { globalThis.own = true; });
      test('t', ({ x }) => expect([mock(), globalThis.own, ${check}]).toEqual(['fresh', true, true]));`,
  },
  (result) => expect(result).toMatchObject({ message: '', outcomes: { t: 'passed' } }),
];

describeFolders(
  runPatched,
  {
    "no hook is lost if Jest's reset hook is not the first": works('second-hook', 'globalThis.first'),
    'a reset hook that does more than is known still does it': works('busier-hook', 'globalThis.busy'),
    'a reset hook that is not recognised stops the file': stops(
      'other-hook',
      '"resetMocks" in an unknown way',
    ),
    'so does a test file that is loaded without asking whether it is an ES module': stops(
      'no-question',
      'no conftest can be loaded',
    ),
    'so does one that is loaded in another way': stops('other-loader', 'no conftest can be loaded'),
    'so does a state of another shape': stops('other-state', '"unhandledErrors"'),
    'so does a test that starts before its set-up has ended': stops('no-waiting', 'no longer waits'),
    "so does a module fixture's error that is dropped": stops(
      'no-errors',
      'belong to no test',
      undefined,
      `fixture('wide', { scope: 'module', autouse: true }, function* () { yield; throw new Error('lost'); });`,
    ),
    ...Object.fromEntries(
      ['setup', 'run_start', 'test_start', 'test_done', 'hook_start', 'run_describe_finish'].map((name) => [
        `so does a missing "${name}" event`,
        stops(`without-${name}`, `its "${name}" event`, `afterEach(() => {}); test('t', () => {});`, ''),
      ]),
    ),
  },
  { config: { resetMocks: true } },
);
