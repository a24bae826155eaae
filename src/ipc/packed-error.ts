import { relatedTexts, textOf } from '../container/error-text';
import { Failure } from '../container/failure';
import type { Realm } from '../container/instance-spec';
import { EarlyEnd } from '../definitions/outcome';
import { Site, withoutOwnFrames } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type * as Decoding from './decode';
import type * as Encoding from './encode';

/** Whatever was thrown, as data. */
export type PackedError =
  | { readonly kind: 'value'; readonly data: Uint8Array }
  | { readonly kind: 'skip' | 'xfail'; readonly reason: string }
  | { readonly kind: 'usage'; readonly message: string; readonly stack: string }
  | {
      readonly kind: 'failure';
      readonly message: string;
      readonly stack: string;
      readonly thrown: PackedError;
    };

export function packError(error: unknown): PackedError {
  if (error instanceof EarlyEnd) return { kind: error.kind, reason: error.reason };
  if (error instanceof UsageError || error instanceof Failure) {
    const text = { message: error.message, stack: withoutOwnFrames(error.stack ?? '') };
    return error instanceof Failure
      ? { kind: 'failure', ...text, thrown: packError(Failure.unwrap(error)) }
      : { kind: 'usage', ...text };
  }
  const { encodeThrown } = require('./encode') as typeof Encoding;
  try {
    return { kind: 'value', data: encodeThrown(error) };
  } catch {
    // It is too large, or one of its getters throws. Its text crosses all the same.
    const stack = errorText(error);
    return { kind: 'value', data: encodeThrown(Object.assign(new Error(stack.split('\n')[0]), { stack })) };
  }
}

/** `realm` supplies the classes, so that `instanceof TypeError` holds for the caller. */
export function unpackError(packed: PackedError, realm: Realm = globalThis): unknown {
  if (packed.kind === 'value') return (require('./decode') as typeof Decoding).decode(packed.data, realm);
  if ('reason' in packed) return new EarlyEnd(packed.kind, packed.reason);
  const { message, stack } = packed;
  if (packed.kind === 'usage') return Object.assign(new UsageError(message, Site.builtIn), { stack });
  return Object.assign(new Failure('', unpackError(packed.thrown, realm), Site.builtIn), { message, stack });
}

/** An error as it is printed, with its causes and members. */
export function errorText(error: unknown): string {
  return [textOf(error).whole, ...relatedTexts(error)].join('\n');
}
