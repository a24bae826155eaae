const fs = require('node:fs');
const path = require('node:path');
const { createPreset, withFixtures } = require('../../dist/config');
const { run, scratch } = require('../support/project');

const configFile = (source) =>
  `const { withFixtures } = require('fixture-preset/config'); module.exports = ${source};`;
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

const CONFTEST = `fixture('word', { scope: 'worker' }, () => 'fixture');`;
const STAMP = `module.exports = { process: (code) => ({ code: code.replace(/'raw'/g, "'stamped'") }) };`;
const BABEL_STAMP = `module.exports = { plugins: [() => ({ visitor: { StringLiteral({ node }) { if (node.value === 'raw') node.value = 'stamped'; } } })] };`;

/** By what it keeps: a project's configuration and files, and an expression with the value that it has there. */
const PROJECTS = {
  "Jest's default transform, for TypeScript too": {
    files: { 'babel.config.js': BABEL_STAMP, 'word.ts': `module.exports = 'raw';` },
    sees: [`require('./word')`, 'stamped'],
  },
  'an empty transform': {
    config: { transform: {} },
    files: { 'babel.config.js': BABEL_STAMP },
    sees: [`'raw'`, 'raw'],
  },
  "another preset's transform, setup files and environment": {
    config: { preset: './base', setupFilesAfterEnv: ['<rootDir>/second.js'] },
    files: {
      'base.js': `module.exports = { transform: { 'test\\\\.js$': '<rootDir>/stamp.js' }, testEnvironment: '<rootDir>/environment.js', setupFilesAfterEnv: ['<rootDir>/first.js'] };`,
      'stamp.js': STAMP,
      'environment.js': `module.exports = class extends require('jest-environment-node').TestEnvironment { async setup() { this.global.order = 'environment'; } };`,
      'first.js': `order += ' first';`,
      'second.js': `order += ' second';`,
    },
    sees: [`'raw' + ' ' + order`, 'stamped environment first second'],
  },
  'the patterns of another preset, which is an ES module': {
    config: { preset: './base.mjs' },
    files: {
      'base.mjs': `export default { transform: {}, testPathIgnorePatterns: ['ignored'], globals: { base: 'kept' } };`,
      'ignored.test.js': `test('ignored', () => { throw new Error('ran'); });`,
    },
    sees: ['base', 'kept'],
  },
  'a resolver': {
    config: { transform: {}, resolver: '<rootDir>/resolver.js' },
    files: {
      'resolver.js': `module.exports = (name, options) => options.defaultResolver(name === 'alias' ? __dirname + '/real' : name, options);`,
      'real.js': `module.exports = 'resolved';`,
    },
    sees: [`require('alias')`, 'resolved'],
  },
  'a runtime': {
    config: { transform: {}, runtime: '<rootDir>/runtime.js' },
    files: {
      'runtime.js': `module.exports = class extends require('jest-runtime').default {
        requireModuleOrMock(from, name) { return name === 'made-up' ? 'by the runtime' : super.requireModuleOrMock(from, name); }
      };`,
    },
    sees: [`require('made-up')`, 'by the runtime'],
  },
};

describe('with inline projects', () => {
  const entries = Object.entries(PROJECTS);
  let result;

  beforeAll(async () => {
    const projects = entries.map(([, { config }], at) => ({ rootDir: `<rootDir>/p${at}`, ...config }));
    const files = entries.map(([name, { files, sees }], at) =>
      inFolder(`p${at}`, {
        ...files,
        '__tests__/conftest.js': CONFTEST,
        '__tests__/a.test.js': `test(${JSON.stringify(name)}, ({ word }) => log(${at} + word + ' ' + (${sees[0].replace('./', '../')})));`,
      }),
    );
    const source = `withFixtures(withFixtures(async () => ({ projects: ${JSON.stringify(projects)} })))`;
    result = await run(Object.assign({ 'jest.config.js': configFile(source) }, ...files), ['-i']);
  });

  test.each(entries.map(([name, { sees }], at) => [name, `${at}fixture ${sees[1]}`]))(
    'it keeps %s',
    (name, line) => {
      expect(result.errorsOf(name)).toBe('');
      expect(result.log).toContain(line);
    },
  );

  test('Jest runs nothing else, and has no complaint', () => {
    expect(result).toPass(entries.length);
    expect(result.output).not.toMatch(/warn|fixture-preset:/i);
  });
});

