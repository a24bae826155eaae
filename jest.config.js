// Plain Jest, not the preset: a fault in the package must not be able to hide itself.
module.exports = {
  roots: ['<rootDir>/__tests__'],
  testMatch: ['**/*.test.js'],
  transform: {},
  testTimeout: 180_000,
  maxWorkers: '100%',
};
