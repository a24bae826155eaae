const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { runProject } = require('../../dist/testing');

// Added at the end, so that docblocks stay first and line numbers stay true.
const HELPERS = {
  log: "function log(line) { require('fs').appendFileSync(process.env.LOG, line + '\\n'); }",
  sleep: "function sleep(ms) { return require('timers/promises').setTimeout(ms); }",
  api: "function api() { return require('fixture-preset'); }",
};

const folders = [];
afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

/** A folder that is removed when the test file ends. */
function scratch(parent = os.tmpdir()) {
  folders.push(fs.realpathSync(fs.mkdtempSync(path.join(parent, 'fp-'))));
  return folders.at(-1);
}

function withHelpers(name, text) {
  if (typeof text !== 'string') return JSON.stringify(text);
  const used = Object.keys(HELPERS).filter((helper) => new RegExp(`(?<![.\\w])${helper}\\(`).test(text));
  return [text, ...(/\.[cm]?[jt]sx?$/.test(name) ? used.map((helper) => HELPERS[helper]) : [])].join('\n');
}

/**
 * `runProject`, for a project whose files may call `log`, `sleep` and `api`. A string is one test file.
 * `config` is added to the preset. The result also has the logged lines and the project's temporary folder.
 * With WITHOUT_ISOLATION=1 in the environment, every project runs as with `isolate: false`.
 */
async function run(
  files,
  args = [],
  { config, env, isolate = !process.env.WITHOUT_ISOLATION, ...options } = {},
) {
  if (!isolate && options.cli) args = ['--no-isolate', ...args];
  else if (!isolate) env = { FIXTURE_PRESET_FLAGS: '{"isolate":false}', ...env };
  const given = typeof files === 'string' ? { 'a.test.js': files } : files;
  const all = config
    ? { 'package.json': { jest: { preset: 'fixture-preset', ...config } }, ...given }
    : given;
  const logFile = path.join(scratch(), 'log');
  const temp = env?.TMPDIR ?? scratch();
  const reporters = config?.reporters || options.cli ? [] : ['--reporters=default'];
  const result = await runProject(
    Object.fromEntries(Object.entries(all).map(([name, text]) => [name, withHelpers(name, text)])),
    [...args, ...reporters],
    { ...options, env: { LOG: logFile, TMPDIR: temp, CI: undefined, ...env } },
  );
  const log = fs.existsSync(logFile) ? fs.readFileSync(logFile, 'utf8').trim().split('\n') : [];
  const errorsOf = (name) => {
    const found = result.tests.find((test) => test.name === name);
    if (!found) throw new Error(`There is no test "${name}":\n${result.output}`);
    return found.errors.join('\n');
  };
  const ran = result.tests.filter(({ status }) => status !== 'skipped').map(({ name }) => name);
  return { ...result, log, temp, errorsOf, ran, names: result.tests.map(({ name }) => name) };
}

const settings = (fixturePreset) => ({ testEnvironmentOptions: { fixturePreset } });

expect.extend({
  /** The run succeeded with exactly this many passes. */
  toPass({ exitCode, passed, failed, output }, amount) {
    return {
      pass: exitCode === 0 && failed === 0 && passed === amount,
      message: () => `Expected ${amount} passes and exit code 0; got ${passed} and ${exitCode}:\n${output}`,
    };
  },
});

module.exports = { run, scratch, settings };
