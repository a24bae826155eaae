// Jest keeps a file's time whichever of its tests ran. After `-m "not slow"` that says nothing of a full run.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { GlobalConfig } from '../internals/jest-types';
import type { ProjectCache } from '../lifecycle/last-failures';
import { readFlags } from '../lifecycle/settings';

/** Stands for all that decides how much of a file runs. Nothing, for a plain run. */
export function selectionOf({ testNamePattern }: GlobalConfig, env: NodeJS.ProcessEnv): string | undefined {
  const { marks, keywords, nofixtures, repeat, rerun, options = {} } = readFlags(env);
  const variables = Object.entries({ ...env, ...options }).filter(([name]) =>
    /^FIXTURE_(?!PRESET_)/.test(name),
  );
  const parts = [
    testNamePattern,
    marks,
    keywords,
    nofixtures?.join(),
    repeat,
    rerun === 'only',
    ...variables.sort(),
  ];
  return parts.some(Boolean)
    ? createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16)
    : undefined;
}

function read(record: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(fs.readFileSync(record, 'utf8')) as object) };
  } catch {
    return {};
  }
}

/** Notes that `files` run under `selection`. True if they all did so the last time too. */
export function repeatsSelection(
  { cacheDirectory, id }: ProjectCache,
  files: readonly string[],
  selection: string | undefined,
): boolean {
  const record = path.join(cacheDirectory, `fixture-preset-selections-${id.replace(/\W/g, '_')}.json`);
  const last = read(record);
  if (files.every((file) => last[file] === selection)) return true;
  for (const file of files) last[file] = selection;
  try {
    fs.writeFileSync(record, JSON.stringify(last));
  } catch {
    // Jest cannot keep its times there either.
  }
  return false;
}
