import { shortPath } from '../definitions/site';

/** Jest's reporter while tests are only described. It shows the files that failed to load, and nothing else. */
class QuietReporter {
  /** In a terminal, Jest leaves "Determining test suites to run..." for its reporter to clear. */
  onRunStart(): void {
    if (process.stdout.isTTY) process.stdout.write('\r\x1b[K');
  }

  onTestFileResult({ path }: { path: string }, { failureMessage }: { failureMessage?: string | null }): void {
    if (failureMessage) process.stderr.write(`FAIL ${shortPath(path)}\n${failureMessage}\n`);
  }
}

export = QuietReporter;
