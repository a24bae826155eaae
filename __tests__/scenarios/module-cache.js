// What a cache between test files could give away. Each entry is `[files, body, expected]`: the body runs in three
// test files in turn, with `round` from 0 to 2, and `expected` has what it returns in each.

const thrice = (value) => [value, value, value];
const COUNTER = `let count = 0; module.exports = () => ++count;`;

module.exports = {
  'each file gets fresh module state': [
    { 'state.js': COUNTER, 'node_modules/counter/index.js': COUNTER },
    `return [require('./state')(), require('./state')(), require('counter')()];`,
    thrice([1, 2, 1]),
  ],
  "a module's values belong to the file's own sandbox": [
    {
      'realm.js': `module.exports = { list: [], pattern: /a/g, strings: ((it) => it)\`a\`, global: globalThis };`,
    },
    `const { list, pattern, strings, global } = require('./realm');
     return [list instanceof Array, strings instanceof Array, pattern.test('a'), global === globalThis];`,
    thrice([true, true, true, true]),
  ],
  'a JSON file is parsed anew': [
    { 'data.json': '{ "count": 0 }' },
    `return ++require('./data.json').count;`,
    thrice(1),
  ],
  'a mock holds only in the file that made it': [
    { 'mocked.js': `module.exports = 'real';`, 'user.js': `module.exports = require('./mocked');` },
    `if (round === 1) jest.doMock('./mocked', () => 'mock');
     return require('./user');`,
    ['real', 'mock', 'real'],
  ],
  'a manual mock of a package can be turned off for one file': [
    {
      'node_modules/manual/index.js': `module.exports = 'real';`,
      '__mocks__/manual.js': `module.exports = 'mock';`,
    },
    `if (round === 1) jest.dontMock('manual');
     return require('manual');`,
    ['mock', 'real', 'mock'],
  ],
  'an automatic mock leaves the next file the real module': [
    { 'auto.js': `exports.word = () => 'real';` },
    `if (round === 1) jest.doMock('./auto');
     return require('./auto').word() ?? 'mock';`,
    ['real', 'mock', 'real'],
  ],
  'a module has its own jest object, by either way to it': [
    {
      'deep/target.js': `module.exports = 'deep';`,
      'deep/free.js': `module.exports = jest.requireActual('./target');`,
      'deep/imported.js': `module.exports = require('@jest/globals').jest.requireActual('./target');`,
      'node_modules/hidden/index.js': `module.exports = require('@je' + 'st/globals')['je' + 'st'].requireActual('./target');`,
      'node_modules/hidden/target.js': `module.exports = 'hidden';`,
    },
    `return [require('./deep/free'), require('./deep/imported'), require('hidden')];`,
    thrice(['deep', 'deep', 'hidden']),
  ],
  'isolateModules loads a second copy': [
    { 'isolated.js': COUNTER },
    `const counts = [require('./isolated')()];
     jest.isolateModules(() => counts.push(require('./isolated')()));
     return [...counts, require('./isolated')()];`,
    thrice([1, 1, 2]),
  ],
  'resetModules loads a module again': [
    { 'reset.js': COUNTER },
    `const first = require('./reset')();
     jest.resetModules();
     return [first, require('./reset')()];`,
    thrice([1, 1]),
  ],
  'a module sees its wrapper as usual': [
    {
      'node_modules/wrapped/index.js': `module.exports = [this === exports, typeof arguments.callee, require('path').basename(__filename)]; return; // end`,
      'node_modules/strict/index.js': `#!/usr/bin/env node\n'use strict'; module.exports = (function () { return this; })() === undefined;`,
    },
    `return [...require('wrapped'), require('strict')];`,
    thrice([true, 'function', 'index.js', true]),
  ],
  'a stack has the lines and columns of a compiled source': [
    { 'thrower.js': `export const make = () => new Error();\n\n  export const made = make();` },
    `return require('./thrower').made.stack.match(/thrower.js:\\d+:\\d+/g);`,
    thrice(['thrower.js:1:27', 'thrower.js:3:23']),
  ],
  'a stack has the names, lines and columns of a package': [
    { 'node_modules/traced/index.js': `const make = () => new Error();\n  module.exports = make();` },
    `return require('traced').stack.split('\\n').slice(1, 3).map((line) => line.replace(/\\(.*traced./, '(').trim());`,
    thrice([expect.stringMatching(/^at make \(index.js:1:\d+\)$/), 'at Object.<anonymous> (index.js:2:20)']),
  ],
  'a syntax error is worded by Jest each time': [
    { 'node_modules/broken/index.js': 'const a = ;', 'node_modules/stray/index.js': '}), (function () {' },
    `return ['broken', 'stray'].map((name) => { try { require(name); } catch (error) { return [error.name, error.message]; } });`,
    thrice(expect.arrayContaining([['SyntaxError', expect.any(String)]])),
  ],
  'the stack of a loading error has no frame of the caches': [
    {
      'asks-in-vain.js': `require('absent');`,
      'unparsed.js': 'const a = ;',
      'node_modules/unparsed/index.js': 'const a = ;',
    },
    `return ['./asks-in-vain', './unparsed', 'unparsed'].map((name) => {
       try { require(name); } catch ({ stack }) { return [/dist.(runtime|internals)/.test(stack), stack.replace(/\\n +at [^]*/, '')]; }
     });`,
    thrice(thrice([false, expect.any(String)])),
  ],
  'nor has that of one in a setup file': [
    { 'early.js': `try { require('absent'); } catch (error) { globalThis.early = error.stack; }` },
    `return [/Cannot find/.test(early), /dist.(runtime|internals)/.test(early)];`,
    thrice([true, false]),
  ],
  'a module that throws does so in each file': [
    { 'throws.js': `throw new Error('on load');` },
    `require('./throws');`,
    thrice('threw on load'),
  ],
  'a file that a test rewrites is read again': [
    { 'rewritten.js': `module.exports = 'old';` },
    `const value = require('./rewritten');
     if (round === 1) write('rewritten.js', "module.exports = 'new';");
     return value;`,
    ['old', 'old', 'new'],
  ],
  'a package that is rewritten just before its use is read again': [
    { 'node_modules/patched/index.js': `module.exports = 0;` },
    `if (round > 0) write('node_modules/patched/index.js', 'module.exports = ' + round + ';');
     return require('patched');`,
    [0, 1, 2],
  ],
  'a rewrite shows after resetModules': [
    { 'again.js': `module.exports = 'old';` },
    `const before = require('./again');
     if (round === 1) write('again.js', "module.exports = 'new';");
     jest.resetModules();
     return [before, require('./again')].join();`,
    ['old,old', 'old,new', 'new,new'],
  ],
  'a rewrite that keeps the size and the date is seen': [
    { 'sly.json': '"old"' },
    `if (round === 2) write('sly.json', '"new"');
     if (round !== 1) fs.utimesSync(__dirname + '/sly.json', 1000, 1000);
     return require('./sly.json');`,
    ['old', 'old', 'new'],
  ],
  'a file that a test deletes is missed': [
    { 'deleted.js': `module.exports = 'there';` },
    `if (round === 2) fs.rmSync(__dirname + '/deleted.js');
     return require('./deleted');`,
    ['there', 'there', expect.stringMatching(/^threw (ENOENT|Cannot find module)/)],
  ],
  'a file that a test creates is found': [
    {},
    `write('made' + round + '.js', 'module.exports = ' + round + ';');
     return require('./made' + round);`,
    [0, 1, 2],
  ],
  // Which file wins is up to the caches of each Jest's own resolver.
  'a new file changes a resolution as it does in Jest': [
    {
      'shadowed/index.js': `module.exports = 'folder';`,
      'asker.js': `module.exports = require('./shadowed');`,
    },
    `if (round === 1) write('shadowed.js', "module.exports = 'file';");
     return require('./asker');`,
    ['folder', expect.any(String), expect.any(String)],
  ],
  'a new file changes a mapped name as it does in Jest': [
    { 'second.js': `module.exports = 'second';`, 'maps.js': `module.exports = require('#either');` },
    `if (round === 1) write('first.js', "module.exports = 'first';");
     return require('./maps');`,
    ['second', expect.any(String), expect.any(String)],
  ],
  'a name that was missing is looked for as it is in Jest': [
    { 'hopes.js': `module.exports = require('./late');` },
    `if (round === 1) write('late.js', "module.exports = 'late';");
     return require('./hopes');`,
    [expect.stringContaining('Cannot find module'), expect.any(String), expect.any(String)],
  ],
  'setupFiles run for each file': [
    {
      'setup.js': `globalThis.setUps = (globalThis.setUps ?? 0) + require('./setup-count')();`,
      'setup-count.js': COUNTER,
    },
    `return globalThis.setUps;`,
    thrice(1),
  ],
  "a custom matcher does not outlive its file's expect": [
    {},
    `if (round === 1) expect.extend({ toBeMine: () => ({ pass: true }) });
     return typeof expect(1).toBeMine;`,
    ['undefined', 'function', 'undefined'],
  ],
  "a failed assertion's text is Jest's": [
    {},
    `expect({ a: [1, 2], b: 'one\\ntwo' }).toEqual({ a: [1, 3], b: 'one\\nthree' });`,
    thrice(expect.stringMatching(/- +3,[^]*\+ +2,/)),
  ],
  'an inline snapshot in a shared helper is checked': [
    { 'helper.js': `module.exports = (value) => expect(value).toMatchInlineSnapshot('1');` },
    `require('./helper')(1); return expect.getState().snapshotState.matched;`,
    thrice(1),
  ],
  // Last: once a file has a virtual mock, no resolution of it is remembered.
  'a virtual mock holds only in the file that made it': [
    { 'wants.js': `module.exports = require('nowhere');` },
    `if (round === 1) jest.doMock('nowhere', () => 'virtual', { virtual: true });
     return require('./wants');`,
    [expect.stringContaining('Cannot find'), 'virtual', expect.stringContaining('Cannot find')],
  ],
};
