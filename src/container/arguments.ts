import type { Dependency } from '../definitions/fixture';
import { put } from '../definitions/plain-data';
import { UsageError } from '../definitions/usage-error';
import type { ReadyValue, Realm } from './instance-spec';
import { valueFor } from './own-value';

/** Lets the default of a whole pattern apply, as it does in plain Jest. */
const NO_ARGUMENT = undefined as unknown as object;

/** For a function that shows no names. If it reads one all the same, it gets an error, not `undefined`. */
function nothingNamed(subject: string): object {
  return new Proxy(
    {},
    {
      get(_, name): undefined {
        if (typeof name === 'symbol' || name === 'then') return undefined;
        throw new UsageError(
          `${subject} reads "${name}", but that name is not in its parameter list: a wrapper or an old compile ` +
            'target hides it. Destructure it in the outermost function, and compile tests for ES2018 or later.',
        );
      },
    },
  );
}

/** The first argument of a fixture, test or hook. */
export function buildArguments(
  dependencies: readonly Dependency[],
  inputs: { get(name: string): ReadyValue | undefined },
  owner: { readonly request: object },
  realm: Realm,
  subject: string,
): object {
  if (dependencies.length === 0) return nothingNamed(subject);
  const args: Record<string, unknown> = {};
  let isEmpty = true;
  for (const { name, optional } of dependencies) {
    const ready = inputs.get(name);
    if (optional && !ready && name !== 'request') {
      // An inherited member, such as `toString`, would stand in for the default.
      if (name in args) put(args, name, undefined);
      continue;
    }
    const value = name === 'request' ? owner.request : valueFor(ready, owner, realm);
    isEmpty = false;
    if (name === '__proto__') put(args, name, value);
    else args[name] = value;
  }
  return isEmpty && dependencies[0]?.optional === 'pattern' ? NO_ARGUMENT : args;
}
