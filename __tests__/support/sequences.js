// Scenarios of several files that run one after the other without isolation, many of them in one Jest run.
const path = require('node:path');
const { stripVTControlCharacters } = require('node:util');
const { run } = require('./project');

const SEQUENCER = `
  module.exports = class extends require(require.resolve('@jest/test-sequencer')).default {
    sort(files) { return [...files].sort((a, b) => (a.path < b.path ? -1 : 1)); }
  };`;

/** `run`, without isolation and in the order of the files' names. The result also has `file(name)`. */
async function runShared(files, args = ['-i'], { config, settings, ...options } = {}) {
  const whole = await run({ 'sequencer.js': SEQUENCER, ...files }, ['--json', ...args], {
    ...options,
    config: {
      transform: {},
      testSequencer: '<rootDir>/sequencer.js',
      testEnvironmentOptions: { fixturePreset: { isolate: false, ...settings } },
      ...config,
    },
  });
  const report = whole.stdout.startsWith('{') ? JSON.parse(whole.stdout) : undefined;
  const file = (name) => {
    const found = report?.testResults.find((each) => each.name.endsWith(path.sep + path.normalize(name)));
    if (!found) throw new Error(`Jest did not report on ${name}:\n${whole.output}`);
    return { status: found.status, message: stripVTControlCharacters(found.message) };
  };
  return { ...whole, report, file };
}

/**
 * Declares a test for each entry of `scenarios`: `[files, check]` by the behaviour it proves. Each has a folder,
 * where `note(text)` can be called. Without a `check`, each of its test files must pass.
 */
function describeSequences(scenarios, { files = {}, args, ...options } = {}) {
  const entries = Object.entries(scenarios);
  const folderOf = (at) => `s${String(at).padStart(2, '0')}`;
  let whole;

  beforeAll(async () => {
    const sources = entries.flatMap(([, [own]], at) =>
      Object.entries(own).map(([name, source]) => [
        `${folderOf(at)}/${name}`,
        source.includes('note(')
          ? `${source}\nfunction note(text) { log('${folderOf(at)} ' + text); }`
          : source,
      ]),
    );
    whole = await runShared({ ...Object.fromEntries(sources), ...files }, args, options);
  });

  entries.forEach(([behaviour, [own, check]], at) =>
    test(behaviour, () => {
      const folder = folderOf(at);
      const file = (name) => whole.file(`${folder}/${name}`);
      const names = Object.keys(own).filter((name) => name.includes('.test.') && !name.endsWith('.snap'));
      const failures = Object.fromEntries(
        names.flatMap((name) => (file(name).status === 'failed' ? [[name, file(name).message]] : [])),
      );
      if (!check) return expect(failures).toEqual({});
      const notes = whole.log.flatMap((line) =>
        line.startsWith(`${folder} `) ? line.replace(/^\S+ /, '') : [],
      );
      return check({ failures, notes, folder, stderr: whole.stderr, whole });
    }),
  );
}

/** A scenario whose files pass, and note just this. */
const noting = (files, expected) => [
  files,
  ({ failures, notes }) => expect({ failures, notes }).toEqual({ failures: {}, notes: expected }),
];

module.exports = { describeSequences, noting, runShared };
