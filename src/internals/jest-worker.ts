/** Whether jest-worker started this process or thread. `JEST_WORKER_ID` cannot tell: it is set in band too. */
export function isJestWorker(): boolean {
  return /[\\/]jest-worker[\\/]/.test(process.argv[1] ?? '');
}
