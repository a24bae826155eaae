const { describePortable } = require('../support/portable');
const { run } = require('../support/project');

describePortable(run);
