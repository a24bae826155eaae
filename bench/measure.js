const { spawn } = require('node:child_process');
const fs = require('node:fs');
const { stripVTControlCharacters } = require('node:util');

const SAMPLE_INTERVAL = 50;
const TIME_LIMIT = 300_000;

function read(file) {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** The resident memory of a process and all its descendants, in MB. It is 0 where there is no /proc. */
function memoryOf(pid) {
  const own = Number(/VmRSS:\s+(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0) / 1024;
  const children = read(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return children.reduce((sum, child) => sum + memoryOf(child), own);
}

/** Runs a whole process. A run that does not pass exactly `passes` tests is an error, not a fast result. */
function measure({ command: [file, ...args], env, folder, passes }) {
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const child = spawn(file, args, {
      cwd: folder,
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: TIME_LIMIT,
    });
    let output = '';
    let megabytes = 0;
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const sampler = setInterval(
      () => (megabytes = Math.max(megabytes, memoryOf(child.pid))),
      SAMPLE_INTERVAL,
    );
    child.on('error', reject);
    child.on('close', (code) => {
      clearInterval(sampler);
      const text = stripVTControlCharacters(output);
      if (code === 0 && new RegExp(`\\b${passes} passed`).test(text))
        resolve({
          seconds: Math.round(performance.now() - started) / 1000,
          megabytes: Math.round(megabytes),
        });
      else reject(new Error(`${folder} did not pass ${passes} tests:\n${text.slice(-2000)}`));
    });
  });
}

module.exports = { measure };
