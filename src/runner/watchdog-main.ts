// The entry point of the thread that ends Jest if a signal finds the main thread in a synchronous loop.
import fs from 'node:fs';
import os from 'node:os';
import { workerData } from 'node:worker_threads';
import type { WatchdogData } from './watchdog';

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): void;
}

const { flags, signals, echoWindow, unheardLimit, limit } = workerData as WatchdogData;
const { isArmed, isHeard } = flags;
let firstAt: number | undefined;

function kill(signal: NodeJS.Signals): void {
  fs.writeSync(2, `\nA synchronous loop or call kept Jest from tearing its fixtures down after ${signal}.\n`);
  process.kill(process.pid, 'SIGKILL');
}

function onSignal(signal: NodeJS.Signals): void {
  const killUnlessHeard = (): unknown => Atomics.load(isHeard, 0) || kill(signal);
  if (firstAt === undefined) {
    firstAt = Date.now();
    setTimeout(killUnlessHeard, unheardLimit);
    setTimeout(kill, limit, signal);
  } else if (Date.now() - firstAt > echoWindow) setTimeout(kill, echoWindow, signal);
}

// Node has no public way for a thread to hear a signal, and from 24 on `process.binding` has none either.
const { Signal } = (
  require('internal/test/binding') as { internalBinding(name: string): { Signal: new () => SignalHandle } }
).internalBinding('signal_wrap');
Atomics.wait(isArmed, 0, 0);
for (const signal of signals) {
  const handle = new Signal();
  handle.onsignal = (): void => onSignal(signal);
  handle.start(os.constants.signals[signal]);
}
