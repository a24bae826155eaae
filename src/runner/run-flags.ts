import { type Flags, FLAGS_VARIABLE, readFlags } from '../lifecycle/settings';

/** A Jest that a test starts inherits the variable, and must not take the flags of the run above for its own. */
export function dropInheritedFlags(): void {
  const { pid = process.pid } = readFlags(process.env);
  if (pid !== process.pid) delete process.env[FLAGS_VARIABLE];
}

/** For Jest's main process, before it starts its workers. */
export function addFlags(flags: Flags): void {
  dropInheritedFlags();
  process.env[FLAGS_VARIABLE] = JSON.stringify({ ...readFlags(process.env), ...flags, pid: process.pid });
}
