const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const globals = require('globals');
const tseslint = require('typescript-eslint');

/** Each layer of `src` may import only from those before it. */
const LAYERS = [
  'definitions',
  'planning',
  'container',
  'lifecycle',
  'builtins',
  'sandbox',
  'sharing',
  'jest',
  'cli',
  'testing',
];
const FIRST_TO_KNOW_JEST = LAYERS.indexOf('sandbox');

const layerRules = LAYERS.map((layer, at) => {
  const above = [...LAYERS.slice(at + 1), 'types', 'index', 'config', 'environment', 'globals'];
  const patterns = [
    {
      regex: `^\\.\\./(${above.join('|')})(/|$)`,
      message: `"${layer}" may import only from the layers below it.`,
    },
  ];
  if (at < FIRST_TO_KNOW_JEST)
    patterns.push({ regex: '^(@jest/|jest($|-)|ts-jest)', message: `"${layer}" must not know Jest.` });
  return {
    files: [`src/${layer}/**`],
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
