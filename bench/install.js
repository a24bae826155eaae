const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..');
const WORK = path.join(__dirname, '.work');

const npm = (args, cwd) =>
  execFileSync('npm', args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    shell: process.platform === 'win32',
  });
const versionOf = (name, from) =>
  JSON.parse(fs.readFileSync(path.join(from, 'node_modules', name, 'package.json'), 'utf8')).version;

/** Installs the packed package and its peers in a folder of their own, and returns their versions. */
function install({ others }) {
  fs.mkdirSync(WORK, { recursive: true });
  fs.writeFileSync(path.join(WORK, 'package.json'), '{ "private": true }');
  fs.rmSync(path.join(WORK, 'node_modules/fixture-preset'), { recursive: true, force: true });
  fs.rmSync(path.join(WORK, 'package-lock.json'), { force: true });
  const tarball = npm(['pack', '--silent', '--pack-destination', WORK], ROOT).trim().split('\n').at(-1);
  const shared = ['jest', 'ts-jest', 'typescript', '@types/jest'];
  const peers = ['vitest@4', ...(others ? ['@playwright/test'] : [])];
  npm(
    [
      'install',
      '--silent',
      '--ignore-scripts',
      `./${tarball}`,
      ...shared.map((name) => `${name}@${versionOf(name, ROOT)}`),
      ...peers,
    ],
    WORK,
  );
  return ['jest', 'ts-jest', 'typescript', 'vitest', ...peers.slice(1)].map(
    (name) => `${name} ${versionOf(name, WORK)}`,
  );
}

module.exports = { install, WORK };
