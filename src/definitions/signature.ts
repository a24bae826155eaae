import type * as Parser from './signature-parser';

export type UserFunction = (this: unknown, ...args: unknown[]) => unknown;

/** What a function's first parameter says. */
export type Signature =
  | { readonly kind: 'none' }
  | { readonly kind: 'plain' }
  | { readonly kind: 'names'; readonly names: readonly string[]; readonly takesDone: boolean }
  | { readonly kind: 'unreadable'; readonly reason: string };

const NONE: Signature = { kind: 'none' };
const PLAIN: Signature = { kind: 'plain' };

// Nearly every function starts in one of these ways, which spares loading the parser.
const SIMPLE_START =
  /^(?:async\s*)?(?:function\b\s*\*?\s*[\w$]*\s*)?\(\s*(?:\{([\w$,\s]*)\}\s*|(done)\s*)?\)/;
const LOWERED_DEFAULT = 'arguments';
/** What Babel and SWC make of an async function of length 0, which `async ({ db } = {}) => ...` is too. */
const LOWERED_ASYNC =
  /^function ?\(\) \{\s*(var \w+ = this,\s*\w+ = arguments;[^]*asyncGeneratorStep|return _async_to_generator\([^]*\.apply\(this, arguments\);\s*\}$)/;

const bySource = new Map<string, Signature>();

export function readSignature(fn: UserFunction): Signature {
  const source = Function.prototype.toString.call(fn);
  if (source.endsWith('{ [native code] }')) return fn.length > 0 ? PLAIN : NONE;
  const simple = SIMPLE_START.exec(source);
  if (simple?.[2]) return PLAIN;
  if (simple?.[1] !== undefined) return remember(simple[1], fromList);
  // As if it named nothing: it is then given an argument that refuses to be read.
  if (simple && LOWERED_ASYNC.test(source)) return remember('', fromList);
  if (simple && !source.includes(LOWERED_DEFAULT)) return NONE;
  return remember(source, (require('./signature-parser') as typeof Parser).parseSignature);
}

function fromList(list: string): Signature {
  return { kind: 'names', names: [...new Set(list.match(/[\w$]+/g))], takesDone: false };
}

function remember(text: string, read: (text: string) => Signature): Signature {
  let signature = bySource.get(text);
  if (!signature) bySource.set(text, (signature = read(text)));
  return signature;
}

/** The names that a function asks for, where a plain parameter has no meaning; or else what is wrong. */
export function readNames(fn: UserFunction): { names: readonly string[]; problem?: string } {
  const signature = readSignature(fn);
  if (signature.kind === 'names') return { names: signature.names };
  if (signature.kind === 'none') return { names: [] };
  const problem =
    signature.kind === 'unreadable'
      ? signature.reason
      : 'does not destructure its first parameter. Name what it needs, as in ({ db, request }) => ...';
  return { names: [], problem };
}
