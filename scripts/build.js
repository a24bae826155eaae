const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.resolve(__dirname, '..');
fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
// The HTML report's page is a project of its own, since it has a browser's globals and none of Node's.
for (const project of ['.', 'src/reports/page']) {
  const { status } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', project], {
    cwd: root,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}
fs.copyFileSync(
  path.join(root, 'src/reports/page/style.css'),
  path.join(root, 'dist/reports/page/style.css'),
);
fs.chmodSync(path.join(root, 'dist/cli/main.js'), 0o755);

// A configuration that was copied from `jest --showConfig` names these files under `dist/jest`.
const FORWARDED = [
  'config/conftest-filter',
  'config/dependency-extractor',
  'config/resolver',
  'environment/setup',
  'runner',
  'test-runner',
  'transform/transformer',
];
fs.mkdirSync(path.join(root, 'dist/jest'));
for (const file of FORWARDED) {
  const forward = path.join(root, 'dist/jest', `${path.basename(file)}.js`);
  fs.writeFileSync(forward, `module.exports = require('../${file}.js');\n`);
}
