import type * as Parser from './signature-parser';
import { movedBody } from './signature-moved';
import type { AskedName, Signature } from './signature-types';

export type { AskedName, Signature };

export type UserFunction = (this: unknown, ...args: unknown[]) => unknown;

const NONE: Signature = { kind: 'none' };
const PLAIN: Signature = { kind: 'plain' };
const MOCKED: Signature = {
  kind: 'unreadable',
  reason:
    'is wrapped in a mock function, which hides the names in its first parameter. Destructure them outside ' +
    'the wrapper, as in ({ db }) => mock({ db }).',
};
const NOTHING: readonly never[] = [];

// Nearly every function starts in one of these ways, which spares loading the parser.
const SIMPLE_START =
  /^(?:async\s*)?(?:function\b\s*\*?\s*[\w$]*\s*)?\(\s*(?:\{([\w$,\s]*)\}\s*|(done)\s*)?\)/;
const LOWERED_DEFAULT = 'arguments';

const bySource = new Map<string, Signature>();
const asked = new WeakMap<Signature, readonly AskedName[]>();

/** A mock function has the length of its implementation, so one that destructures would be given `done`. */
function hidesNames(fn: UserFunction): boolean {
  const { getMockImplementation } = fn as { getMockImplementation?: unknown };
  const inner: unknown = typeof getMockImplementation === 'function' && getMockImplementation.call(fn);
  if (typeof inner !== 'function' || inner === fn) return false;
  const { kind } = readSignature(inner as UserFunction);
  return kind === 'names' || kind === 'unreadable';
}

export function readSignature(fn: UserFunction): Signature {
  const source = Function.prototype.toString.call(fn);
  if (source.endsWith('{ [native code] }')) return fn.length > 0 ? PLAIN : NONE;
  const simple = SIMPLE_START.exec(source);
  if (simple?.[2]) return PLAIN;
  if (simple?.[1] !== undefined) return remember(simple[1], fromList);
  if (simple && !source.includes(LOWERED_DEFAULT)) return NONE;
  const body = movedBody(fn, source);
  if (body) return readSignature(body as UserFunction);
  if (fn.length > 0 && hidesNames(fn)) return MOCKED;
  return remember(source, (require('./signature-parser') as typeof Parser).parseSignature);
}

function fromList(list: string): Signature {
  const names = [...new Set(list.match(/[\w$]+/g))];
  return { kind: 'names', names, defaulted: NOTHING, hasDefault: false, takesDone: false };
}

function remember(text: string, read: (text: string) => Signature): Signature {
  let signature = bySource.get(text);
  if (!signature) bySource.set(text, (signature = read(text)));
  return signature;
}

/**
 * What a test or one of Jest's hooks asks for. Plain Jest calls `({ count } = {}) => ...` with no argument,
 * so under such a default no name needs a fixture.
 */
export function dependenciesOf(signature: Signature): readonly AskedName[] {
  if (signature.kind !== 'names') return NOTHING;
  let names = asked.get(signature);
  if (!names) {
    names = signature.hasDefault
      ? signature.names.map((name) => ({ name, optional: 'pattern' }))
      : byOwnDefaults(signature);
    asked.set(signature, names);
  }
  return names;
}

function byOwnDefaults({ names, defaulted }: Signature & { kind: 'names' }): AskedName[] {
  return names.map((name) => (defaulted.includes(name) ? { name, optional: 'name' } : { name }));
}

/** The names that a function asks for, where a plain parameter has no meaning; or else what is wrong. */
export function readNames(fn: UserFunction): {
  names: readonly string[];
  dependencies: readonly AskedName[];
  problem?: string;
} {
  const signature = readSignature(fn);
  if (signature.kind === 'names') return { names: signature.names, dependencies: byOwnDefaults(signature) };
  if (signature.kind === 'none') return { names: NOTHING, dependencies: NOTHING };
  const problem =
    signature.kind === 'unreadable'
      ? signature.reason
      : 'does not destructure its first parameter. Name what it needs, as in ({ db, request }) => ..., and ' +
        'if it is wrapped, do so in the outermost function.';
  return { names: NOTHING, dependencies: NOTHING, problem };
}
