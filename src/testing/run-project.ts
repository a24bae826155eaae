import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { stripVTControlCharacters } from 'node:util';
import { removeFolder } from '../builtins/run-folder';
import { checkArguments } from './check-arguments';
import { findPackage, writeProject } from './project-folder';

/** The options of {@link runProject}. */
export interface ProjectOptions {
  /** Added to the environment. The caller's own `FIXTURE_*` variables are not passed on. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Runs the `fixture-preset` command instead of `jest`. */
  cli?: boolean;
  /** Writes the files here and leaves them, to run a project twice or to read what it wrote. */
  folder?: string;
  /** Stops Jest after this many milliseconds, and rejects. The default is two minutes. */
  timeout?: number;
}

/** How one test of a project ended. */
export interface TestOutcome {
  /** With the describes and the id. */
  readonly name: string;
  /** Relative to the project. */
  readonly file: string;
  readonly status: 'passed' | 'failed' | 'skipped' | 'todo';
  readonly errors: readonly string[];
}

/** What {@link runProject} gives. Texts have no colour codes. */
export interface ProjectRun {
  /** `null` if a signal ended Jest. */
  readonly exitCode: number | null;
  readonly signal: string | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Both streams, as they came. */
  readonly output: string;
  /** By file name, and in each file as they ran. Empty if Jest ended early, as it does with `--bail`. */
  readonly tests: readonly TestOutcome[];
  /** The status of each test, by name. */
  readonly outcomes: Readonly<Record<string, TestOutcome['status']>>;
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

interface JestJson {
  testResults: {
    name: string;
    assertionResults: { fullName: string; status: string; failureMessages: string[] }[];
  }[];
}

const KILL_DELAY = 10_000;

function execute(
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  timeout: number,
): Promise<Omit<ProjectRun, keyof ReturnType<typeof summarize>>> {
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const text = { stdout: '', stderr: '', output: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (chunk: string) => {
      text[name] += chunk;
      text.output += chunk;
    });
  }
  let isLate = false;
  let timer = setTimeout(() => {
    isLate = true;
    child.kill('SIGTERM');
    timer = setTimeout(() => {
      child.kill('SIGKILL');
      // A process that the project left behind may hold the pipes open.
      child.stdout.destroy();
      child.stderr.destroy();
    }, KILL_DELAY);
  }, timeout);
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (exitCode, signal) => {
      clearTimeout(timer);
      const [stdout = '', stderr = '', output = ''] = Object.values(text).map(stripVTControlCharacters);
      if (isLate)
        reject(
          new Error(
            `runProject() stopped Jest after ${timeout} ms. Raise its timeout option, or see:\n${output}`,
          ),
        );
      else resolve({ exitCode, signal, stdout, stderr, output });
    });
  });
}

function summarize(
  reportFile: string,
  folder: string,
): Pick<ProjectRun, 'tests' | 'outcomes' | 'passed' | 'failed' | 'skipped'> {
  const { testResults } = fs.existsSync(reportFile)
    ? (JSON.parse(fs.readFileSync(reportFile, 'utf8')) as JestJson)
    : { testResults: [] };
  const tests = [...testResults]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name: file, assertionResults }) =>
      assertionResults.map(({ fullName, status, failureMessages }): TestOutcome => ({
        name: fullName,
        file: path.relative(folder, file).replaceAll(path.sep, '/'),
        status: status === 'passed' || status === 'failed' || status === 'todo' ? status : 'skipped',
        errors: failureMessages.map(stripVTControlCharacters),
      })),
    );
  const tally = (wanted: string): number => tests.filter(({ status }) => status === wanted).length;
  const outcomes = Object.fromEntries(tests.map(({ name, status }) => [name, status]));
  return { tests, outcomes, passed: tally('passed'), failed: tally('failed'), skipped: tally('skipped') };
}

/**
 * Runs a throwaway project in real Jest. `files` maps paths to their text; unless they hold a configuration,
 * the project uses the preset as it is. `args` go to Jest.
 *
 * @example
 * const run = await runProject({ 'a.test.js': `test('adds', () => expect(1 + 1).toBe(2));` });
 * expect(run.outcomes).toEqual({ adds: 'passed' });
 */
export async function runProject(
  files: Readonly<Record<string, string>>,
  args: readonly string[] = [],
  options: ProjectOptions = {},
): Promise<ProjectRun> {
  checkArguments(files, args, options);
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'fixture-project-')));
  try {
    const given = path.resolve(options.folder ?? path.join(scratch, 'project'));
    writeProject(given, files);
    const folder = fs.realpathSync(given);
    const command = options.cli
      ? path.join(findPackage('fixture-preset', folder) ?? '', 'dist/cli/main.js')
      : path.join(findPackage('jest', folder) ?? '', 'bin/jest.js');
    const reportFile = path.join(scratch, 'report.json');
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(FIXTURE_|JEST_WORKER_ID$|FORCE_COLOR$)/.test(name),
    );
    const env = { ...Object.fromEntries(inherited), FIXTURE_PRESET_REPORT: reportFile, ...options.env };
    // A results processor leaves stdout and the reporters as the project has them, which `--json` would not.
    const own = [`--testResultsProcessor=${path.join(__dirname, 'save-results.js')}`];
    if (!args.some((arg) => arg.startsWith('--cacheDirectory')))
      own.push(`--cacheDirectory=${path.join(scratch, 'cache')}`);
    const ended = await execute([command, ...own, ...args], folder, env, options.timeout ?? 120_000);
    return { ...ended, ...summarize(reportFile, folder) };
  } finally {
    removeFolder(scratch);
  }
}
