import type { Circus } from '@jest/types';
import type { Mark } from '../definitions/mark';
import { readSignature, type Signature, type UserFunction } from '../definitions/signature';
import { Site } from '../definitions/site';
import type { Level } from '../planning/level';
import { WrappedBody } from './wrapped-body';

type Holder = Circus.TestEntry | Circus.Hook;

/** A function that takes fixtures first, with the function that others may wrap in its place. */
interface Lendable {
  readonly wrapped: WrappedBody;
  readonly inner: UserFunction;
}

const isConcurrent = (holder: Holder): boolean => holder.type === 'test' && holder.concurrent;

/** False if the names can only be those of an argument that a wrapper gives. */
function mayNameFixtures(names: readonly string[], level: Level, marks: readonly Mark[]): boolean {
  const all = [...marks, ...level.lineage.flatMap((each) => each.marks)];
  return (
    names.length === 0 ||
    names.some((name) => name === 'request' || level.candidates(name).length > 0) ||
    all.some(({ name }) => name === 'parametrize') ||
    level.hooksNamed('generate').length > 0
  );
}

/** Sees that the function of each test or hook that names fixtures takes them first, whoever has wrapped it. */
export class Bodies {
  readonly #declared = new Map<Holder, { fn: UserFunction; wrapped: WrappedBody | undefined }>();
  readonly #signatures = new Map<unknown, Signature>();
  readonly #lendable = new Map<unknown, Lendable>();

  /** At Jest's event, before an environment can have replaced the function. */
  add(holder: Holder, wrapped: WrappedBody | undefined): void {
    this.#declared.set(holder, { fn: holder.fn as UserFunction, wrapped });
  }

  /** Once all files have loaded. `marks` are those below `level` that apply. */
  settle(holder: Holder, level: Level, marks: () => readonly Mark[]): Signature {
    const { fn = holder.fn as UserFunction, wrapped } = this.#declared.get(holder) ?? {};
    this.#declared.delete(holder);
    let signature = readSignature(fn);
    if (wrapped && mayNameFixtures(wrapped.signature.names, level, marks())) {
      signature = { ...wrapped.signature, takesDone: holder.fn.length > 0 };
      this.#wrap(holder, wrapped);
    } else wrapped?.expectNoFixtures(level, new Site(holder.asyncError as Error));
    this.#signatures.set(holder.fn, signature);
    return signature;
  }

  signatureOf({ fn }: Holder): Signature {
    return this.#signatures.get(fn) ?? readSignature(fn as UserFunction);
  }

  #wrap(holder: Holder, wrapped: WrappedBody): void {
    const inner = holder.fn as UserFunction;
    holder.fn = wrapped.takingFixtures(inner, isConcurrent(holder)) as Holder['fn'];
    this.#lendable.set(holder.fn, { wrapped, inner });
  }

  /** Gives a test a function that can be called as Jest calls one. Returns how to take it back. */
  lend(entry: Circus.TestEntry): (() => void) | undefined {
    const { fn } = entry;
    const signature = this.#signatures.get(fn);
    let lendable = this.#lendable.get(fn);
    if (!lendable) {
      if (signature?.kind !== 'names') return undefined;
      const wrapped = new WrappedBody(fn as UserFunction, signature);
      lendable = { wrapped, inner: wrapped.standIn };
    }
    const { wrapped, inner } = lendable;
    entry.fn = inner as Circus.TestFn;
    return () => {
      if (entry.fn === inner) entry.fn = fn;
      else this.#wrap(entry, wrapped);
    };
  }

  release(): void {
    for (const { wrapped } of this.#lendable.values()) wrapped.release();
  }
}
