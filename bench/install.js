const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..');
const WORK = path.resolve(process.env.BENCH_FOLDER ?? path.join(__dirname, '.work'));

const npm = (args, cwd) =>
  execFileSync('npm', args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    shell: process.platform === 'win32',
  });
const versionOf = (name, from) =>
  JSON.parse(fs.readFileSync(path.join(from, 'node_modules', name, 'package.json'), 'utf8')).version;

/** At the versions that this repository tests with. */
const SHARED = [
  'jest',
  'jest-environment-jsdom',
  'ts-jest',
  'typescript',
  '@types/jest',
  '@swc/core',
  '@swc/jest',
  '@babel/preset-env',
  '@babel/preset-typescript',
];
const PEERS = ['vitest@4', '@rstest/core@0.12'];
const LIBRARIES = [
  '@babel/preset-react@7',
  ...['express@5', 'zod@4', 'lodash@4', 'date-fns@4', 'rxjs@7', 'pg@8', 'react@19', 'react-dom@19'],
  ...['react@16', 'dom@10', 'jest-dom@6', 'user-event@14'].map((name) => `@testing-library/${name}`),
];
const TOOLS = ['jest', 'ts-jest', 'typescript', '@swc/core', 'vitest', '@rstest/core', '@playwright/test'];

/** Installs the package as it is built now, and its peers, in a folder of their own. */
function install({ others }) {
  fs.mkdirSync(WORK, { recursive: true });
  fs.writeFileSync(path.join(WORK, 'package.json'), '{ "private": true }');
  fs.rmSync(path.join(WORK, 'node_modules/fixture-preset'), { recursive: true, force: true });
  fs.rmSync(path.join(WORK, 'package-lock.json'), { force: true });
  const tarball = npm(['pack', '--silent', '--ignore-scripts', '--pack-destination', WORK], ROOT)
    .trim()
    .split('\n')
    .at(-1);
  const packages = [
    `./${tarball}`,
    ...SHARED.map((name) => `${name}@${versionOf(name, ROOT)}`),
    ...PEERS,
    ...LIBRARIES,
    ...(others ? ['@playwright/test'] : []),
  ];
  npm(['install', '--silent', '--ignore-scripts', '--no-audit', '--prefer-offline', ...packages], WORK);
}

function installedVersions() {
  const present = TOOLS.filter((name) => fs.existsSync(path.join(WORK, 'node_modules', name)));
  return Object.fromEntries(present.map((name) => [name, versionOf(name, WORK)]));
}

module.exports = { install, installedVersions, WORK };
