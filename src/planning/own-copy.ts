import type { Definition, ScopeName } from '../definitions/fixture';

const copies = new WeakMap<Definition, Partial<Record<ScopeName, Definition>>>();

/** The definition with another scope. It is always the same object, since reuse goes by identity. */
export function inScope(definition: Definition, scope: ScopeName): Definition {
  const known = copies.get(definition) ?? {};
  copies.set(definition, known);
  return (known[scope] ??= { ...definition, scope });
}
