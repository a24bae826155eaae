const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { writeProject } = require('../../dist/testing/project-folder');
const { PATIENT } = require('./processes');
const { scratch } = require('./project');

const SUPPORT = {
  // Jest takes keys only from a terminal.
  'terminal.js': `process.stdin.setRawMode = () => {};`,
  'log.js': `module.exports = (line) => require('fs').appendFileSync(process.env.LOG, line + '\\n');`,
  'plugin.js': `module.exports = class {
    apply(hooks) { hooks.onTestRunComplete(({ numFailedTestSuites }) => require('./log')('end ' + numFailedTestSuites)); }
  };`,
  'package.json': JSON.stringify({
    jest: {
      preset: 'fixture-preset',
      transform: {},
      testTimeout: 60_000,
      ...PATIENT,
      watchPlugins: ['./plugin.js'],
    },
  }),
};

/** A real `jest --watchAll`, in a project whose files may require `log.js`. Each run ends with the line `end FAILED`. */
class Watch {
  output = '';
  temp = scratch();
  #folder = scratch();
  #logFile = path.join(scratch(), 'log');
  #seen = 0;
  #child;
  #closed;

  constructor(files, args = []) {
    writeProject(this.#folder, { ...SUPPORT, ...files });
    fs.writeFileSync(this.#logFile, '');
    const jest = [
      require.resolve('jest/bin/jest'),
      '--watchAll',
      '--no-watchman',
      `--cacheDirectory=${scratch()}`,
    ];
    this.#child = spawn(process.execPath, ['-r', './terminal.js', ...jest, ...args], {
      cwd: this.#folder,
      env: {
        ...process.env,
        JEST_WORKER_ID: undefined,
        CI: undefined,
        LOG: this.#logFile,
        TMPDIR: this.temp,
      },
    });
    for (const stream of [this.#child.stdout, this.#child.stderr])
      stream.on('data', (text) => (this.output += text));
    // The process for session fixtures shares the streams, so they close only once that has ended too.
    this.#closed = new Promise((resolve) => this.#child.on('close', resolve));
  }

  get log() {
    return fs.readFileSync(this.#logFile, 'utf8').split('\n').slice(0, -1);
  }

  #news() {
    const { log } = this;
    return log.slice(this.#seen, (this.#seen = log.length));
  }

  /** The lines logged up to the end of the next run, after these files have been written. */
  async run(files = {}) {
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(this.#folder, name), text);
    while (!this.log.slice(this.#seen).some((line) => line.startsWith('end '))) {
      if (this.#child.exitCode !== null) throw new Error(`Jest has ended:\n${this.output}`);
      await sleep(20);
    }
    return this.#news();
  }

  /** Presses `q` or sends a signal, and gives the lines logged until every process has ended. */
  async end(signal) {
    if (signal) this.#child.kill(signal);
    else this.#child.stdin.write('q');
    await this.#closed;
    return this.#news();
  }
}

module.exports = { Watch };
