import os from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A terminal and `npm run` may each deliver the one Ctrl+C. */
const ECHO_WINDOW = 1000;

/**
 * Holds SIGINT and SIGTERM back until `tearDown` is done, then lets the signal end the process. A second
 * signal ends it at once. Returns a function that stops watching, unless a signal has come.
 */
export function delaySignals(tearDown: () => Promise<unknown>): () => void {
  let firstAt: number | undefined;
  const unwatch = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const die = (signal: NodeJS.Signals): void => {
    unwatch();
    if (process.listenerCount(signal) > 0) process.exit(128 + os.constants.signals[signal]);
    process.kill(process.pid, signal);
  };
  function onSignal(signal: NodeJS.Signals): void {
    if (firstAt === undefined) {
      firstAt = Date.now();
      void tearDown().finally(() => die(signal));
    } else if (Date.now() - firstAt > ECHO_WINDOW) die(signal);
  }
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return () => {
    if (firstAt === undefined) unwatch();
  };
}
