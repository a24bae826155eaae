import { types } from 'node:util';
import { didYouMean } from './nearest';
import type { UserFunction } from './signature';
import { Site } from './site';
import { show, UsageError } from './usage-error';
import { isThenable } from './work';

const HOOK_NAMES = ['generate', 'collect', 'call', 'report'] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface Hook {
  readonly name: HookName;
  readonly fn: UserFunction;
  readonly site: Site;
}

/** In pytest this hook edits its list. Here that has no effect, which must not go unnoticed. */
function watchingTheList(fn: UserFunction, warn: (what: string) => void): UserFunction {
  return (...args) => {
    const tests = args[0] as unknown[];
    const given = [...tests];
    const differs = (list: unknown[]): boolean =>
      list.length !== given.length || list.some((test, at) => test !== given[at]);
    const check = (returned: unknown): void => {
      const isListOfTests = Array.isArray(returned) && returned.length > 0 && given.includes(returned[0]);
      if (differs(tests) || (isListOfTests && differs(returned)))
        warn(
          'changes or returns its list of tests, which has no effect. Call test.deselect(), or add mark.order.',
        );
    };
    const outcome = fn(...args);
    return isThenable(outcome) ? outcome.then(check) : check(outcome);
  };
}

export function createHook([name, fn, ...rest]: readonly unknown[], warn: (text: string) => void): Hook {
  const known = HOOK_NAMES.find((candidate) => candidate === name);
  if (!known) {
    throw new UsageError(
      `Unknown hook ${show(name)}.${didYouMean(String(name), HOOK_NAMES)} The hooks are ${HOOK_NAMES.join(', ')}.`,
    );
  }
  if (typeof fn !== 'function')
    throw new UsageError(`hook('${known}', fn) needs a function, but got ${show(fn)}.`);
  if (types.isGeneratorFunction(fn)) {
    throw new UsageError(
      `hook('${known}', fn) got a generator, whose code would never run. To wrap a test, await run() in hook('call').`,
    );
  }
  const site = Site.here();
  const warnHere = (what: string): void => warn(`hook('${known}') at ${String(site)} ${what}`);
  if (rest.some((extra) => extra !== undefined))
    warnHere(`takes nothing after its function, so ${show(rest[0])} has no effect.`);
  return {
    name: known,
    fn: known === 'collect' ? watchingTheList(fn as UserFunction, warnHere) : (fn as UserFunction),
    site,
  };
}
