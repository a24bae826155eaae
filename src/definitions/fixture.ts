import { types } from 'node:util';
import { type Expression, parseExpression } from './expression';
import { type Lock, readLocks } from './lock';
import { createMark, type Mark } from './mark';
import { didYouMean, unknownKey } from './nearest';
import { isPlainObject } from './plain-data';
import { type AskedName, readNames, type UserFunction } from './signature';
import { Site } from './site';
import { show, UsageError } from './usage-error';
import { useProblem } from './use-habit';

/** Narrowest first. */
export const SCOPES = ['test', 'describe', 'module', 'worker', 'session'] as const;
export type ScopeName = (typeof SCOPES)[number];
export const WIDTH: Readonly<Record<ScopeName, number>> = {
  test: 0,
  describe: 1,
  module: 2,
  worker: 3,
  session: 4,
};

/** A fixture or parameter that something asks for. */
export interface Dependency extends AskedName {
  /** Given by a handle; used if no fixture of that name is visible. */
  readonly definition?: Definition;
  /** Where it was asked for, if not in the asker's own parameter list. */
  readonly site?: Site | undefined;
}

export interface Definition {
  /** For a pattern fixture, the pattern as text. */
  readonly name: string;
  readonly pattern: RegExp | undefined;
  readonly scope: ScopeName;
  readonly autouse: boolean | Expression;
  readonly params: unknown;
  readonly ids: unknown;
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  readonly dependencies: readonly Dependency[];
  readonly timeout: number | undefined;
  /** Held by every test that needs it. */
  readonly locks: readonly Lock[];
  /** Whether it stays up between runs of watch mode. */
  readonly keepAlive: boolean;
  readonly description: string | undefined;
  readonly fn: UserFunction | undefined;
  /** Set for a built-in of which a wide fixture gets its own: makes one for that fixture's `request`. */
  readonly makeFor?: (request: object, global: object) => unknown;
  /** Set for a value given to `test.extend`. Like a plain parameter, it suits a dependant of any scope. */
  readonly constant?: { readonly value: unknown };
  /** Set if `test.use` gave it, to the names that its `test` has. */
  readonly usedWith?: readonly string[];
  readonly site: Site;
  /** A faulty definition fails the tests that need it, not the file that holds it. */
  readonly problem: UsageError | undefined;
  /** Said when a test needs it, if it is valid but may not be what was meant. */
  readonly warning?: string;
}

type Options = Readonly<Record<string, unknown>>;

const OPTIONS = [
  'scope',
  'autouse',
  'params',
  'ids',
  'defaults',
  'use',
  'timeout',
  'lock',
  'keepAlive',
  'description',
];
const FOREIGN_SCOPES = new Map<unknown, ScopeName>([
  ['function', 'test'],
  ['class', 'describe'],
  ['file', 'module'],
  ['package', 'worker'],
]);
const handles = new WeakMap<object, Definition>();

const isScope = (value: unknown): value is ScopeName => SCOPES.includes(value as ScopeName);

/** Whether its instances live outside the test file's sandbox. */
export function isShared(definition: Definition): boolean {
  return WIDTH[definition.scope] >= WIDTH.worker && definition.site !== Site.builtIn;
}

export function toDependency(nameOrHandle: unknown): Dependency | undefined {
  if (typeof nameOrHandle === 'string') return { name: nameOrHandle };
  const definition = handles.get(nameOrHandle as object);
  return definition && !definition.pattern ? { name: definition.name, definition } : undefined;
}

export function definitionOf(handle: unknown): Definition | undefined {
  return handles.get(handle as object);
}

function findProblem(name: string | RegExp, options: Options, fn: unknown): string | undefined {
  const { scope = 'test', autouse = false, params, ids, defaults = {}, use = [], timeout = 1 } = options;
  if (name === 'request') return 'The name "request" is taken by the request object. Choose another.';
  if (!isScope(scope)) {
    const ours = FOREIGN_SCOPES.get(scope);
    const hint = ours ? ` Did you mean "${ours}"?` : didYouMean(String(scope), SCOPES);
    return `Unknown scope ${show(scope)}.${hint} The scopes are ${SCOPES.join(', ')}.`;
  }
  if (typeof fn !== 'function' && (fn !== undefined || params === undefined)) {
    return `It needs a function that makes its value, but got ${show(fn)}. For a constant, write () => value.`;
  }
  if (typeof autouse !== 'boolean' && typeof autouse !== 'string') {
    return `autouse must be true, false or a mark expression, but is ${show(autouse)}.`;
  }
  if (typeof name !== 'string' && autouse)
    return 'A pattern has no one name to use automatically. Remove autouse.';
  if (ids !== undefined && params === undefined)
    return 'It has ids but no params. Add params, or remove ids.';
  if (!isPlainObject(defaults)) return `defaults must be a plain object, but is ${show(defaults)}.`;
  if (!Array.isArray(use) || !use.every(toDependency)) {
    return `use must be an array of fixture names or handles, but is ${show(use)}.`;
  }
  if (typeof timeout !== 'number' || !(timeout > 0)) {
    return `timeout must be a positive number of milliseconds, but is ${show(timeout)}.`;
  }
  const { lock, keepAlive = false, description = '' } = options;
  if (!readLocks(lock))
    return `lock must be a name, { name, shared } or an array of those, but is ${show(lock)}.`;
  if (typeof keepAlive !== 'boolean') return `keepAlive must be true or false, but is ${show(keepAlive)}.`;
  if (keepAlive && scope !== 'session') {
    return `Only a session fixture can be kept alive, and its scope is "${scope}". Add scope: 'session', or remove keepAlive.`;
  }
  if (typeof description !== 'string') return `description must be a string, but is ${show(description)}.`;
  return unknownKey(options, OPTIONS, 'option');
}