describe("with a project's own filter and dependency extractor", () => {
  let result;

  beforeAll(async () => {
    const passing = (name, comment = '') => `test('${name}', () => {}); // ${comment}`;
    result = await run(
      {
        'jest.config.js': configFile(
          `withFixtures(Promise.resolve({ transform: {}, filter: '<rootDir>/filter.js', dependencyExtractor: './extractor.js' }))`,
        ),
        'filter.js': `module.exports = (paths) => ({ filtered: paths.filter((path) => !path.includes('filtered')) });`,
        'extractor.js': `exports.extract = (code) => new Set(Array.from(code.matchAll(/reads (\\S+)/g), ([, name]) => name));`,
        'data.json': {},
        'reader.test.js': passing('by its extractor', 'reads ./data.json'),
        'unrelated.test.js': passing('unrelated'),
        'inner/conftest.js': '',
        'inner/a.test.js': passing('by its conftest'),
        'inner/filtered.test.js': passing('filtered'),
      },
      ['-i', '--findRelatedTests', 'data.json', 'inner/conftest.js'],
    );
  });

  test('both its dependencies and conftests select tests', () =>
    expect(result.names).toEqual(expect.arrayContaining(['by its conftest', 'by its extractor'])));

  test('nothing else runs', () => expect(result).toPass(2));
});

describe('the result', () => {
  test('is the same when it is applied twice', () => {
    const once = withFixtures({ setupFilesAfterEnv: ['setup'], projects: [{ transform: {} }, 'packages/*'] });
    expect(withFixtures(once)).toEqual(once);
  });

  test('is the preset itself when it is applied to that', () =>
    expect(withFixtures(createPreset())).toEqual(createPreset()));

  test('leaves the given object as it was', () => {
    const make = () => ({ testPathIgnorePatterns: ['a'], setupFilesAfterEnv: ['b'], projects: [{}] });
    const given = make();
    withFixtures(given);
    expect(given).toEqual(make());
  });

  test('has the caching runtime', () => expect(withFixtures({}).runtime).toMatch(/caching-runtime\.js$/));

  test('has no key that changes how code is found or compiled', () => {
    const keys = ['transform', 'resolver', 'moduleFileExtensions', 'testMatch', 'preset'];
    expect(Object.keys(withFixtures({})).filter((key) => keys.includes(key))).toEqual([]);
  });

  test("has the patterns of a preset that is named by its folder's absolute path", () => {
    const preset = scratch();
    fs.writeFileSync(path.join(preset, 'index.js'), '');
    fs.writeFileSync(path.join(preset, 'jest-preset.json'), '{ "testPathIgnorePatterns": ["theirs"] }');
    expect(withFixtures({ preset }).testPathIgnorePatterns).toContain('theirs');
  });

  test("passes a function's arguments on", async () =>
    expect(await withFixtures((displayName) => ({ displayName }))('given')).toMatchObject({
      displayName: 'given',
    }));
});

describe('bad input', () => {
  test.each([
    [undefined, 'takes a Jest configuration'],
    [[{}], 'takes a Jest configuration'],
    [{ setupFilesAfterEnv: 'setup.js' }, '"setupFilesAfterEnv" must be an array of strings'],
    [{ transform: [] }, '"transform" must be an object'],
    [{ projects: [{}, 7] }, '"projects[1]" must be a path or a configuration'],
    [{ projects: [{ resolver: 7 }] }, '"projects[0].resolver" must be a path'],
    [
      { testRunner: 'jest-jasmine2' },
      /"testRunner" is .jest-jasmine2., but fixtures work only with jest-circus/,
    ],
    [{ preset: './absent' }, /"preset" names ..\/absent., which was not found/],
    [{ runtime: './absent' }, /"runtime" names ..\/absent., which was not found/],
  ])('%j is refused', (config, message) => expect(() => withFixtures(config)).toThrow(message));

  test('a second argument is refused', () =>
    expect(() => withFixtures({}, { isolate: false })).toThrow('testEnvironmentOptions.fixturePreset'));

  test('a function that gives no configuration rejects', () =>
    expect(withFixtures(() => {})()).rejects.toThrow('but got undefined'));
});

