import type { ReadyValue, Realm } from './instance-spec';

/** A built-in that is made for the wide fixture that asks for it, in its sandbox, and ends with it. */
export class OwnValue implements ReadyValue {
  readonly key = 'own';
  readonly sources = [];

  constructor(readonly makeFor: (request: object, global: object) => unknown) {}

  /** There is none without an owner. */
  valueIn(): undefined {
    return undefined;
  }
}

/** The value as `owner` gets it. */
export function valueFor(
  ready: ReadyValue | undefined,
  owner: { readonly request: object },
  realm: Realm,
): unknown {
  return ready instanceof OwnValue ? ready.makeFor(owner.request, realm.globalThis) : ready?.valueIn(realm);
}
