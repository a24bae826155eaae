import type * as Extending from '../definitions/extend';
import { Extension } from '../definitions/extension';
import { isObject } from '../definitions/plain-data';
import { repeatable } from '../definitions/repeatable';

type Callable = (...args: unknown[]) => unknown;

/** Both are used at each call, since a module that exports an extended `test` may outlive the file that loaded it. */
export interface ExtensionHost {
  /** The running file's `test`, `describe` or hook of that name. */
  jestFunction(name: string): unknown;
  readonly declare: Extending.Declare;
}

const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'];
const MODIFIERS = ['only', 'skip', 'todo', 'failing', 'concurrent', 'each'];
const MEMBERS = ['extend', 'use', 'fixtures', 'describe', ...HOOKS];
const NO_FIXTURES = new Extension([]);

const declaredWith = new WeakMap<object, Extension>();
/** The extension of the `test` or hook that is being called. Jest announces a declaration before that call returns. */
let declaring: Extension | undefined;

const extending = (): typeof Extending => require('../definitions/extend') as typeof Extending;

/** At Jest's `add_test` and `add_hook`. Its error is the one thing that stays with a declaration and its copies. */
export function noteDeclaration(asyncError: unknown): void {
  if (declaring && isObject(asyncError)) declaredWith.set(asyncError, declaring);
}

/** The extension that a test or hook was declared with. */
export function extensionAt(asyncError: unknown): Extension | undefined {
  return declaredWith.get(asyncError as object);
}

function callWith(extension: Extension, fn: unknown, args: readonly unknown[]): unknown {
  const outer = declaring;
  declaring = extension === NO_FIXTURES ? undefined : extension;
  try {
    return (fn as Callable)(...args);
  } finally {
    declaring = outer;
  }
}

/** Not enumerable, so that code which walks Jest's `test` finds what it finds without this package. */
function defineLazily(target: object, name: string, make: () => unknown): void {
  let value: unknown;
  Object.defineProperty(target, name, {
    get: () => (value ??= make()),
    set: (given) => void (value = given),
    configurable: true,
  });
}

/** Stands for one of Jest's functions, and for each of its modifiers. */
function forward(find: () => unknown, extension: Extension, isEach = false): Callable {
  const forwarder = (...args: unknown[]): unknown => {
    const result = repeatable(() => callWith(extension, find(), args));
    return isEach ? forward(() => result, extension) : result;
  };
  for (const name of MODIFIERS) {
    const findMember = (): unknown => Reflect.get(find() as object, name);
    defineLazily(forwarder, name, () => findMember() && forward(findMember, extension, name === 'each'));
  }
  return forwarder;
}

/** Gives a `test` the members `extend`, `use`, `fixtures`, `describe` and the hooks. */
export function addExtendMembers<Test extends object>(
  test: Test,
  host: ExtensionHost,
  extension = NO_FIXTURES,
): Test {
  defineLazily(test, 'extend', () => (...args: unknown[]): object => {
    return createTest(host, extending().extend(extension, args, host.declare));
  });
  defineLazily(
    test,
    'use',
    () =>
      (entries: unknown): void =>
        extending().override(extension, entries, host.declare),
  );
  defineLazily(test, 'fixtures', () => extending().handlesOf(extension));
  // A block has no fixtures of its own: each test in it has those of the `test` that declares it.
  defineLazily(test, 'describe', () => forward(() => host.jestFunction('describe'), NO_FIXTURES));
  for (const name of HOOKS) defineLazily(test, name, () => forward(() => host.jestFunction(name), extension));
  return test;
}

/** Gives those members of `test` to a function that a setup file puts in its place. It keeps any of its own. */
export function shareExtendMembers(test: object, replacement: unknown): void {
  if (typeof replacement !== 'function' || !Object.isExtensible(replacement)) return;
  for (const name of MEMBERS)
    if (!(name in replacement)) defineLazily(replacement, name, () => Reflect.get(test, name));
}

/** A `test` that declares through the host's, with the fixtures of `extension`. */
export function createTest(host: ExtensionHost, extension = NO_FIXTURES): object {
  return addExtendMembers(
    forward(() => host.jestFunction('test'), extension),
    host,
    extension,
  );
}