describe('conftests', () => {
  const GUARD = `fixture('guard', { autouse: true }, ({ request }) => log('guard of ' + request.node.name));`;
  const passing = (name) => `test('${name}', () => {});`;
  let result;

  beforeAll(async () => {
    const folder = scratch();
    fs.mkdirSync(path.join(folder, 'dangling'));
    fs.symlinkSync('gone.js', path.join(folder, 'dangling/conftest.js'));
    const projects = `[
      ...[{ rootDir: 'outside/app', roots: ['../tests'] }, { rootDir: 'dangling' }, { rootDir: 'misnamed' }, { rootDir: 'old' }]
        .map((project) => withFixtures({ ...project, transform: {} })),
      { rootDir: 'covered', preset: 'fixture-preset', coveragePathIgnorePatterns: ['other'] },
      { rootDir: 'wrapped', preset: 'fixture-preset', testRunner: '<rootDir>/runner.js', transform: { '[.]js$': '<rootDir>/babel.js' } },
      { rootDir: 'plain', displayName: 'plain', transform: {} },
    ]`;
    result = await run(
      {
        'jest.config.js': configFile(
          `{ ...withFixtures({ projects: ['any'], testEnvironmentOptions: { fixturePreset: {} } }), projects: ${projects} }`,
        ),
        'outside/app/keep.txt': '',
        'outside/tests/conftest.js': GUARD,
        'outside/tests/inner/a.test.js': passing('outside'),
        'dangling/a.test.js': passing('dangling'),
        'misnamed/conftests.js': GUARD,
        'misnamed/inner/conf-test.js': '',
        'misnamed/inner/conftest.js': `require('./conf-test');`,
        'misnamed/inner/a.test.js': passing('misnamed'),
        'old/node_modules/typescript/package.json': { version: '4.9.5' },
        'old/a.test.ts': passing('old'),
        'covered/conftest.js': `fixture('used', () => require('./used'));`,
        'covered/used.js': `module.exports = 1;`,
        'covered/a.test.js': `test('covered', ({ used }) => {});`,
        'wrapped/runner.js': `module.exports = (...args) => require(require('fixture-preset/jest-preset').testRunner)(...args);`,
        'wrapped/babel.js': `module.exports = require(require('fixture-preset/jest-preset').transform['\\\\.jsx?$']).default.createTransformer();`,
        'wrapped/conftest.js': CONFTEST,
        'wrapped/a.test.js': `test('wrapped', ({ word }) => {});`,
        'plain/conftest.js': GUARD,
        'plain/a.test.js': passing('plain'),
      },
      ['-i', '--coverage', '--coverageReporters=text'],
      { folder },
    );
  });

  test('apply from the root that holds a test outside rootDir', () =>
    expect(result.log).toEqual(['guard of outside']));

  test('one that is a link to nothing fails its files', () =>
    expect(result.stderr).toMatch(/FAIL dangling.a.test.js[^]*conftest.js is a link to gone.js/));

  test('a file with nearly that name is reported', () =>
    expect(result.stderr).toMatch(/conftests.js is not loaded as a conftest/));

  test('a file with nearly that name that a conftest imports is not', () =>
    expect(result.stderr).not.toContain('conf-test.js'));

  test('one in a project without fixtures is reported', () =>
    expect(result.stderr).toMatch(/plain.conftest.js is not loaded for the project "plain"/));

  test("one in a project that wraps the preset's modules is loaded, and not reported", () => {
    expect(result.outcomes.wrapped).toBe('passed');
    expect(result.stderr).not.toMatch(/wrapped.conftest.js is not loaded/);
  });

  test('stay out of coverage, whatever patterns the project has', () =>
    expect([...new Set(result.stdout.match(/(used|conftest)\.js/g))]).toEqual(['used.js']));

  test('settings beside the projects are reported', () =>
    expect(result.stderr).toContain('has no effect beside "projects"'));

  test('a TypeScript that is not supported is reported', () =>
    expect(result.stderr).toContain('This project has TypeScript 4.9.5'));
});

test('a run by changed files says that it cannot see a conftest outside the roots', async () => {
  const { stderr } = await run(
    { 'conftest.js': '', 'src/a.test.js': `test('t', () => {});` },
    ['--findRelatedTests', 'conftest.js'],
    { config: { roots: ['<rootDir>/src'] } },
  );
  expect(stderr).toContain('conftest.js lies outside "roots"');
});
