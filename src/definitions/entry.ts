// The entries of `test.extend({ name: entry })`, which is Playwright's and Vitest's form:
//   entry = fn | [fn, options] | [value, { option: true }] | value
//   fn    = async ({ ...fixtures }, use, info) => { await use(value) }
import { entryInfo, type EntryRequest, optionalIfInTestContext, withTestContext } from './entry-info';
import { createDefinition, type Definition, definitionOf, SCOPES } from './fixture';
import { unknownKey } from './nearest';
import { isPlainObject } from './plain-data';
import type { UserFunction } from './signature';
import type { Site } from './site';
import { show, UsageError } from './usage-error';

type Options = Readonly<Record<string, unknown>>;

// `box` only folds a fixture away in Playwright's reports.
const OPTIONS = ['auto', 'scope', 'timeout', 'option', 'title', 'box', 'lock', 'keepAlive'];
const UNUSED_PARAMETER = /^[^(]*\(\s*_\w*\s*,/;

const optionsOfEntries = new WeakMap<Definition, Options>();
/** For an option and its overrides, what it was first given. */
const optionDefaults = new WeakMap<Definition, unknown>();

function split(entry: unknown): [made: unknown, options: Options | undefined] {
  if (!Array.isArray(entry) || entry.length !== 2) return [entry, undefined];
  const [first, second] = entry as unknown[];
  const isTuple = isPlainObject(second) && (typeof first === 'function' || second.option === true);
  return isTuple ? [first, second] : [entry, undefined];
}

/** Whether a value has the form of `[value, options]`, as Playwright and Vitest would read it. */
function looksLikeTuple(value: unknown): boolean {
  const options: unknown = Array.isArray(value) && value.length === 2 && value[1];
  if (!isPlainObject(options)) return false;
  const { scope, auto, injected } = options;
  return (
    Object.keys(options).every((key) => key === 'injected' || OPTIONS.includes(key)) &&
    (auto === true || injected === true || [...SCOPES, 'file'].includes(scope as string))
  );
}

/** As in Playwright, an override with no options of its own has those of the fixture it overrides. */
function inherited(overridden: Definition | undefined): Options {
  if (!overridden) return {};
  const { scope, timeout } = overridden;
  return optionsOfEntries.get(overridden) ?? { scope, timeout };
}

function findProblem(made: unknown, options: Options): string | undefined {
  if (definitionOf(made)) return 'It is the handle of a fixture. Pass that by itself: test.extend(handle).';
  const flag = ['auto', 'option'].find((key) => !['boolean', 'undefined'].includes(typeof options[key]));
  if (flag) return `${flag} must be true or false, but is ${show(options[flag])}.`;
  if ('autouse' in options) return 'In this form, write auto for autouse.';
  return unknownKey(options, OPTIONS, 'option');
}

/** Turns a function that calls `use` into one that the container can run. */
function providing(fn: UserFunction, { name, site, dependencies: asked }: Definition): UserFunction {
  const mistake = (text: string): UsageError =>
    new UsageError(`Fixture "${name}" (${String(site)}) ${text}`, site);
  return async (fixtures) => {
    const { request } = fixtures as { request: EntryRequest };
    let isUsed = false;
    const use = (value: unknown): Promise<void> => {
      if (isUsed) throw mistake('called use() twice. Call it once; for several values, use params.');
      isUsed = true;
      return request.provide(value);
    };
    // Vitest also lets the second argument be destructured.
    await fn(
      withTestContext(fixtures as object, asked, request),
      Object.assign(use, { use }),
      entryInfo(request),
    );
    if (isUsed) return;
    throw mistake(
      'ended without calling use(). Write async ({}, use) => { await use(value); }, or return or yield the ' +
        `value from test.extend('${name}', fn).`,
    );
  };
}

function fromFunction(name: string, fn: UserFunction, options: Options, site: Site): Definition {
  const ignoresFixtures = UNUSED_PARAMETER.test(Function.prototype.toString.call(fn));
  const definition = createDefinition(name, options, ignoresFixtures ? (): void => undefined : fn, site);
  const named = definition.dependencies
    .filter((dependency) => dependency.name !== 'request')
    .map(optionalIfInTestContext);
  return { ...definition, dependencies: [...named, { name: 'request' }], fn: providing(fn, definition) };
}

function fromValue(name: string, value: unknown, options: Options, site: Site): Definition {
  // Yielded, since a value that is returned would be awaited and disposed.
  const give = function* (): Generator<unknown> {
    yield value;
  };
  return { ...createDefinition(name, options, give, site), scope: 'module', constant: { value } };
}

/** `overridden` is the fixture of that name which the extended `test` has already. */
export function entryDefinition(
  name: string,
  entry: unknown,
  overridden: Definition | undefined,
  site: Site,
): Definition {
  const [written, own] = split(entry);
  const fallback = overridden && optionDefaults.get(overridden);
  // As in Playwright, `undefined` puts an option back.
  const made = written === undefined ? fallback : written;
  const given = own ?? inherited(overridden);
  const { auto, scope, timeout, title, lock, keepAlive } = given;
  const options = {
    autouse: auto,
    scope: scope === 'file' ? 'module' : scope,
    timeout,
    description: title,
    lock,
    keepAlive,
  };
  let definition =
    typeof made === 'function'
      ? fromFunction(name, made as UserFunction, options, site)
      : fromValue(name, made, options, site);
  const cause = findProblem(made, given);
  if (cause) {
    const problem = new UsageError(`Fixture "${name}" (${String(site)}) is not valid. ${cause}`, site);
    definition = { ...definition, problem };
  }
  if (!own && looksLikeTuple(entry)) {
    const warning =
      `The value of fixture "${name}" (${String(site)}) is the whole pair, though its second part looks like ` +
      'options. Write [value, { option: true }], or the value alone.';
    definition = { ...definition, warning };
  }
  optionsOfEntries.set(definition, given);
  optionDefaults.set(definition, own?.option ? made : fallback);
  return definition;
}
