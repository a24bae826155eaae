const { run } = require('../support/project');
const { describeScenarios } = require('../support/scenarios');

describe('each sort of fault', () => describeScenarios(run, require('../scenarios/error-table')));
describe('owners', () => describeScenarios(run, require('../scenarios/error-owners')));
