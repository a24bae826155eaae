import { createDefinition, type Definition, type ScopeName } from '../definitions/fixture';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { TestView } from '../lifecycle/views';
import { capture } from './capture';
import { clock } from './clock';
import { monkeypatch } from './monkeypatch';
import { type BuiltInRequest, registerSandbox, type Sandbox, sandboxOf } from './sandbox';
import { tmpPath, tmpPathFactory } from './tmp-path';
import { adoptVariables } from './variables';
import { recordWarnings } from './warnings';

interface BuiltIn {
  readonly make: (sandbox: Sandbox, request: BuiltInRequest) => unknown;
  readonly description: string;
  readonly scope?: ScopeName;
  /** The state that it changes for every test of the file. */
  readonly changes?: string;
  readonly makeFor?: Definition['makeFor'];
}

const ownMonkeypatches = new WeakMap<object, object>();

function monkeypatchFor(request: object, global: object): object {
  const own = ownMonkeypatches.get(request) ?? monkeypatch(sandboxOf(global), request as BuiltInRequest);
  ownMonkeypatches.set(request, own);
  return own;
}

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  tmpPath: { make: tmpPath, description: 'A new empty folder; removed after a pass, kept after a failure.' },
  tmpPathFactory: {
    make: tmpPathFactory,
    scope: 'session',
    description: 'Makes temporary folders, for fixtures of any scope.',
  },
  monkeypatch: {
    make: monkeypatch,
    makeFor: monkeypatchFor as Definition['makeFor'],
    changes: 'objects and the environment',
    description: 'Changes properties, the environment and the working folder, and restores them.',
  },
  capture: {
    make: capture,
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
    make: clock,
    changes: 'the timers',
    description: "Turns on Jest's fake timers, and restores the real ones.",
  },
};

export function builtInFixtures(sandbox: Sandbox): Definition[] {
  registerSandbox(sandbox);
  adoptVariables(sandbox);
  return Object.entries(BUILT_INS).map(([name, { make, makeFor, description, scope = 'test', changes }]) => ({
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
      return make(sandbox, request);
    },
  }));
}
