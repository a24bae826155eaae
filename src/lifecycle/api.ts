import { contextManager, type Entered } from '../definitions/context-manager';
import { createFixture } from '../definitions/fixture';
import { createHook } from '../definitions/hook';
import { declareOption, optionsOutsideSandboxes, optionValue, variableOf } from '../definitions/option';
import { createOutcomes } from '../definitions/outcome';
import { createParam } from '../definitions/param';
import { repeatable } from '../definitions/repeatable';
import type { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { createMarkFactory } from '../planning/mark-rules';
import type * as Opening from './open-fixture';
import type { Registry } from './registry';
import { readFlags, type Settings } from './settings';

export interface ApiHost {
  readonly registry: Registry;
  readonly settings: Settings;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Whether the test runner has a flag of this name. */
  isRunnerFlag(name: string): boolean;
  noteUnexpectedPass(reason: string, site: Site): void;
  /** Adds a warning to the closing summary. There is none outside a sandbox. */
  readonly warn?: (text: string) => void;
  openContext(): Opening.OpenContext;
}

export type EngineApi = Record<
  'fixture' | 'mark' | 'param' | 'hook' | 'option' | 'skip' | 'xfail' | 'contextManager' | 'openFixture',
  unknown
>;

/** The functions that users call, bound to one sandbox. Jest 30 empties objects that were globals, so none is shared. */
export function createApi(host: ApiHost): EngineApi {
  const { registry, settings, env } = host;
  return {
    fixture: createFixture((definition) => registry.addFixture(definition)),
    mark: createMarkFactory(registry.rules, (marks) => registry.addMarks(marks)),
    param: createParam(),
    hook: (...args: unknown[]): void => registry.addHook(createHook(args, (text) => host.warn?.(text))),
    option(name: unknown, config: unknown): unknown {
      const option = declareOption(name, config);
      if (host.isRunnerFlag(option.name)) {
        throw new UsageError(
          `Option "${option.name}" has the name of a flag of Jest or fixture-preset. Rename the option.`,
        );
      }
      const { options: flags = {}, taken = [] } = readFlags(env);
      const flag = taken.find((each) => variableOf(each) === variableOf(option.name));
      if (flag) {
        throw new UsageError(
          `--${flag} was taken as a flag of fixture-preset, which found no option of that name in the project's own ` +
            `files. To give the option "${option.name}" a value, set ${variableOf(option.name)}.`,
        );
      }
      repeatable(() => registry.options.set(option.name, option));
      if (!host.warn) optionsOutsideSandboxes.add(option.name);
      return optionValue(option, { flags, env, settings: settings.options });
    },
    ...createOutcomes({
      get running(): boolean {
        return !registry.isOpen;
      },
      xfailStrict: settings.xfailStrict,
      noteUnexpectedPass: (reason, site) => host.noteUnexpectedPass(reason, site),
    }),
    contextManager,
    openFixture: (handle: unknown, options: Opening.OpenOptions = {}): Promise<Entered> =>
      (require('./open-fixture') as typeof Opening).openFixture(handle, options, host.openContext()),
  };
}
