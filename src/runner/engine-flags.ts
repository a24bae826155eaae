// V8's defaults suit a program that lives long. A worker's sandboxes last for one file each.
import type { GlobalConfig, ProjectConfig } from '../internals/jest-types';
import { readSettings } from '../lifecycle/settings';

/** That of Node 20. Node refuses to start with a flag that it does not know, and 22 and 24 gain nothing by theirs. */
const ENGINE = '11.3.';

/** Optimized code ends with its sandbox, so a function must be ten times as hot before that pays. */
const OPTIMIZE_LATER = ['--ticks-before-optimization=30', '--max-bytecode-size-for-early-opt=0'];

/** The first file only fills the heap, so a full collection during it finds nothing to free. */
const COLLECT_LATER = '--initial-old-space-size=128';

function keepsOnlyCode(config: ProjectConfig): boolean {
  const { isolate, moduleCache } = readSettings(config.testEnvironmentOptions.fixturePreset, process.env);
  return isolate && moduleCache;
}

/** The flags for a run's workers. One that Node was started with stays as it is. */
export function engineFlags(globalConfig: GlobalConfig, projects: readonly ProjectConfig[]): string[] {
  if (!process.versions.v8.startsWith(ENGINE) || !projects.every(keepsOnlyCode)) return [];
  // That limit counts garbage too.
  const flags = globalConfig.workerIdleMemoryLimit ? OPTIMIZE_LATER : [...OPTIMIZE_LATER, COLLECT_LATER];
  const given = process.execArgv.join(' ').replaceAll('_', '-');
  return flags.filter((flag) => !given.includes(flag.replace(/=.*/, '')));
}
