/**
 * Calls `listener` once, if the process exits with a code other than 0. Returns the function that stops that.
 * Jest sets the code in an `exit` listener of its own, so this one moves to the end when nothing is left to do.
 */
export function onFailedExit(listener: (code: number) => void): () => void {
  const onExit = (given: number): void => {
    const code = given || Number(process.exitCode ?? 0);
    if (code === 0) return;
    stop();
    listener(code);
  };
  const moveToEnd = (): void => void process.off('exit', onExit).on('exit', onExit);
  const stop = (): void => void process.off('exit', onExit).off('beforeExit', moveToEnd);
  process.on('exit', onExit).on('beforeExit', moveToEnd);
  return stop;
}
