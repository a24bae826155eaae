// How each tool is configured and started. All get a quiet reporter and a cache inside their own folder.
const path = require('node:path');
const { WORK } = require('./install');

const bin = (file) => path.join(WORK, 'node_modules', file);

function jest(files, config, workers) {
  const all = { cacheDirectory: '<rootDir>/.cache', reporters: ['summary'], watchman: false, ...config };
  return {
    files: { 'package.json': JSON.stringify({ jest: all }), ...files },
    command: [process.execPath, bin('jest/bin/jest.js'), `--maxWorkers=${workers}`],
  };
}

function vitest(files, { isolate, workers }) {
  const config = {
    cacheDir: '.cache',
    test: { isolate, maxWorkers: workers, globals: true, reporters: ['dot'] },
  };
  return {
    files: {
      'package.json': '{}',
      'vitest.config.mjs': `export default ${JSON.stringify(config)};`,
      ...files,
    },
    command: [process.execPath, bin('vitest/vitest.mjs'), 'run'],
  };
}

function playwright(files, workers) {
  return {
    files: {
      'package.json': '{}',
      'playwright.config.js': `module.exports = { reporter: 'dot', workers: ${workers} };`,
      ...files,
    },
    command: [process.execPath, bin('@playwright/test/cli.js'), 'test'],
    isOptional: true,
  };
}

/** In one process: running it in two would take a plugin. */
function pytest(files) {
  return {
    files: { 'pytest.ini': '[pytest]', ...files },
    command: ['python3', '-m', 'pytest', '-q', '-p', 'no:cacheprovider'],
    env: { PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1' },
    isOptional: true,
  };
}

module.exports = { jest, playwright, pytest, vitest };
