const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended stays listed until something reaps it.
    return !(fs.existsSync('/proc') && /^\d+ \(.*\) Z/.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}

/** Checks that the processes which logged `pid N` have ended, and that the temporary folder is empty. */
async function expectNothingLeft({ log, temp, output }) {
  const pids = log.flatMap((line) => /^pid (\d+)/.exec(line)?.[1] ?? []).map(Number);
  expect(pids).not.toEqual([]);
  for (let tries = 0; tries < 100 && pids.some(isAlive); tries++) await sleep(100);
  expect(pids.filter(isAlive)).toEqual([]);
  expect(fs.readdirSync(temp)).toEqual([]);
  expect(output).not.toMatch(/did not exit|force exited|open handle/);
}

/** `amount` test files with the same text. */
const copies = (amount, source) =>
  Object.fromEntries(Array.from({ length: amount }, (_, at) => [`f${at}.test.js`, source]));

/** Settings for a run with workers: on a busy machine, Jest's half second is too short for one to exit. */
const PATIENT = { workerGracefulExitTimeout: 60_000 };

module.exports = { PATIENT, copies, expectNothingLeft };
