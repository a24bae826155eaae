/** Jest has a rule of its own for this many files. */
const FEW_FILES = 20;
/** About what it takes to start a worker and to warm its compiled code, in milliseconds. */
const WORKER_START = 1000;
/** Up to this much of a worker's first file is taken for loading modules and setting up, which no worker is spared. */
const FIRST_FILE = 2000;
/** A file that waits looks just like a first file, so taking more for those could put a slow suite in band. */
const FIRST_FILES = 2;

/** Whether files that share a sandbox, and took these times in the last run, would end sooner without workers. */
export function isQuickerInBand(
  durations: readonly (number | undefined)[],
  maxWorkers: number,
  processors: number,
): boolean {
  const known = durations.filter((each) => each !== undefined).sort((a, b) => b - a);
  if (known.length <= FEW_FILES || known.length < durations.length) return false;
  const work = known.reduce(
    (sum, each, at) => sum + (at < FIRST_FILES ? Math.max(0, each - FIRST_FILE) : each),
    0,
  );
  const saved = work - work / maxWorkers;
  // One process already keeps a second processor half busy, compiling and collecting garbage.
  return (maxWorkers < processors ? saved : saved / 2) < WORKER_START;
}
