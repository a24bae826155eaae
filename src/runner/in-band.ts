/** About what it takes to start a worker and to warm its compiled code, in milliseconds. */
const WORKER_START = 750;
/** A worker's first file also loads the modules, which one process would do only once. */
const FIRST_LOAD = 1000;

/** Whether files that share a sandbox, and took these times in the last run, would end sooner without workers. */
export function isQuickerInBand(durations: readonly (number | undefined)[], maxWorkers: number): boolean {
  const known = durations.filter((each) => each !== undefined).sort((a, b) => b - a);
  if (known.length < durations.length) return false;
  const workers = Math.min(maxWorkers, known.length);
  const work = known.reduce(
    (sum, each, at) => sum + (at < workers ? Math.max(0, each - FIRST_LOAD) : each),
    0,
  );
  return work - work / workers < WORKER_START;
}
