// The packed package, installed from the registry the way users do.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const portable = require('../support/portable');
const { run, scratch } = require('../support/project');

const ROOT = path.resolve(__dirname, '../..');
const INSTALL_LIMIT = 600_000;
const npm = (args, cwd) =>
  execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe', shell: process.platform === 'win32' });

let tarball;
beforeAll(() => {
  // From a copy without `scripts`: packing runs `prepare`, which would rebuild under the other tests.
  const copy = scratch();
  const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  for (const name of manifest.files)
    if (fs.existsSync(path.join(ROOT, name)))
      fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
  fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  tarball = path.join(copy, npm(['pack', '--silent'], copy).trim());
});

const FIRST_LOOK = {
  'tsconfig.json': {
    compilerOptions: { strict: true, target: 'es2022', module: 'nodenext', noEmit: true, types: [] },
  },
  'database.ts': `export async function openDatabase() {
    const addUser = (name: string) => ({ name, credit: 0, topUp: (amount: number) => Math.max(amount, 0) });
    return { addUser, close: async () => {} };
  }`,
  'conftest.ts': `import { fixture, type FixturesOf } from 'fixture-preset';
    import { openDatabase } from './database';
    export const db = fixture('db', { scope: 'module' }, async function* () {
      const db = await openDatabase();
      yield db;
      await db.close();
    });
    export const user = fixture('user', ({ db }) => db.addUser('ada'));
    declare module 'fixture-preset' { interface Fixtures extends FixturesOf<typeof import('./conftest')> {} }`,
  'credit.test.ts': `import { expect, mark, param, test } from 'fixture-preset';
    test('starts empty', ({ user }) => expect(user.credit).toBe(0));
    test('tops up', [mark.slow, mark.parametrize('amount', [5, param(-1, { marks: mark.xfail })])],
      ({ user, amount }) => expect(user.topUp(amount)).toBe(amount));
    // @ts-expect-error -- no such fixture
    test.skip('misspelt', ({ usr }) => {});`,
};

describe.each([
  ['npm', 'jest@29.7', 'typescript@5'],
  ['npm', 'jest@30.0', 'typescript@6'],
  ['npm', 'jest@30', 'typescript@7'],
  ['pnpm', 'jest@30', 'typescript@7'],
])('%s, %s and %s', (manager, ...packages) => {
  let folder;
  const runThere = (files, args, options) => run(files, args, { ...options, folder: scratch(folder) });
  const compile = (project) => {
    const { status, stdout } = spawnSync(
      process.execPath,
      [path.join(folder, 'node_modules/typescript/bin/tsc'), '-p', project],
      { encoding: 'utf8' },
    );
    return { status, stdout };
  };

  beforeAll(() => {
    folder = scratch(os.tmpdir());
    fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
    const wanted = [tarball, ...packages, '@types/jest'];
    if (manager === 'npm')
      npm(['install', '--save-dev', '--prefer-offline', '--ignore-scripts', '--no-audit', ...wanted], folder);
    else {
      const pnpm = path.join(ROOT, 'node_modules/pnpm/bin/pnpm.cjs');
      // undici-types refers to Node's types without depending on them, which only hoisting hides.
      wanted.push('@types/node');
      execFileSync(
        process.execPath,
        [pnpm, 'add', '-D', '--prefer-offline', '--ignore-scripts', '--config.hoist=false', ...wanted],
        { cwd: folder, stdio: 'pipe' },
      );
    }
  }, INSTALL_LIMIT);

  test('the first example runs without a warning, and compiles', async () => {
    const project = scratch(folder);
    const result = await run(FIRST_LOOK, [], { folder: project });
    expect(result.outcomes).toEqual({
      'starts empty': 'passed',
      'tops up [5]': 'passed',
      'tops up [-1]': 'skipped',
      misspelt: 'skipped',
    });
    expect(result.output).not.toMatch(/warn|deprecat/i);
    expect(compile(project)).toEqual({ status: 0, stdout: '' });
  });

  test.each(['imports', 'globals'])('the type tests of %s compile', (name) => {
    const project = scratch(folder);
    fs.cpSync(path.join(ROOT, '__tests__/types'), project, { recursive: true });
    expect(compile(path.join(project, name))).toEqual({ status: 0, stdout: '' });
  });

  // The newest Jest under npm is the one that all other tests run on.
  const checks =
    manager === 'npm' && packages[0] === 'jest@30'
      ? Object.keys(portable).slice(1, 2)
      : Object.keys(portable);
  test.each(checks)('%s', (name) => portable[name](runThere));
});
