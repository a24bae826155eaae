import { types } from 'node:util';
import { entryDefinition } from './entry';
import type { Extension } from './extension';
import { createFixture, createHandle, type Definition, definitionOf } from './fixture';
import { isPlainObject } from './plain-data';
import { Site } from './site';
import { show, UsageError } from './usage-error';

/** Takes a new definition: one that only an extension's tests see, or without one, an ordinary fixture. */
export type Declare = (definition: Definition, extension?: Extension) => void;

const FORMS =
  "Write test.extend('name', [options], fn), test.extend(...handles) or test.extend({ name: async ({}, use) => ... }).";

const handles = new WeakMap<Definition, object>();

function keep(handle: object): Definition {
  const definition = definitionOf(handle) as Definition;
  handles.set(definition, handle);
  return definition;
}

function fromArguments(args: readonly unknown[], declare: Declare): Definition {
  if (args.length > 3) {
    throw new UsageError(
      `test.extend(${show(args[0])}, ...) adds one fixture. Call extend again for the next.`,
    );
  }
  let isCopy = false;
  // A later `handle.as` defines its copy where it is called, as for any handle.
  const handle = createFixture((definition) => isCopy && declare(definition))(...args);
  isCopy = true;
  return keep(handle);
}

function fromEntries(entries: Readonly<Record<string, unknown>>, base: Extension): Definition[] {
  const site = Site.here();
  return Object.entries(entries).map(([name, entry]) => {
    const overridden = base.definitions.findLast((definition) => definition.name === name);
    const refuseCopy = (): never => {
      throw new UsageError(
        `Fixture "${name}" cannot be copied. Give its entry a second name in test.extend({ ... }).`,
      );
    };
    return keep(createHandle(entryDefinition(name, entry, overridden, site), refuseCopy));
  });
}

/** `test.extend`, in its three forms. */
export function extend(base: Extension, args: readonly unknown[], declare: Declare): Extension {
  const [first] = args;
  const isNamed = typeof first === 'string' || types.isRegExp(first);
  if (isNamed || (args.length === 1 && isPlainObject(first))) {
    const added = isNamed ? [fromArguments(args, declare)] : fromEntries(first, base);
    const extension = base.with(added);
    for (const definition of added) declare(definition, extension);
    return extension;
  }
  const stray = args.findIndex((arg) => !definitionOf(arg));
  if (args.length === 0 || stray >= 0) {
    const given = stray < 0 ? 'nothing' : `${show(args[stray])} as argument ${stray + 1}`;
    throw new UsageError(`test.extend() got ${given}. ${FORMS}`);
  }
  return base.with([...new Set(args as object[])].map(keep));
}

/** `test.use`: defines entries in the file or block, where they override the extension's. */
export function override(base: Extension, entries: unknown, declare: Declare): void {
  if (!isPlainObject(entries)) {
    throw new UsageError(
      `test.use() takes an object, as in test.use({ locale: 'fr' }), but got ${show(entries)}.`,
    );
  }
  const usedWith = base.definitions.map(({ name }) => name);
  for (const definition of fromEntries(entries, base)) declare({ ...definition, usedWith });
}

/** `test.fixtures`: the handle of each name's closest definition. */
export function handlesOf({ definitions }: Extension): Readonly<Record<string, unknown>> {
  const named = definitions.filter(({ pattern }) => !pattern);
  return Object.freeze(
    Object.fromEntries(named.map((definition) => [definition.name, handles.get(definition)])),
  );
}
