import { combine } from '../definitions/context-manager';
import { isObject } from '../definitions/plain-data';
import { show, UsageError } from '../definitions/usage-error';

function findProperty(target: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  if (!target) return undefined;
  return Reflect.getOwnPropertyDescriptor(target, key) ?? findProperty(Reflect.getPrototypeOf(target), key);
}

function checkTarget(target: unknown, key: PropertyKey): asserts target is object {
  if (!isObject(target)) {
    throw new UsageError(
      `Cannot patch "${String(key)}" of ${show(target)}. Give the object first, then the key.`,
    );
  }
}

function refuse(key: PropertyKey): never {
  throw new UsageError(
    `Cannot patch "${String(key)}": the property is locked, or its object is frozen. For the export of a module, use jest.mock.`,
  );
}

/** Changes to objects that can be undone, last first. */
export class Patches {
  readonly #undos: (() => void)[] = [];

  add(undo: () => void): void {
    this.#undos.push(undo);
  }

  set(target: unknown, key: PropertyKey, value: unknown): void {
    checkTarget(target, key);
    const own = Reflect.getOwnPropertyDescriptor(target, key);
    const length = Array.isArray(target) ? target.length : undefined;
    // A setter is replaced rather than called: what it did could not be undone.
    const enumerable = findProperty(target, key)?.enumerable ?? true;
    const replacement =
      own?.configurable === false ? { value } : { value, enumerable, writable: true, configurable: true };
    if (!Reflect.defineProperty(target, key, replacement)) refuse(key);
    this.add(() => {
      restore(target, key, own);
      if (length !== undefined && !own) (target as unknown[]).length = length;
    });
  }

  delete(target: unknown, key: PropertyKey): void {
    checkTarget(target, key);
    const own = Reflect.getOwnPropertyDescriptor(target, key);
    if (!Reflect.deleteProperty(target, key)) refuse(key);
    this.add(() => restore(target, key, own));
  }

  undo(): void {
    const errors: unknown[] = [];
    for (const undo of this.#undos.splice(0).reverse()) {
      try {
        undo();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw combine(errors);
  }
}

function restore(target: object, key: PropertyKey, property: PropertyDescriptor | undefined): void {
  if (property ? Reflect.defineProperty(target, key, property) : Reflect.deleteProperty(target, key)) return;
  throw new Error(`Cannot restore "${String(key)}": its object was frozen or locked after it was patched.`);
}
