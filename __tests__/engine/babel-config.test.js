const fs = require('node:fs');
const path = require('node:path');
const { describeBabelConfig } = require('../../dist/transform/babel-config');
const { scratch } = require('../support/project');

/** A project, as a function that writes files and then describes the configuration of `src/a.js`. */
function project() {
  const folder = scratch();
  let writes = 0;
  return (files) => {
    writes++;
    for (const [name, text] of Object.entries({ 'package.json': {}, ...files })) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), typeof text === 'string' ? text : JSON.stringify(text));
      // Jest, which loads the scripts here, takes two writes within a millisecond for one.
      fs.utimesSync(path.join(folder, name), writes, writes);
    }
    jest.resetModules();
    return describeBabelConfig(folder, path.join(folder, 'src/a.js'), {});
  };
}

const PLUGIN = { '.babelrc': { plugins: ['x'] }, 'node_modules/babel-plugin-x/index.js': '' };
const { env } = process;
afterEach(() => (process.env = env));

test.each([
  ['a new babel.config.json', {}, { 'babel.config.json': {} }],
  ['a new .babelrc in a subfolder', { '.babelrc': {} }, { 'src/.babelrc': {} }],
  [
    'the babel key of package.json',
    { 'package.json': { babel: {} } },
    { 'package.json': { babel: { compact: true } } },
  ],
  [
    'a module that the configuration loads',
    { 'babel.config.js': `module.exports = require('./shared');`, 'shared.js': 'exports.compact = true;' },
    { 'shared.js': 'exports.compact = false;' },
  ],
  [
    'a pattern',
    { 'babel.config.js': 'exports.ignore = [/a/];' },
    { 'babel.config.js': 'exports.ignore = [/b/];' },
  ],
  ["a plugin's code", PLUGIN, { 'node_modules/babel-plugin-x/index.js': '// changed' }],
  ["a plugin's version", PLUGIN, { 'node_modules/babel-plugin-x/package.json': { version: '2.0.0' } }],
  ['the browsers', { '.babelrc': {} }, { '.browserslistrc': 'ie 11' }],
])('the description changes with %s', (_, before, after) => {
  const write = project();
  const [first, second] = [write(before), write(after)];
  expect([typeof first, typeof second]).toEqual(['string', 'string']);
  expect(second).not.toBe(first);
});

test('the description stays when the same files are written again', () => {
  const write = project();
  expect([write(PLUGIN)]).toEqual([expect.stringContaining('babel-plugin-x')]);
  expect(write(PLUGIN)).toBe(write(PLUGIN));
});

test('a function is called, with the environment of the moment', () => {
  const write = project();
  const files = {
    'babel.config.js': `module.exports = (api) => { api.cache.never(); return { compact: api.env('other'), comments: process.env.WORD }; };`,
  };
  expect(write(files)).toContain('{"compact":false}');
  process.env = { ...env, BABEL_ENV: 'other', WORD: 'set' };
  expect(write(files)).toContain('{"compact":true,"comments":"set"}');
});

test.each([
  [
    'a function that asks for the caller',
    { 'babel.config.js': 'module.exports = (api) => ({ compact: !api.caller });' },
  ],
  ['an inline plugin', { 'babel.config.js': 'exports.plugins = [() => ({})];' }],
  ['an ES module', { 'babel.config.mjs': 'export default {};' }],
  ['"extends"', { '.babelrc': { extends: './other.json' } }],
  ['JSON with comments', { '.babelrc': '{} // comment' }],
  ['a plugin that is not installed', { '.babelrc': { plugins: ['absent'] } }],
  ['a .babelignore', { '.babelignore': 'src' }],
])('%s is left to Babel', (_, files) => expect(project()(files)).toBeUndefined());
