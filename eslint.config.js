const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const jest = require('eslint-plugin-jest');
const globals = require('globals');
const tseslint = require('typescript-eslint');
const fixtures = require('./dist/eslint-plugin');

const ENGINE = ['definitions', 'planning', 'container', 'lifecycle', 'builtins'];
const EVERY_PROCESS = [...ENGINE, 'internals', 'ipc'];

/** For each folder of `src`, the others that it may import from. */
const IMPORTS = {
  ...Object.fromEntries(ENGINE.map((folder, at) => [folder, ENGINE.slice(0, at)])),
  internals: ENGINE,
  ipc: [...ENGINE, 'internals'],
  runtime: EVERY_PROCESS,
  session: [...EVERY_PROCESS, 'runtime'],
  worker: [...EVERY_PROCESS, 'runtime'],
  environment: [...EVERY_PROCESS, 'runtime', 'worker'],
  // In band, Jest's main process is also the worker.
  runner: [...EVERY_PROCESS, 'worker'],
  config: [...ENGINE, 'internals'],
  transform: [...ENGINE, 'internals'],
  reports: [...EVERY_PROCESS, 'runner'],
  cli: [...EVERY_PROCESS, 'runner', 'reports'],
  editor: [],
  eslint: ['definitions'],
  testing: [...ENGINE, 'internals'],
};

const layerRules = Object.entries(IMPORTS).map(([folder, allowed]) => {
  const patterns = [
    {
      regex: `^\\.\\./(?!(${[...allowed, '\\.\\.'].join('|')})/)`,
      message: `"${folder}" may import only from: ${allowed.join(', ')}.`,
    },
  ];
  if (ENGINE.includes(folder))
    patterns.push({ regex: '^(@jest/|jest($|-)|ts-jest)', message: `"${folder}" must not know Jest.` });
  return {
    files: [`src/${folder}/*.ts`],
    // The TypeScript rule also sees `import type`, which every lazy `require` here comes with.
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
});

module.exports = defineConfig(
  { ignores: ['dist', 'bench/.work', '**/coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['__tests__/**'], languageOptions: { globals: globals.jest } },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['example-project/**/*.ts', '__tests__/**/*.ts'],
    rules: {
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
    },
  },
  {
    files: ['example-project/tests/**/*.ts'],
    extends: [jest.configs['flat/recommended'], fixtures.configs.recommended],
  },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      // What a test file may not need is loaded on first use.
      '@typescript-eslint/no-require-imports': 'off',
      // The engine passes on whatever the user's code threw, Error or not.
      '@typescript-eslint/only-throw-error': 'off',
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      // `keyof Fixtures` is `never` only until users add to it.
      '@typescript-eslint/no-redundant-type-constituents': 'off',
    },
  },
  layerRules,
);
