/**
 * The engine runs outside the sandboxes, loaded once for each process. Code inside a sandbox reaches it
 * through this global, which `jest.resetModules` and `jest.isolateModules` leave alone.
 */
export const BRIDGE = Symbol.for('fixture-preset');

export interface Bridge {
  /** What the package's entry points export. */
  readonly api: Record<string, unknown>;
  /** Makes `fixture`, `mark` and `param` globals. */
  exposeGlobals(): void;
}

export function findBridge(): Bridge | undefined {
  return Reflect.get(globalThis, BRIDGE) as Bridge | undefined;
}

export const JEST_FUNCTIONS = [
  'test',
  'it',
  'describe',
  'expect',
  'beforeAll',
  'beforeEach',
  'afterEach',
  'afterAll',
] as const;

export const MISSING_PRESET =
  'fixture-preset is not active in this file. Set preset: "fixture-preset" in the Jest configuration ' +
  "(in each project, if there are several), and remove any testRunner setting, which replaces the preset's.";
