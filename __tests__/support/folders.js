// Many scenarios in one Jest run, each a folder of its own, and each judged by a named test.
const { stripVTControlCharacters } = require('node:util');

/**
 * As `describeScenarios`, for entries `[files, check]` whose conftests must not meet. A file may call `note(text)`.
 * `check` gets the folder's `outcomes`, `message`, `fileError`, `notes`, and the run's `warnings` that name it.
 */
function describeFolders(run, scenarios, { args = [], files = {}, config, env } = {}) {
  const entries = Object.entries(scenarios);
  const folderOf = (at) => `f${at}/`;
  let whole, results;

  beforeAll(async () => {
    const all = entries.flatMap(([, [own]], at) =>
      Object.entries(own).map(([name, source]) => {
        const note = `function note(text) { log('${folderOf(at)} ' + text); }`;
        return [folderOf(at) + name, source.includes('note(') ? `${source}\n${note}` : source];
      }),
    );
    whole = await run({ ...Object.fromEntries(all), ...files }, ['-i', '--json', ...args], {
      config: { transform: {}, ...config },
      env,
    });
    if (!whole.stdout) throw new Error(`Jest did not report:\n${whole.output}`);
    results = JSON.parse(whole.stdout).testResults;
  });

  entries.forEach(([behaviour, [, check]], at) =>
    test(behaviour, () => {
      const folder = folderOf(at);
      const here = (text) => stripVTControlCharacters(text).replaceAll(folder, '');
      const own = results.filter(({ name }) => name.includes(`/${folder}`));
      const message = here(own.map((file) => file.message).join('\n'));
      const tests = whole.tests.filter(({ file }) => file.startsWith(folder));
      const isWarning = (line) => line.includes(folder) && /^\S/.test(line) && !/^(PASS|FAIL) /.test(line);
      expect(own).not.toEqual([]);
      return check({
        outcomes: Object.fromEntries(tests.map(({ name, status }) => [name, status])),
        message,
        fileError: /● Test suite failed to run[^]*/.exec(message)?.[0],
        notes: whole.log.flatMap((line) => (line.startsWith(`${folder} `) ? line.replace(/^\S+ /, '') : [])),
        warnings: whole.stderr.split('\n').filter(isWarning).map(here),
      });
    }),
  );
}

module.exports = { describeFolders };
