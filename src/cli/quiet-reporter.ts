import { shortPath } from '../definitions/site';

/** Jest's reporter while tests are only described. It shows the files that failed to load, and nothing else. */
class QuietReporter {
  onTestFileResult({ path }: { path: string }, { failureMessage }: { failureMessage?: string | null }): void {
    if (failureMessage) process.stderr.write(`FAIL ${shortPath(path)}\n${failureMessage}\n`);
  }
}

export = QuietReporter;
