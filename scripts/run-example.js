// Installs the example project with a fresh copy of the package, and runs its tests.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const cwd = path.resolve(__dirname, '../example-project');
// npm would keep the copy it has, since the version is the same.
for (const stale of ['fixture-preset', '.package-lock.json'])
  fs.rmSync(path.join(cwd, 'node_modules', stale), { recursive: true, force: true });

for (const args of [
  ['install', '--install-links', '--no-package-lock'],
  ['test', '--', ...process.argv.slice(2)],
]) {
  const { status } = spawnSync('npm', args, { cwd, stdio: 'inherit', shell: process.platform === 'win32' });
  if (status !== 0) process.exit(status ?? 1);
}
