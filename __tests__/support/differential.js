// Runs random suites with and without the package, and gives all that can be observed of each file.
const fs = require('node:fs');
const path = require('node:path');
const { stripVTControlCharacters } = require('node:util');
const { randomSuites } = require('./random-suites');

const ENVIRONMENT = `module.exports = class extends require('jest-environment-node').default {
  constructor(config, context) { super(config, context); this.file = require('path').basename(context.testPath); }
  handleTestEvent({ name, test, hook, describeBlock, testName, blockName, hookType, error }, state) {
    const subject = test?.name ?? describeBlock?.name ?? testName ?? blockName;
    const details = [test?.mode, test?.status, test?.errors.length, test?.invocations, hook?.type ?? hookType, error?.message];
    log([this.file, subject, name, ...details, state.testNamePattern].join(' ').split('\\n')[0]);
    const has = (tag, at) => name === at && test.name.includes(tag);
    if (has('#skip', 'test_start')) test.mode = 'skip';
    if (has('#run', 'test_start') && test.mode === 'skip') test.mode = undefined;
    if (has('#rename', 'test_start')) test.name += '!';
    if (has('#forgive', 'test_done')) test.errors = [];
    if (has('#blame', 'test_fn_start')) test.errors.push(new Error('blamed'));
    if (has('#hook', 'test_start')) test.parent.hooks.push({ type: 'afterEach', parent: test.parent, asyncError: new Error(), fn: () => log(this.file + ' added') });
    if (has('#wrap', 'test_start') && test.fn.length === 0) {
      const { fn } = test;
      test.fn = async function () { await fn.call(this); };
    }
  }
};`;

const REPORTER = `const { basename } = require('path');
const record = (event) => ({ path }, { title, mode, status, invocations, failureMessages }) =>
  log([basename(path) + ':reporter', title, event, mode, status, invocations, failureMessages?.length].join(' '));
module.exports = class {
  onTestCaseStart = record('start');
  onTestCaseResult = record('result');
  onTestResult({ path }, { console = [], snapshot }) {
    const printed = console.map(({ message, origin }) => [message, /\\w+\\.test\\.js:\\d+/.exec(origin)]);
    log(basename(path) + ':reporter ' + JSON.stringify([printed, snapshot]));
  }
};`;

/** The frames of Jest and Node differ with the number of promises on the way. Those of this package must not show. */
const isComparable = (line) => !/^\s+at /.test(line) || /\.test\.js:|\/dist\/(?!.*node_modules)/.test(line);

/** A printed promise shows the bookkeeping of async hooks. */
const isBookkeeping = (line) => /Symbol\((\w*async_id_symbol|kResourceStore)\)/.test(line);

async function observe(run, folder, files, args, config) {
  const { stdout, output, exitCode, log } = await run(
    {
      ...files,
      'package.json': {},
      'environment.js': ENVIRONMENT,
      'reporter.js': REPORTER,
      'jest.config.js': `module.exports = ${config};`,
    },
    ['-i', '--json', '--testLocationInResults', '--ci=false', '--reporters=./reporter.js', ...args],
    // Naming reporters here keeps the default one out, which is slow with so many failures.
    { folder, config: { reporters: [] } },
  );
  if (!stdout) throw new Error(`Jest did not report:\n${output}`);
  const clean = (text) =>
    stripVTControlCharacters(text)
      .replaceAll(folder, '')
      .split('\n')
      .filter((line) => isComparable(line) && !isBookkeeping(line))
      .join('\n');
  const { testResults, snapshot, ...totals } = JSON.parse(stdout, (key, value) => {
    if (['duration', 'startAt', 'startTime'].includes(key)) return typeof value;
    return typeof value === 'string' && key !== 'name' ? clean(value) : value;
  });
  const observed = { whole: { exitCode, totals, snapshots: [snapshot.added, snapshot.unmatched] } };
  for (const { name: file, status, message, assertionResults } of testResults) {
    const name = path.basename(file);
    const logOf = (prefix) => log.filter((line) => line.startsWith(prefix));
    const snapshots = path.join(path.dirname(file), '__snapshots__', `${name}.snap`);
    observed[path.relative(folder, file)] = {
      status,
      message,
      tests: assertionResults,
      events: logOf(`${name} `),
      reported: logOf(`${name}:reporter `),
      snapshots: fs.existsSync(snapshots) && fs.readFileSync(snapshots, 'utf8'),
    };
  }
  return observed;
}

/** Every other file has the environment, and every third lies under a conftest whose fixture it does not use. */
function randomProject(seed, amount) {
  return Object.fromEntries(
    randomSuites(seed, amount).map((source, at) => [
      `${at % 3 ? '' : 'under/'}r${at}.test.js`,
      `${at % 2 ? '' : '/** @jest-environment ./environment.js */'}\n${source}`,
    ]),
  );
}

/** `folders` are two empty ones, whose paths are equally deep. */
async function observeBoth(run, folders, files, { args = [], config } = {}) {
  const all = { ...files, 'under/conftest.js': `fixture('unused', () => 1);` };
  const own = JSON.stringify({ transform: {}, resetMocks: true, ...config });
  const [plain, ours] = await Promise.all([
    observe(run, folders[0], all, args, own),
    observe(run, folders[1], all, args, `require('fixture-preset/config').withFixtures(${own})`),
  ]);
  return { plain, ours };
}

module.exports = { observeBoth, randomProject };
