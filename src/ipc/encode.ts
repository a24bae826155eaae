import { types } from 'node:util';
import { isObject, isPlainObject } from '../definitions/plain-data';
import { withoutOwnFrames } from '../definitions/site';
import { count, show } from '../definitions/usage-error';
import { hasMoreObjects } from './object-count';
import { kindOf, pathAlong, Uncrossable } from './uncrossable';
import { ByteWriter, HIDDEN_ERROR_KEYS, KEYS_KEPT, Tag } from './wire-format';

/** At these limits a value still crosses under a heap of 1 GB. */
const MOST_OBJECTS = 5_000_000;
const MOST_MEGABYTES = 256;
/** From here on, the work takes long enough to be noticed. */
const MANY_OBJECTS = 100_000;

/** Also a DOMException, or the error of a library that does not call `Error`. */
function isErrorLike(value: object): boolean {
  const { message, stack } = value as Partial<Error>;
  return types.isNativeError(value) || (typeof message === 'string' && typeof stack === 'string');
}

const isOfClass = (value: object, name: string): boolean =>
  (value.constructor as { name?: string } | undefined)?.name === name;

function tagOf(value: object): Tag | undefined {
  if (typeof value === 'function' || types.isProxy(value)) return undefined;
  if (isPlainObject(value)) return Object.getPrototypeOf(value) === null ? Tag.BareObject : Tag.Object;
  if (Array.isArray(value)) return isOfClass(value, 'Array') ? Tag.Array : undefined;
  if (types.isDate(value)) return Tag.Date;
  if (types.isMap(value)) return isOfClass(value, 'Map') ? Tag.Map : undefined;
  if (types.isSet(value)) return isOfClass(value, 'Set') ? Tag.Set : undefined;
  if (types.isRegExp(value)) return Tag.RegExp;
  if (types.isArrayBufferView(value)) return Buffer.isBuffer(value) ? Tag.Buffer : Tag.View;
  if (types.isArrayBuffer(value)) return Tag.ArrayBuffer;
  return isErrorLike(value) ? Tag.Error : undefined;
}

/** Checks and writes a value in one pass, breadth first, so that depth costs no stack. */
class Encoder {
  readonly #out: ByteWriter;
  /** Every object met, with its index. Iterating it also visits what is added meanwhile. */
  readonly #indexes = new Map<object, number>();
  /** By index: the index of the container in which it was met. */
  readonly #holders: number[] = [];
  readonly #tags: Tag[] = [];
  /** The containers inside an error, which crosses whatever it holds. */
  readonly #lenient = new Set<number>();
  readonly #keys = new Map<string, number>();
  /** The index of the container whose body is being written. */
  #holder = -1;

  constructor(
    private readonly label: string,
    private readonly isThrown: boolean,
    private readonly onLarge?: () => void,
  ) {
    this.#out = new ByteWriter(MOST_MEGABYTES * 2 ** 20, () => this.#tooLarge(`${MOST_MEGABYTES} MB`));
    if (isThrown) this.#lenient.add(-1);
  }

  encode(root: unknown): Buffer {
    this.#value(root);
    for (const object of this.#indexes.keys()) {
      this.#holder++;
      this.#body(object);
    }
    return this.#out.written;
  }

