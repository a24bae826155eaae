const path = require('node:path');

const SLOWEST = [
  'installed',
  'shared-faults',
  'example',
  'shared-scopes',
  'docs',
  'compatibility',
  'transforms',
];

function rankOf(test) {
  const at = SLOWEST.indexOf(path.basename(test.path, '.test.js'));
  return at < 0 ? SLOWEST.length : at;
}

/** Without a cache Jest goes by a file's size, and would leave the slowest to run alone at the end. */
module.exports = class {
  sort = (tests) => tests.toSorted((a, b) => rankOf(a) - rankOf(b) || a.path.localeCompare(b.path));
  cacheResults() {}
};
