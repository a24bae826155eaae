import { type Failures, LastFailures } from '../lifecycle/last-failures';
import type { LeftOut } from '../lifecycle/report';
import type { Flags } from '../lifecycle/settings';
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

function afterRun(
  before: Failures | undefined,
  { testResults, testExecError }: JestResult,
  leftOut: LeftOut | undefined,
  isNarrowed: boolean,
): Failures {
  const left = new Set(leftOut?.names);
  const stillCounts = (name: string): boolean =>
    !leftOut || left.has(name) || leftOut.unexpanded.some((base) => name.startsWith(`${base} [`));
  const failed = testResults.flatMap(({ status, fullName }) => (status === 'failed' ? fullName : []));
  return {
    names: [...new Set([...(before?.names.filter(stillCounts) ?? []), ...failed])],
    whole: testExecError !== undefined || (before?.whole === true && isNarrowed && left.size > 0),
  };
}

/** Written as each file ends, so that `--bail` and Ctrl+C lose nothing. `isNarrowed`: whether a filter chose the cases. */
export function recordFailures(
  file: ProjectFile,
  result: JestResult,
  leftOut: LeftOut | undefined,
  isNarrowed: boolean,
): void {
  const record = recordOf(file);
  const before = record.read(file.path);
  const after = afterRun(before, result, leftOut, isNarrowed);
  if (before || after.whole || after.names.length > 0) record.write(file.path, after);
}
