import { setImmediate as nextTick } from 'node:timers/promises';

/**
 * With `--bail`, Jest exits from inside its listener for a file's result, by a count that includes the failures of
 * other runners. If `tellJest` makes it do so, `last` runs first.
 */
export async function beforeBailExit(tellJest: () => unknown, last: () => Promise<void>): Promise<void> {
  const original = Object.getOwnPropertyDescriptor(process, 'exit') as PropertyDescriptor;
  let asked: Parameters<typeof process.exit> | undefined;
  process.exit = (...args): never => void (asked ??= args) as never;
  try {
    await tellJest();
    // Jest lets its output drain first.
    await nextTick();
  } finally {
    Object.defineProperty(process, 'exit', original);
  }
  if (asked) await last().finally(() => process.exit(...(asked ?? [])));
}
