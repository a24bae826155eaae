const { execFileSync, spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const readline = require('node:readline');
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
        .extend('twice', () => 1)
        .extend(handle);`,
    'shop.test.ts': `import { mark } from 'fixture-preset';
      import { test } from './shop';
      test('plain', ({ declared, value, entry, named, handle, tmpPath }) => {});
      test.concurrent.only('marked', mark.slow, ({ declared, value, entry, named, handle }) => {});
      test.extend('next', ({ declared, value, entry, named, handle }) => 1);
      const local = test.extend('twice',
        ({ twice }) => twice + 1);
      local.beforeEach(({ twice, absent }) => {});`,
  };
  let folder, server, answers;
  let seq = 0;

  async function ask(command, args) {
    server.stdin.write(`${JSON.stringify({ seq: ++seq, type: 'request', command, arguments: args })}\n`);
    for (;;) {
      const { value, done } = await answers.next();
      if (done) throw new Error('tsserver has ended.');
      if (value.startsWith('{') && JSON.parse(value).request_seq === seq) return JSON.parse(value).body;
    }
  }

  beforeAll(async () => {
    folder = createProject();
    const plugins = [{ name: 'fixture-preset/ts-plugin' }];
    const config = {
      compilerOptions: { strict: true, module: 'nodenext', lib: ['es2022'], types: [], plugins },
      files: Object.keys(FILES),
    };
    for (const [name, text] of Object.entries({ ...FILES, 'tsconfig.json': JSON.stringify(config) }))
      fs.writeFileSync(path.join(folder, name), text);
    const flags = ['--disableAutomaticTypingAcquisition', '--pluginProbeLocations', folder];
    server = spawn(process.execPath, [require.resolve('typescript/bin/tsserver'), ...flags]);
    answers = readline.createInterface({ input: server.stdout })[Symbol.asyncIterator]();
    await ask('updateOpen', { openFiles: [{ file: path.join(folder, 'shop.test.ts') }] });
  });

  afterAll(() => server.kill());

  /** For each use of the name in the test file, the lines that it leads to. */
  async function linesOf(name, command = 'definitionAndBoundSpan') {
    const lines = [];
    for (const [at, text] of FILES['shop.test.ts'].split('\n').entries()) {
      const offset = text.search(new RegExp(`(?<= )${name}\\b`)) + 1;
      if (offset === 0) continue;
      const answer = await ask(command, { file: path.join(folder, 'shop.test.ts'), line: at + 1, offset });
      lines.push(
        (answer.definitions ?? answer).map(({ file, start }) =>
          fs.readFileSync(file, 'utf8').split('\n')[start.line - 1].trim(),
        ),
      );
    }
    return lines;
  }

  test.each([
    ['declared', 'declared: number;'],
    ['value', 'value: 1,'],
    ['entry', 'entry: async ({}, use: Use<number>) => use(1),'],
    ['named', ".extend('named', () => 1)"],
    ['handle', "export const handle = fixture('handle', () => 1);"],
  ])('finds the fixture "%s" from a test, a marked test and a fixture', async (name, line) =>
    expect(await linesOf(name)).toEqual([[line], [line], [line]]),
  );

  test('finds the override from a hook, and the original from the override', async () =>
    expect(await linesOf('twice', 'definition')).toEqual([
      [".extend('twice', () => 1)"],
      ["const local = test.extend('twice',"],
    ]));

  test('finds nothing for a name that is no fixture', async () =>
    expect(await linesOf('absent')).toEqual([[]]));
});
