// The packed package, installed from the registry the way users do.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { describePortable } = require('../support/portable');
const { run, scratch } = require('../support/project');
const { describeRun } = require('../support/scenarios');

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

const ADOPTED = `import type { Config } from 'jest';
  import { withFixtures } from 'fixture-preset/config';
  const given: Config = { testEnvironment: 'node' };
  export const object: Config = withFixtures(given);
  export const literal: Config = withFixtures({ coverageProvider: 'v8', transform: { ts$: ['ts-jest', {}] } });
  export const promise: Promise<Config> = withFixtures(Promise.resolve(given));
  export const made: () => Promise<Config> = withFixtures(async () => given);
  // @ts-expect-error -- not a configuration
  withFixtures('ts-jest');`;

const TYPE_TESTS = fs
  .readdirSync(path.join(ROOT, '__tests__/types'), { withFileTypes: true })
  .flatMap((entry) => (entry.isDirectory() ? entry.name : []));

function install(manager, packages) {
  const folder = scratch(os.tmpdir());
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  const wanted = ['--prefer-offline', '--ignore-scripts', tarball, ...packages, '@types/jest'];
  if (manager === 'npm') npm(['install', '--save-dev', '--no-audit', ...wanted], folder);
  else {
    const pnpm = path.join(ROOT, 'node_modules/pnpm/bin/pnpm.cjs');
    // undici-types refers to Node's types without depending on them, which only hoisting hides.
    execFileSync(process.execPath, [pnpm, 'add', '-D', '--config.hoist=false', ...wanted, '@types/node'], {
      cwd: folder,
      stdio: 'pipe',
    });
  }
  return folder;
}

const installations = new Map();

/** The folder of an installation, which is made on first use. */
function installed(name) {
  const [manager, ...packages] = name.split(' ');
  if (!installations.has(name)) installations.set(name, install(manager, packages));
  return installations.get(name);
}

const OLDEST = 'npm jest@29.7 typescript@5';
const NEWEST = 'pnpm jest@30 typescript@7';

describe.each([OLDEST, 'npm jest@30.0 typescript@6', 'npm jest@30 typescript@7', NEWEST])('%s', (name) => {
  const runThere = (files, args, options) =>
    run(files, args, { ...options, folder: scratch(installed(name)) });
  const compile = (project) => {
    const { status, stdout } = spawnSync(
      process.execPath,
      [path.join(installed(name), 'node_modules/typescript/bin/tsc'), '-p', project],
      { encoding: 'utf8' },
    );
    return { status, stdout };
  };

  beforeAll(() => void installed(name), INSTALL_LIMIT);

  describe('the first example', () => {
    let folder, result;

    beforeAll(async () => {
      folder = scratch(installed(name));
      const files = {
        ...FIRST_LOOK,
        'package.json': {},
        'jest.config.js': `module.exports = require('fixture-preset/config').createPreset({ typeCheck: true });`,
      };
      // Without hoisting, Jest's own declarations do not compile.
      if (name.startsWith('npm')) fs.writeFileSync(path.join(folder, 'adopted.ts'), ADOPTED);
      // The checker is slow to start, so only the two ends of the range have it.
      result = await run([OLDEST, NEWEST].includes(name) ? files : FIRST_LOOK, [], { folder });
    });

    test('runs', () =>
      expect(result.outcomes).toEqual({
        'starts empty': 'passed',
        'tops up [5]': 'passed',
        'tops up [-1]': 'skipped',
        misspelt: 'skipped',
      }));
    test('gets no warning', () => expect(result.output).not.toMatch(/warn|deprecat|fixture-preset:/i));
    test('compiles', () => expect(compile(folder)).toEqual({ status: 0, stdout: '' }));
  });

  // The pnpm installation has the same Jest and TypeScript, and all other tests run on that Jest under npm.
  if (name === 'npm jest@30 typescript@7') return;

  test.each(TYPE_TESTS)('the type tests of %s compile', (folder) => {
    const project = scratch(installed(name));
    fs.cpSync(path.join(ROOT, '__tests__/types'), project, { recursive: true });
    expect(compile(path.join(project, folder))).toEqual({ status: 0, stdout: '' });
  });

  describePortable(runThere);

  if (name !== NEWEST)
    describe.each(['error-table', 'error-owners', 'attempts'])('%s', (table) =>
      describeRun(runThere, require(`../scenarios/${table}`), { isolate: true }),
    );
});

test.each([
  [OLDEST, NEWEST],
  [NEWEST, OLDEST],
])(
  'the Jest of "%s" runs with the package that lies beside the Jest of "%s"',
  async (running, other) => {
    const config = path.join(
      fs.realpathSync(path.join(installed(other), 'node_modules/fixture-preset')),
      'dist/config.js',
    );
    const source = `test('t', ({ worker }) => expect(worker).toBe('session'));`;
    const result = await run(
      {
        'jest.config.js': `module.exports = require(${JSON.stringify(config)}).withFixtures({ transform: {} });`,
        'conftest.js': `fixture('session', { scope: 'session' }, () => 'session'); fixture('worker', { scope: 'worker' }, ({ session }) => session);`,
        'a.test.js': source,
        'b.test.js': source,
      },
      ['-w2'],
      { folder: scratch(installed(running)) },
    );
    expect(result).toPass(2);
  },
  INSTALL_LIMIT,
);