export function createDefinition(
  name: string | RegExp,
  options: Options,
  fn: unknown,
  site: Site,
): Definition {
  const label = String(name);
  const asked = typeof fn === 'function' ? readNames(fn as UserFunction) : undefined;
  const cause = findProblem(name, options, fn);
  let problem: UsageError | undefined;
  if (cause) problem = new UsageError(`Fixture "${label}" (${String(site)}) is not valid. ${cause}`, site);
  else if (asked?.problem)
    problem = new UsageError(`Fixture "${label}" (${String(site)}) ${asked.problem}`, site);

  let autouse: boolean | Expression = Boolean(options.autouse);
  try {
    if (typeof options.autouse === 'string') {
      autouse = parseExpression(options.autouse, 'mark', `the autouse of fixture "${label}"`, site);
    }
  } catch (error) {
    autouse = true;
    problem ??= error as UsageError;
  }

  const used = problem ? [] : ((options.use ?? []) as unknown[]).flatMap((item) => toDependency(item) ?? []);
  const named = asked?.dependencies.filter((asking) => !used.some(({ name }) => name === asking.name)) ?? [];
  return {
    name: label,
    pattern: typeof name === 'string' ? undefined : name,
    scope: isScope(options.scope) ? options.scope : 'test',
    autouse,
    params: Array.isArray(options.params) ? options.params.slice() : options.params,
    ids: options.ids,
    defaults: options.defaults as Options | undefined,
    dependencies: [...used, ...named],
    timeout: options.timeout as number | undefined,
    locks: readLocks(options.lock) ?? [],
    keepAlive: options.keepAlive === true,
    description: options.description as string | undefined,
    fn: typeof fn === 'function' ? (fn as UserFunction) : undefined,
    site,
    problem,
  };
}

export function createHandle(
  definition: Definition,
  copy: (name: unknown, changes?: Options) => object,
): object {
  const handle = (): never => {
    throw new UsageError(
      `Fixture "${definition.name}" (${String(definition.site)}) was called like a function. Ask for it by ` +
        `name, as in ({ ${definition.name} }) => ..., or open it with openFixture from fixture-preset/testing.`,
    );
  };
  Object.defineProperty(handle, 'name', { value: definition.name });
  handles.set(handle, definition);
  return Object.assign(handle, {
    scope: definition.scope,
    with: (given: Options): Mark => createMark(definition.name, [given], Site.here()),
    as: copy,
  });
}

/** Makes the `fixture` function; `declare` receives each definition. */
export function createFixture(declare: (definition: Definition) => void): (...args: unknown[]) => object {
  function define(name: unknown, options: unknown, fn: unknown): object {
    if (!(typeof name === 'string' && name !== '') && !types.isRegExp(name)) {
      throw new UsageError(
        `A fixture needs a name or a pattern first, as in fixture('db', fn), but got ${show(name)}.`,
      );
    }
    if (!isPlainObject(options)) {
      throw new UsageError(
        `The options of fixture "${String(name)}" must be an object, but are ${show(options)}.`,
      );
    }
    const made = createDefinition(name, options, fn, Site.here());
    const definition = { ...made, problem: useProblem(made.name, fn, made.site) ?? made.problem };
    declare(definition);

    return createHandle(definition, (copyName, changes = {}, ...surplus: unknown[]) => {
      if (!isPlainObject(changes) || surplus.length > 0) {
        throw new UsageError(
          `as() takes a name and options, but also got ${show(surplus[0] ?? changes)}. For another function, use fixture().`,
        );
      }
      // The ids belong to the params they name.
      const kept = 'params' in changes ? { ...options, ids: undefined } : options;
      return define(copyName, { ...kept, ...changes }, fn);
    });
  }

  return (name, second, third, ...surplus) => {
    if (surplus.length > 0) {
      throw new UsageError(
        `Fixture "${String(name)}" has ${show(surplus[0])} after its function. Put it in the options, as in { timeout }.`,
      );
    }
    const hasOptions = third !== undefined || isPlainObject(second);
    if (typeof second === 'function' && isPlainObject(third)) {
      throw new UsageError(
        `Fixture "${String(name)}" has its options last. Write fixture(name, options, fn).`,
      );
    }
    return hasOptions ? define(name, second ?? {}, third) : define(name, {}, second);
  };
}
