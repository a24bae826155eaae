const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { scratch } = require('../support/project');

const ROOT = path.resolve(__dirname, '../..');

/** Each form in turn, every link depending on the one before, and every tenth overriding the first. */
function chainOf(length) {
  const forms = [
    (name, last) => `.extend('${name}', ({ ${last} }) => ${last} + 1)`,
    (name, last) =>
      `.extend('${name}', { timeout: 9 }, async function* ({ ${last} }) { yield ${last} + 1; })`,
    (name, last) => `.extend<{ ${name}: number }>({ ${name}: ({ ${last} }, use) => use(${last} + 1) })`,
    (name, last) => `.extend({ ${name}: ({ ${last} }, use: Use<number>) => use(${last} + 1) })`,
    (name) => `.extend(fixture('${name}', () => 1))`,
  ];
  const links = Array.from({ length }, (_, at) => forms[at % forms.length](`f${at + 1}`, `f${at}`));
  return `import { fixture, mark, test as base, type Use } from 'fixture-preset';
    import { typeOf } from '../expect-type';
    const test = base.extend('f0', () => 0)
      ${links.map((link, at) => (at % 10 ? link : `${link}.extend('f0', ({ f0 }) => f0 + 1)`)).join('\n')};
    test('the ends', mark.parametrize('row', [1]), ({ f0, f1, f${length}, row }) => {
      typeOf([f0, f1, f${length}, row] as const).is<readonly [number, number, number, number]>();
    });`;
}

function createProject() {
  const folder = scratch();
  fs.cpSync(path.join(ROOT, '__tests__/types'), folder, { recursive: true });
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/fixture-preset'), 'junction');
  return folder;
}

describe('the type tests and a chain of 200 fixtures', () => {
  let project, compilers;

  beforeAll(() => {
    project = path.join(createProject(), 'extend');
    fs.writeFileSync(path.join(project, 'chain.ts'), chainOf(200));
    compilers = scratch();
    const dependencies = { 'ts5.4': 'npm:typescript@5.4', ts7: 'npm:typescript@7' };
    fs.writeFileSync(path.join(compilers, 'package.json'), JSON.stringify({ dependencies }));
    execFileSync('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit'], {
      cwd: compilers,
      stdio: 'pipe',
      shell: process.platform === 'win32',
    });
  }, 600_000);

  test.each(['5.4', '6', '7'])('compile on TypeScript %s', (version) => {
    const tsc = ts.version.startsWith(version)
      ? require.resolve('typescript/bin/tsc')
      : path.join(compilers, `node_modules/ts${version}/bin/tsc`);
    const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', project], { encoding: 'utf8' });
    expect({ status, stdout: stdout.slice(0, 2000) }).toEqual({ status: 0, stdout: '' });
  });
});

describe('go to definition', () => {
  const FILES = {
    'shop.ts': `import { fixture, test as base, type Use } from 'fixture-preset';
      export const handle = fixture('handle', () => 1);
      export const test = base
        .extend<{
          declared: number;
        }>({ declared: 1 })
        .extend({
          value: 1,
          entry: async ({}, use: Use<number>) => use(1),
        })
        .extend('named', () => 1)
        .extend(handle);`,
    'shop.test.ts': `import { mark } from 'fixture-preset';
      import { test } from './shop';
      test('plain', ({ declared, value, entry, named, handle, tmpPath }) => {});
      test('marked', mark.slow, ({ declared, value, entry, named, handle }) => {});
      test.extend('next', ({ declared, value, entry, named, handle }) => 1);`,
  };
  let service, folder;

  beforeAll(() => {
    folder = createProject();
    for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);
    service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
      getScriptFileNames: () => [path.join(folder, 'shop.test.ts')],
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(ts.sys.readFile(file) ?? ''),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
    });
  });

  /** For each use of the name in the test file, the lines that it leads to. */
  const linesOf = (name) =>
    Array.from(FILES['shop.test.ts'].matchAll(new RegExp(`\\b${name}\\b`, 'g')), ({ index }) =>
      service
        .getDefinitionAtPosition(path.join(folder, 'shop.test.ts'), index)
        .map(({ fileName, textSpan }) => {
          const text = fs.readFileSync(fileName, 'utf8');
          return text.split('\n')[text.slice(0, textSpan.start).split('\n').length - 1].trim();
        }),
    );

  test.each([
    ['declared', 'declared: number;'],
    ['value', 'value: 1,'],
    ['entry', 'entry: async ({}, use: Use<number>) => use(1),'],
  ])('finds the fixture "%s" from a test, a marked test and a fixture', (name, line) =>
    expect(linesOf(name)).toEqual([[line], [line], [line]]),
  );
});
