const os = require('node:os');

// Plain Jest, not the preset: a fault in the package must not be able to hide itself.
module.exports = {
  roots: ['<rootDir>/__tests__'],
  testMatch: ['**/*.test.js'],
  transform: {},
  testTimeout: 180_000,
  testSequencer: '<rootDir>/__tests__/support/sequencer.js',
  // Many tests spend their time waiting for another process.
  maxWorkers: os.availableParallelism() + 1,
};
