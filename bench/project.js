// A contender's folder. It is kept from one benchmark to the next, so that a slow peer warms its cache only once.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { installedVersions } = require('./install');

/** Returns whether the folder already held these files, and a cache that these tools have filled. */
function writeProject(folder, files) {
  const digest = createHash('sha256')
    .update(JSON.stringify([files, installedVersions()]))
    .digest('hex');
  const [written, warm] = ['.written', '.warm'].map((name) => path.join(folder, name));
  if (fs.existsSync(warm) && fs.readFileSync(warm, 'utf8') === digest) return true;
  fs.rmSync(folder, { recursive: true, force: true });
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
  fs.writeFileSync(written, digest);
  return false;
}

function markWarm(folder) {
  fs.copyFileSync(path.join(folder, '.written'), path.join(folder, '.warm'));
}

module.exports = { markWarm, writeProject };