  get #root(): object {
    return this.#indexes.keys().next().value as object;
  }

  #tooLarge(limit: string): never {
    throw new Uncrossable(
      `${this.label} is too large, at more than ${limit} (put it in a file and pass the path, or pass it in parts)`,
    );
  }

  #value(value: unknown): void {
    const out = this.#out;
    if (typeof value === 'string') {
      out.byte(Tag.String);
      out.text(value);
    } else if (typeof value === 'number') {
      const isSmall = Object.is(value, value >>> 0);
      out.byte(isSmall ? Tag.Integer : Tag.Number);
      if (isSmall) out.count(value);
      else out.number(value);
    } else if (typeof value === 'bigint') {
      out.byte(Tag.BigInt);
      out.text(String(value));
    } else if (typeof value === 'boolean') out.byte(value ? Tag.True : Tag.False);
    else if (value === undefined || value === null) out.byte(value === null ? Tag.Null : Tag.Undefined);
    else if (isObject(value)) this.#object(value, tagOf(value));
    else this.#refuse(value);
  }

  #refuse(value: unknown): void {
    if (this.#lenient.has(this.#holder)) return this.#value(show(value));
    const objects = [...this.#indexes.keys()];
    const chain = [value];
    for (let at = this.#holder; at >= 0; at = this.#holders[at] as number) chain.push(objects[at]);
    throw new Uncrossable(`${this.label}${pathAlong(chain.reverse())} is ${kindOf(value)}`);
  }

  #object(value: object, tag: Tag | undefined): void {
    if (tag === undefined) return this.#refuse(value);
    const out = this.#out;
    const seen = this.#indexes.get(value);
    if (seen !== undefined) {
      out.byte(Tag.Seen);
      return out.count(seen);
    }
    out.byte(tag);
    this.#head(value, tag);
    const index = this.#indexes.size;
    if (index === MANY_OBJECTS) this.onLarge?.();
    if (index === MOST_OBJECTS || (index === MANY_OBJECTS && hasMoreObjects(this.#root, MOST_OBJECTS)))
      this.#tooLarge(count(MOST_OBJECTS, 'object'));
    this.#indexes.set(value, index);
    this.#holders.push(this.#holder);
    this.#tags.push(tag);
    if (tag === Tag.Error || this.#lenient.has(this.#holder)) this.#lenient.add(index);
  }

  /** What it takes to make the object. */
  #head(value: object, tag: Tag): void {
    const out = this.#out;
    if (tag === Tag.Date) out.number(Date.prototype.getTime.call(value));
    else if (tag === Tag.RegExp) {
      out.text((value as RegExp).source);
      out.text((value as RegExp).flags);
    }
    // A Buffer's own bytes alone: the rest of its pool is not the sender's.
    else if (tag === Tag.Buffer) out.bytes(value as Buffer);
    else if (tag === Tag.ArrayBuffer) out.bytes(new Uint8Array(value as ArrayBuffer));
    else if (tag === Tag.View) {
      const { buffer, byteOffset, byteLength, length = byteLength } = value as DataView & { length?: number };
      out.text((value as DataView)[Symbol.toStringTag]);
      this.#object(buffer, Tag.ArrayBuffer);
      out.count(byteOffset);
      out.count(length);
    } else if (tag === Tag.Error) {
      const { name, message, stack } = value as Partial<Error>;
      const isUnnamed = !name || (this.isThrown && name === 'Error');
      out.text(isUnnamed ? value.constructor.name || 'Error' : String(name));
      out.text(String(message));
      out.text(typeof stack === 'string' ? withoutOwnFrames(stack) : '');
    }
  }

  #body(value: object): void {
    const out = this.#out;
    const tag = this.#tags[this.#holder];
    if (tag === Tag.Object || tag === Tag.BareObject) this.#properties(value, Object.keys(value));
    else if (tag === Tag.Array) {
      const array = value as unknown[];
      const { length } = array;
      out.count(length);
      out.reserve(length);
      for (let at = 0; at < length; at++) {
        if (at in array) this.#value(array[at]);
        else out.byte(Tag.Hole);
      }
    } else if (tag === Tag.Set) {
      out.count((value as Set<unknown>).size);
      for (const member of value as Set<unknown>) this.#value(member);
    } else if (tag === Tag.Map) {
      out.count((value as Map<unknown, unknown>).size);
      for (const [key, member] of value as Map<unknown, unknown>) {
        this.#value(key);
        this.#value(member);
      }
    } else if (tag === Tag.Error) {
      const keys = Object.keys(value);
      // A DOMException's code is inherited.
      const hidden = ['code', ...HIDDEN_ERROR_KEYS].filter((key) => key in value && !keys.includes(key));
      this.#properties(value, keys);
      this.#properties(value, hidden);
    }
  }

  #properties(value: object, keys: readonly string[]): void {
    const out = this.#out;
    out.count(keys.length);
    for (const key of keys) {
      const known = this.#keys.get(key);
      out.count(known ?? 0);
      if (known === undefined) {
        out.text(key);
        if (this.#keys.size < KEYS_KEPT) this.#keys.set(key, this.#keys.size + 1);
      }
      this.#value((value as Record<string, unknown>)[key]);
    }
  }
}

/** A value as bytes, or else the first part of it that cannot cross, for which `label` stands for the value. */
export function encode(value: unknown, label: string, onLarge?: () => void): Uint8Array | Uncrossable {
  try {
    return new Encoder(label, false, onLarge).encode(value);
  } catch (error) {
    if (error instanceof Uncrossable) return error;
    throw error;
  }
}

/** The same for what was thrown. A part that is not data crosses as its description. */
export function encodeThrown(value: unknown): Uint8Array {
  return new Encoder('it', true).encode(value);
}

export function canCross(value: unknown): boolean {
  return !(encode(value, '') instanceof Uncrossable);
}
