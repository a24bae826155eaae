import type { GlobalConfig } from '../internals/jest-types';
import { type Failures, LastFailures } from '../lifecycle/last-failures';
import type { LeftOut } from '../lifecycle/report';
import { type Flags, readFlags } from '../lifecycle/settings';
import type { JestResult, ProjectFile } from './run-events';

const recordOf = ({ context }: ProjectFile): LastFailures => new LastFailures(context.config);

/** The files to run under `--last-failed` or `--failed-first`, or nothing if none of them has a failure. */
export function filesToRerun<File extends ProjectFile>(
  files: readonly File[],
  rerun: NonNullable<Flags['rerun']>,
): File[] | undefined {
  const failed = new Set(files.filter((file) => recordOf(file).read(file.path)));
  if (failed.size === 0) return undefined;
  return [...(rerun === 'first' ? new Set([...failed, ...files]) : failed)];
}

/** What chose the cases of this run, or an empty text. */
function filtersOf({ testNamePattern }: GlobalConfig): string {
  const { marks = process.env.FIXTURE_MARKS, keywords } = readFlags(process.env);
  return marks || keywords || testNamePattern ? JSON.stringify([marks, keywords, testNamePattern]) : '';
}

function afterRun(
  before: Failures | undefined,
  { testResults, testExecError }: JestResult,
  leftOut: LeftOut | undefined,
  filters: string,
): Failures {
  const left = new Set(leftOut?.names);
  const stillCounts = (name: string): boolean =>
    !leftOut || left.has(name) || leftOut.unexpanded.some((base) => name.startsWith(`${base} [`));
  const failed = testResults.flatMap(({ status, fullName }) => (status === 'failed' ? fullName : []));
  // Other filters may have left out the very cases that lead to an error outside them.
  const isUntried = before?.whole === true && filters !== '' && filters !== before.filters && left.size > 0;
  return {
    names: [...new Set([...(before?.names.filter(stillCounts) ?? []), ...failed])],
    whole: testExecError !== undefined || isUntried,
    filters: isUntried ? before.filters : filters,
  };
}

/** Written as each file ends, so that `--bail` and Ctrl+C lose nothing. */
export function recordFailures(
  file: ProjectFile,
  result: JestResult,
  leftOut: LeftOut | undefined,
  globalConfig: GlobalConfig,
): void {
  const record = recordOf(file);
  const before = record.read(file.path);
  const after = afterRun(before, result, leftOut, filtersOf(globalConfig));
  if (before || after.whole || after.names.length > 0) record.write(file.path, after);
}
