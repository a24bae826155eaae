import { createDefinition, type Definition, type ScopeName } from '../definitions/fixture';
import { unknownKey } from '../definitions/nearest';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { TestView } from '../lifecycle/views';
import type * as Capture from './capture';
import type * as Clock from './clock';
import type * as Monkeypatch from './monkeypatch';
import { withRealModules } from './real-modules';
import { type BuiltInRequest, registerSandbox, type Sandbox, sandboxOf } from './sandbox';
import type * as TmpPath from './tmp-path';
import { adoptVariables } from './variables';
import { recordWarnings } from './warnings';

interface BuiltIn {
  readonly make: (sandbox: Sandbox, request: BuiltInRequest) => unknown;
  readonly description: string;
  readonly scope?: ScopeName;
  /** The state that it changes for every test of the file. */
  readonly changes?: string;
  /** The options that it heeds. */
  readonly options?: readonly string[];
  readonly makeFor?: Definition['makeFor'];
}

/** Node reads a module through functions that a test may have spied on by now. */
const load = (file: string): unknown => withRealModules((): unknown => require(file));

const monkeypatch: typeof Monkeypatch.monkeypatch = (...args) =>
  (load('./monkeypatch') as typeof Monkeypatch).monkeypatch(...args);

const ownMonkeypatches = new WeakMap<object, object>();

function monkeypatchFor(request: object, global: object): object {
  const own = ownMonkeypatches.get(request) ?? monkeypatch(sandboxOf(global), request as BuiltInRequest);
  ownMonkeypatches.set(request, own);
  return own;
}

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  tmpPath: {
    make: (...args) => (load('./tmp-path') as typeof TmpPath).tmpPath(...args),
    description: 'A new empty folder; removed after a pass, kept after a failure.',
  },
  tmpPathFactory: {
    make: (sandbox) => (load('./tmp-path') as typeof TmpPath).tmpPathFactory(sandbox),
    scope: 'session',
    description: 'Makes temporary folders, for fixtures of any scope.',
  },
  monkeypatch: {
    make: monkeypatch,
    makeFor: monkeypatchFor,
    changes: 'objects and the environment',
    description: 'Changes properties, the environment and the working folder, and restores them.',
  },
  capture: {
    make: (...args) => (load('./capture') as typeof Capture).capture(...args),
    changes: 'the console',
    description: 'Records what is written to the console, stdout and stderr.',
  },
  warnings: {
    make: recordWarnings,
    changes: 'how warnings are shown',
    description: 'Records process.emitWarning and console.warn.',
  },
  subtests: {
    make: (_, request) => TestView.subtestsOf(request.node),
    description: 'Runs steps whose failures are recorded by name while the test goes on.',
  },
  clock: {
    make: (...args) => (load('./clock') as typeof Clock).clock(...args),
    options: ['advanceTimers', 'doNotFake', 'legacyFakeTimers', 'now', 'timerLimit'],
    changes: 'the timers',
    description: "Turns on Jest's fake timers, and restores the real ones.",
  },
};

export function builtInFixtures(sandbox: Sandbox): Definition[] {
  registerSandbox(sandbox);
  adoptVariables(sandbox);
  return Object.entries(BUILT_INS).map(
    ([name, { make, makeFor, description, scope = 'test', changes, options = [] }]) => ({
      ...createDefinition(name, { scope, description }, () => undefined, Site.builtIn),
      dependencies: [{ name: 'request' }],
      ...(makeFor && { makeFor }),
      fn(args): unknown {
        const { request } = args as { request: BuiltInRequest };
        const site = changes && TestView.concurrentSite(request.node);
        if (site) {
          throw new UsageError(
            `Fixture "${name}" changes ${changes}, which concurrent tests share, so test "${request.node.name}" ` +
              'cannot use it. Remove .concurrent from the test.',
            site,
          );
        }
        // A later Jest may know more options of its timers, so this is no error.
        const unknown = unknownKey(request.options, options, 'option');
        if (unknown)
          sandbox.note({
            kind: 'warning',
            text: `Fixture "${name}" was given an option that it does not know. ${unknown}`,
          });
        return make(sandbox, request);
      },
    }),
  );
}
