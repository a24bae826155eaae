// Plain data as bytes. Node's own serializer recurses, so it overflows on deep data, and it makes objects of the
// wrong sandbox, drops an error's properties and gives views into the message's buffer.
//
//   data  = value, then the body of each container in the order they were first met
//   value = tag, and what that tag needs: nothing for a container, an index for an object met before
//   body  = count, then that many values (array, set), pairs of values (map) or keys and values (object, error)

export enum Tag {
  Undefined,
  Null,
  True,
  False,
  Integer,
  Number,
  BigInt,
  String,
  /** A place in an array that has no element. */
  Hole,
  Seen,
  Object,
  BareObject,
  Array,
  Map,
  Set,
  Error,
  Date,
  RegExp,
  Buffer,
  ArrayBuffer,
  View,
}

/** Keys repeat, so this many are written once and then by number. */
export const KEYS_KEPT = 2 ** 16;
/** The properties of an error that are not enumerable, and cross all the same. */
export const HIDDEN_ERROR_KEYS = ['cause', 'errors', 'error', 'suppressed'];

const SHORT_TEXT = 32;
const NOT_LATIN1 = /[\u0100-\uffff]/;

export class ByteWriter {
  #buffer = Buffer.allocUnsafe(256);
  #length = 0;

  constructor(
    private readonly limit: number,
    private readonly overflow: () => never,
  ) {}

  get written(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  reserve(size: number): void {
    const needed = this.#length + size;
    if (needed <= this.#buffer.length) return;
    if (needed > this.limit) this.overflow();
    const larger = Buffer.allocUnsafe(Math.min(this.limit, Math.max(needed, 2 * this.#buffer.length)));
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }

  byte(value: number): void {
    this.reserve(1);
    this.#buffer[this.#length++] = value;
  }

  /** A whole number below 2 ** 32, seven bits to a byte. */
  count(value: number): void {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    this.byte(value);
  }

  number(value: number): void {
    this.reserve(8);
    this.#length = this.#buffer.writeDoubleLE(value, this.#length);
  }

  /** Not as UTF-8, which cannot hold half of a surrogate pair. */
  text(value: string): void {
    const isWide = NOT_LATIN1.test(value);
    this.count(value.length * 2 + Number(isWide));
    this.reserve(value.length * (isWide ? 2 : 1));
    if (isWide || value.length > SHORT_TEXT)
      this.#length += this.#buffer.write(value, this.#length, isWide ? 'utf16le' : 'latin1');
    else for (let at = 0; at < value.length; at++) this.#buffer[this.#length++] = value.charCodeAt(at);
  }

  bytes(value: Uint8Array): void {
    this.count(value.length);
    this.reserve(value.length);
    this.#buffer.set(value, this.#length);
    this.#length += value.length;
  }
}

export class ByteReader {
  readonly #buffer: Buffer;
  #at = 0;

  constructor({ buffer, byteOffset, byteLength }: Uint8Array) {
    this.#buffer = Buffer.from(buffer, byteOffset, byteLength);
  }

  byte(): number {
    return this.#buffer[this.#at++] as number;
  }

  count(): number {
    for (let value = 0, weight = 1; ; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (!(byte & 0x80)) return value;
    }
  }

  number(): number {
    return this.#buffer.readDoubleLE((this.#at += 8) - 8);
  }

  text(): string {
    const header = this.count();
    const isWide = header % 2 === 1;
    const start = this.#at;
    this.#at += isWide ? header - 1 : header / 2;
    return this.#buffer.toString(isWide ? 'utf16le' : 'latin1', start, this.#at);
  }

  /** A view of the message, to be copied. */
  bytes(): Buffer {
    const length = this.count();
    return this.#buffer.subarray(this.#at, (this.#at += length));
  }
}
