import { types } from 'node:util';
import type { Realm } from '../container/instance-spec';
import { put } from '../definitions/plain-data';
import { ByteReader, KEYS_KEPT, Tag } from './wire-format';

const HOLE = Symbol('hole');
const STANDARD_ERROR = /^(Aggregate|Eval|Range|Reference|Syntax|Type|URI)Error$/;

function hide(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: false, configurable: true });
}

/** Assigning is quicker than defining, and does the same for any other key. */
function assign(target: object, key: string, value: unknown): void {
  if (key === '__proto__') put(target, key, value);
  else (target as Record<string, unknown>)[key] = value;
}

class Decoder {
  /** Every object made, by index, and its tag. */
  readonly objects: object[] = [];
  readonly tags: Tag[] = [];
  readonly #keys: string[] = [];

  constructor(
    private readonly input: ByteReader,
    private readonly realm: Realm,
  ) {}

  decode(): unknown {
    const root = this.#value();
    for (let at = 0; at < this.objects.length; at++)
      this.#body(this.objects[at] as object, this.tags[at] as Tag);
    return root;
  }

  #value(): unknown {
    const { input } = this;
    const tag: Tag = input.byte();
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.True:
      case Tag.False:
        return tag === Tag.True;
      case Tag.Integer:
        return input.count();
      case Tag.Number:
        return input.number();
      case Tag.BigInt:
        return BigInt(input.text());
      case Tag.String:
        return input.text();
      case Tag.Hole:
        return HOLE;
      case Tag.Seen:
        return this.objects[input.count()];
    }
    const made = this.#make(tag);
    this.objects.push(made);
    this.tags.push(tag);
    return made;
  }

  #make(tag: Tag): object {
    const { input, realm } = this;
    switch (tag) {
      case Tag.Object:
        return new realm.Object();
      case Tag.BareObject:
        return Object.create(null) as object;
      case Tag.Array:
        return new realm.Array<unknown>();
      case Tag.Map:
        return new realm.Map();
      case Tag.Set:
        return new realm.Set();
      case Tag.Date:
        return new realm.Date(input.number());
      case Tag.RegExp:
        return new realm.RegExp(input.text(), input.text());
      case Tag.Buffer:
        return Buffer.from(new Uint8Array(input.bytes()).buffer);
      case Tag.ArrayBuffer: {
        const bytes = input.bytes();
        const buffer = new realm.globalThis.ArrayBuffer(bytes.length);
        new Uint8Array(buffer).set(bytes);
        return buffer;
      }
      case Tag.View: {
        const View = realm.globalThis[input.text() as 'DataView'];
        return new View(this.#value() as ArrayBuffer, input.count(), input.count());
      }
      default:
        return this.#makeError(input.text(), input.text(), input.text());
    }
  }

  #makeError(name: string, message: string, stack: string): Error {
    const { realm } = this;
    const Class = STANDARD_ERROR.test(name) ? realm.globalThis[name as 'TypeError'] : realm.Error;
    const error =
      name === 'AggregateError' ? (Reflect.construct(Class, [[], message]) as Error) : new Class(message);
    if (error.name !== name) hide(error, 'name', name);
    // Deleted first, since V8 would work out the old one before replacing it.
    delete error.stack;
    hide(error, 'stack', stack);
    return error;
  }

  #body(object: object, tag: Tag): void {
    const { input } = this;
    if (tag === Tag.Object || tag === Tag.BareObject) this.#properties(object, assign);
    else if (tag === Tag.Array) {
      const array = object as unknown[];
      const length = (array.length = input.count());
      for (let at = 0; at < length; at++) {
        const element = this.#value();
        if (element !== HOLE) array[at] = element;
      }
    } else if (tag === Tag.Set) {
      for (let left = input.count(); left > 0; left--) (object as Set<unknown>).add(this.#value());
    } else if (tag === Tag.Map) {
      for (let left = input.count(); left > 0; left--)
        (object as Map<unknown, unknown>).set(this.#value(), this.#value());
    } else if (tag === Tag.Error) {
      this.#properties(object, put);
      this.#properties(object, hide);
    }
  }

  #properties(object: object, define: typeof assign): void {
    const { input } = this;
    for (let left = input.count(); left > 0; left--) {
      const known = input.count();
      const key = known > 0 ? (this.#keys[known - 1] as string) : input.text();
      if (known === 0 && this.#keys.length < KEYS_KEPT) this.#keys.push(key);
      define(object, key, this.#value());
    }
  }
}

/** Makes the value anew from what `encode` gave, in a sandbox's own types. */
export function decode(data: Uint8Array, realm: Realm): unknown {
  return new Decoder(new ByteReader(data), realm).decode();
}

/** `Object.freeze` does not stop the methods of a Map, Set or Date, so these take their place. */
function refusals({ prototype }: { prototype: object }, realm: Realm): PropertyDescriptorMap {
  const value = (): never => {
    throw new realm.globalThis.TypeError(
      "A session fixture's data is frozen. Copy it, or change it through one of the fixture's functions.",
    );
  };
  const names = Object.getOwnPropertyNames(prototype).filter((name) =>
    /^(set|add$|delete$|clear$)/.test(name),
  );
  return Object.fromEntries(names.map((name) => [name, { value }]));
}

/** The same, frozen, with `members` added at its top. */
export function decodeFrozen(data: Uint8Array, realm: Realm, members: ReadonlyMap<string, unknown>): unknown {
  const decoder = new Decoder(new ByteReader(data), realm);
  const root = decoder.decode();
  for (const [key, member] of members) put(root as object, key, member);
  const guards: Partial<Record<Tag, PropertyDescriptorMap>> = {
    [Tag.Map]: refusals(Map, realm),
    [Tag.Set]: refusals(Set, realm),
    [Tag.Date]: refusals(Date, realm),
  };
  decoder.objects.forEach((object, at) => {
    const tag = decoder.tags[at] as Tag;
    const guard = guards[tag];
    if (guard) Object.defineProperties(object, guard);
    // Bytes cannot be frozen, matching writes a pattern's `lastIndex`, and Jest writes to errors.
    if (tag !== Tag.RegExp && tag !== Tag.Error && !types.isArrayBufferView(object)) Object.freeze(object);
  });
  return root;
}
