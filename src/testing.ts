/// <reference lib="esnext.disposable" preserve="true" />
import { api } from './runtime/entry';
import type { Fixture } from './types/fixture';
import type { Entered, FixtureScope } from './types/request';

export { runProject } from './testing/run-project';
export type { ProjectOptions, ProjectRun, TestOutcome } from './testing/run-project';

/** The options of {@link openFixture}. */
export interface OpenOptions<Param = unknown, Options = Record<string, unknown>> {
  /** Its `request.param`. */
  param?: Param;
  /** Laid over its `defaults`. */
  options?: Partial<Options>;
  /** Stand-ins for the fixtures it depends on, by name. */
  values?: Readonly<Record<string, unknown>>;
}

/**
 * Sets a fixture up on its own, to test it. It and its dependencies are new instances, whatever their scopes.
 *
 * @example
 * await using opened = await openFixture(user, { values: { db: fakeDb } });
 * expect(opened.value.name).toBe('ada');
 */
export const openFixture = api.openFixture as <Value, Scope extends FixtureScope, Param, Options>(
  handle: Fixture<string, Value, Scope, Param, Options>,
  options?: NoInfer<OpenOptions<Param, Options>>,
) => Promise<Entered<Value>>;
