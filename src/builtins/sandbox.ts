import type { Note } from '../lifecycle/report';

/** What the built-in fixtures need of the sandbox they serve. */
export interface Sandbox {
  readonly global: typeof globalThis;
  /** The folder for this run's temporary files. It is made on first call. */
  runFolder(): string;
  /** The sandbox's `jest` object. */
  jest(): Record<string, (...args: unknown[]) => unknown>;
  note(note: Note): void;
  /** Has `begin` called before this process compiles any file, and its result afterwards. */
  whileCompiling(begin: () => () => void): void;
}

const sandboxes = new WeakMap<object, Sandbox>();

export function registerSandbox(sandbox: Sandbox): void {
  sandboxes.set(sandbox.global, sandbox);
}

export function sandboxOf(global: object): Sandbox {
  return sandboxes.get(global) as Sandbox;
}

/** The part of `request` that they use. */
export interface BuiltInRequest {
  readonly fixtureName: string;
  readonly scope: string;
  readonly options: Record<string, unknown>;
  readonly node: { readonly name: string; readonly result?: { readonly status: string } };
  defer(teardown: () => unknown): void;
}
