// How each tool is configured and started. All get a quiet reporter and a cache inside their own folder.
const path = require('node:path');
const { WORK } = require('./install');

const bin = (file) => path.join(WORK, 'node_modules', file);

const PRESET = { preset: 'fixture-preset' };
const NOT_ISOLATED = { ...PRESET, testEnvironmentOptions: { fixturePreset: { isolate: false } } };
const SWC = {
  transform: {
    '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022', transform: { react: { runtime: 'automatic' } } } }],
  },
};
const BABEL = {
  transform: {
    '\\.tsx?$': [
      'babel-jest',
      {
        presets: [
          ['@babel/preset-env', { targets: { node: 'current' } }],
          '@babel/preset-typescript',
          ['@babel/preset-react', { runtime: 'automatic' }],
        ],
      },
    ],
  },
};
const FROM_VITEST = `import { expect, test as base } from 'vitest';`;
const FROM_PLAYWRIGHT = `const { expect, test: base } = require('@playwright/test');`;

function jest(files, { isWrapped, ...config }, workers = 2) {
  const all = JSON.stringify({
    cacheDirectory: '<rootDir>/.cache',
    reporters: ['summary'],
    watchman: false,
    ...config,
  });
  const exported = isWrapped ? `require('fixture-preset/config').withFixtures(${all})` : all;
  return {
    files: { 'package.json': '{}', 'jest.config.js': `module.exports = ${exported};`, ...files },
    command: [process.execPath, bin('jest/bin/jest.js'), `--maxWorkers=${workers}`],
    hasCache: true,
  };
}

function vitest(files, { workers = 2, ...options } = {}) {
  const config = {
    cacheDir: '.cache',
    test: { maxWorkers: workers, globals: true, reporters: ['dot'], ...options },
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

function rstest(files, { pool = 'forks', environment = 'node', ...options } = {}) {
  const config = {
    pool: { type: pool, maxWorkers: 2 },
    testEnvironment: environment,
    globals: true,
    reporters: ['dot'],
    tools: { swc: { jsc: { transform: { react: { runtime: 'automatic' } } } } },
    ...options,
  };
  return {
    files: {
      'package.json': '{}',
      'rstest.config.mjs': `export default ${JSON.stringify(config)};`,
      ...files,
    },
    command: [process.execPath, bin('@rstest/core/bin/rstest.js'), 'run'],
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

module.exports = {
  BABEL,
  FROM_PLAYWRIGHT,
  FROM_VITEST,
  jest,
  NOT_ISOLATED,
  playwright,
  PRESET,
  pytest,
  rstest,
  SWC,
  vitest,
};
