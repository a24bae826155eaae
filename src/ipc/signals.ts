import os from 'node:os';
import { clearTimeout, setTimeout } from 'node:timers';
import { shortenLimits } from '../container/time-limit';
import { printNow } from './outbox';
import { STOP_LIMIT } from './protocol';

export const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A terminal and `npm run` may each deliver the one Ctrl+C. */
export const ECHO_WINDOW = 1000;
/** Every wait is cut short, but there may be any number of them. */
export const LONGEST_STOP = 40_000;
/** How long after the teardown a listener of the user's has to end the process. */
export const LISTENER_GRACE = 10_000;

/** Hears the signals too, and ends the process if this thread is too busy to. */
export interface SignalBackstop {
  arm(): void;
  heard(): void;
  stop(): Promise<void>;
}

/** Those of the package signal-exit end the process only once they are alone, so nothing waits for them. */
function usersListeners(signal: NodeJS.Signals): number {
  const versions = [
    Reflect.get(process, '__signal_exit_emitter__'),
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
  ] as ({ count?: number } | undefined)[];
  return versions.reduce((left, emitter) => left - (emitter?.count ?? 0), process.listenerCount(signal));
}

function die(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 0) process.exit(128 + os.constants.signals[signal]);
  process.kill(process.pid, signal);
}

/**
 * Holds SIGINT and SIGTERM back until `tearDown` is done, then lets the signal end the process. A second
 * signal ends it at once. Returns a function that stops watching, unless a signal has come.
 */
export function delaySignals(tearDown: () => Promise<unknown>, backstop?: SignalBackstop): () => void {
  let firstAt: number | undefined;
  const unwatch = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  function onSignal(signal: NodeJS.Signals): void {
    const end = (): void => {
      unwatch();
      if (backstop) void backstop.stop().then(() => die(signal));
      else die(signal);
    };
    if (firstAt !== undefined) return Date.now() - firstAt > ECHO_WINDOW ? end() : undefined;
    firstAt = Date.now();
    backstop?.heard();
    const isShared = usersListeners(signal) > 1;
    const deadline = setTimeout(() => {
      printNow(`\nThe fixtures were not all torn down ${LONGEST_STOP / 1000} seconds after ${signal}.\n`);
      end();
    }, LONGEST_STOP);
    shortenLimits(STOP_LIMIT);
    void tearDown().finally(() => {
      clearTimeout(deadline);
      if (!isShared) return end();
      process.exitCode ||= 128 + os.constants.signals[signal];
      setTimeout(end, LISTENER_GRACE).unref();
    });
  }
  // First, so that a listener which is there only `once` is still counted.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  backstop?.arm();
  return () => {
    if (firstAt === undefined) unwatch();
  };
}
