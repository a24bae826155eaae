const { execFileSync } = require('node:child_process');
const path = require('node:path');

const PARSER = path.join(path.dirname(require.resolve('junit2json/package.json')), 'dist/esm/cli.js');

/** Reads a file with junit2json, in a process of its own, since that is an ES module. */
const readJUnit = (file) =>
  JSON.parse(execFileSync(process.execPath, [PARSER, file], { maxBuffer: Infinity }));

module.exports = { readJUnit };
