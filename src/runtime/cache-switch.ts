// Whether a run keeps what it loads.
import type { ProjectConfig } from '../internals/jest-types';

export function wantsCaches(config: ProjectConfig): boolean {
  const settings = config.testEnvironmentOptions.fixturePreset as { moduleCache?: unknown } | undefined;
  return settings?.moduleCache !== false;
}

/** A debugger and Node's own coverage see scripts as they are, wrapper and all. */
export function isInspected(): boolean {
  if (process.env.NODE_V8_COVERAGE) return true;
  return process.features.inspector && (require('node:inspector') as { url(): unknown }).url() !== undefined;
}
