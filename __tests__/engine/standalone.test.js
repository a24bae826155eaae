const { spawnSync } = require('node:child_process');
const path = require('node:path');

const runScript = (source) =>
  spawnSync(process.execPath, ['--input-type=module', '-e', source], {
    cwd: path.resolve(__dirname, '../..'),
    encoding: 'utf8',
  });

test('a fixture can be defined and opened in a plain Node script', () => {
  const { stdout, stderr } = runScript(`
    import { fixture } from 'fixture-preset';
    import { openFixture } from 'fixture-preset/testing';
    fixture('a', function* () { yield 'a'; console.log('down'); });
    const opened = await openFixture(fixture('b', ({ a }) => a + 'b'));
    console.log(opened.value);
    await opened[Symbol.asyncDispose]();`);
  expect([stdout, stderr]).toEqual(['ab\ndown\n', '']);
});

test('the entry points export what the manual names, and no more', () => {
  const exportsOf = (entry) =>
    Object.keys(require(`../../dist/${entry}`))
      .sort()
      .join(' ');
  expect(['index', 'config', 'testing'].map(exportsOf)).toEqual([
    'afterAll afterEach beforeAll beforeEach contextManager describe expect fixture hook it mark option param skip test xfail',
    'createPreset withFixtures',
    'openFixture runProject',
  ]);
});

test('under Jest without the preset, declaring says what to do', () => {
  const api = require('../../dist');
  for (const declare of [api.fixture, api.test.only])
    expect(() => declare('x', () => {})).toThrow('Set preset: "fixture-preset"');
});
