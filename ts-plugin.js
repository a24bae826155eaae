// tsserver ignores "exports", so its plugin needs a file at this path.
module.exports = require('./dist/editor/plugin.js').createPlugin;
