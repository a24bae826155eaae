import { didYouMean } from './nearest';
import type { UserFunction } from './signature';
import { Site } from './site';
import { show, UsageError } from './usage-error';

const HOOK_NAMES = ['generate', 'collect', 'call', 'report'] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface Hook {
  readonly name: HookName;
  readonly fn: UserFunction;
  readonly site: Site;
}

export function createHook(name: unknown, fn: unknown): Hook {
  const known = HOOK_NAMES.find((candidate) => candidate === name);
  if (!known) {
    throw new UsageError(
      `Unknown hook ${show(name)}.${didYouMean(String(name), HOOK_NAMES)} The hooks are ${HOOK_NAMES.join(', ')}.`,
    );
  }
  if (typeof fn !== 'function')
    throw new UsageError(`hook('${known}', fn) needs a function, but got ${show(fn)}.`);
  return { name: known, fn: fn as UserFunction, site: Site.here() };
}
