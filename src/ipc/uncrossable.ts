import { types } from 'node:util';
import { isObject } from '../definitions/plain-data';

const STEPS_SHOWN = 6;

/** A value that cannot be sent to another process. The message names the part, as in `x.db is a function`. */
export class Uncrossable extends Error {}

export function kindOf(value: unknown): string {
  if (types.isProxy(value)) return 'a Proxy';
  if (!isObject(value) || typeof value === 'function') return `a ${typeof value}`;
  return `an instance of ${(value.constructor as { name?: string } | undefined)?.name ?? 'a class'}`;
}

function stepTo(part: unknown, whole: object): string {
  if (Array.isArray(whole)) return `[${whole.indexOf(part)}]`;
  if (types.isSet(whole)) return `[${[...whole].indexOf(part)}]`;
  if (types.isMap(whole)) {
    const entries = [...whole];
    const at = entries.findIndex((entry) => entry.includes(part));
    return `[${at}][${entries[at]?.indexOf(part)}]`;
  }
  return `.${Object.keys(whole).find((key) => Reflect.get(whole, key) === part) ?? '?'}`;
}

/** The path along `chain`, which leads from a value to one of its parts. A long one loses its middle. */
export function pathAlong(chain: readonly unknown[]): string {
  const steps = (part: readonly unknown[]): string =>
    part
      .slice(1)
      .map((each, at) => stepTo(each, part[at] as object))
      .join('');
  if (chain.length <= 2 * STEPS_SHOWN + 1) return steps(chain);
  return `${steps(chain.slice(0, STEPS_SHOWN + 1))} … ${steps(chain.slice(-STEPS_SHOWN - 1))}`;
}
