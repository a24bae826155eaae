// Many scenarios in one Jest run, each a file of its own, and each judged by a named test.
const { stripVTControlCharacters } = require('node:util');

/**
 * Declares a test for each entry of `scenarios`: `[source, check]` by the behaviour it proves. A source may call
 * `note(text)`. `check` gets the file's `outcomes`, `errorsOf(name)`, `fileError`, `notes` and the run's `stderr`.
 */
function describeRun(run, scenarios, { args = [], files = {}, config, isolate }) {
  const entries = Object.entries(scenarios);
  let results, whole;

  beforeAll(async () => {
    const sources = entries.map(([, [source]], at) => [
      `s${at}.test.js`,
      `${source}\nfunction note(text) { log('s${at} ' + text); }`,
    ]);
    whole = await run({ ...Object.fromEntries(sources), ...files }, ['-i', '--json', ...args], {
      config: { transform: {}, ...config },
      isolate,
    });
    if (!whole.stdout) throw new Error(`Jest did not report:\n${whole.output}`);
    results = JSON.parse(whole.stdout).testResults;
  });

  entries.forEach(([behaviour, [, check]], at) =>
    test(behaviour, () => {
      const file = results.find(({ name }) => name.endsWith(`s${at}.test.js`));
      const tests = whole.tests.filter((each) => each.file === `s${at}.test.js`);
      const message = stripVTControlCharacters(file.message);
      return check({
        outcomes: Object.fromEntries(tests.map(({ name, status }) => [name, status])),
        errorsOf: (name) => tests.find((each) => each.name === name).errors.join('\n'),
        message,
        fileError: /● Test suite failed to run[^]*/.exec(message)?.[0],
        notes: whole.log.flatMap((line) => (line.startsWith(`s${at} `) ? line.replace(/^\S+ /, '') : [])),
        stderr: whole.stderr,
      });
    }),
  );
}

/** `describeRun` twice: with a sandbox for each file, and with one for all. */
function describeScenarios(run, scenarios, options = {}) {
  describe('with isolation', () => describeRun(run, scenarios, { ...options, isolate: true }));
  describe('without isolation', () => describeRun(run, scenarios, { ...options, isolate: false }));
}

/** A scenario whose file reports just these outcomes, and no error of its own. */
const gives = (source, outcomes, check = () => {}) => [
  source,
  (result) => {
    expect({ outcomes: result.outcomes, fileError: result.fileError }).toEqual({
      outcomes,
      fileError: undefined,
    });
    check(result);
  },
];

module.exports = { describeRun, describeScenarios, gives };
