import type { Dependency } from './fixture';
import { UsageError } from './usage-error';

/** What an entry's function reads of its `request`. */
export interface EntryRequest {
  readonly node: {
    readonly title: string;
    readonly path: string;
    readonly name: string;
    readonly attempt?: number;
    readonly result?: { readonly status: string; readonly errors: readonly unknown[] };
    attach?(name: string, attachment: unknown): unknown;
  };
  readonly signal: AbortSignal;
  defer(teardown: () => unknown): void;
  provide(value: unknown): Promise<void>;
}

const workerIndex = (): number => Number(process.env.JEST_WORKER_ID ?? 1) - 1;

// Each is read on use: a wide fixture that has read `request.node` is shared less.
const MEMBERS = new Map<string, (request: EntryRequest) => unknown>([
  ['title', ({ node }) => node.title],
  ['file', ({ node }) => node.path],
  ['retry', ({ node }) => (node.attempt ?? 1) - 1],
  ['status', ({ node }) => node.result?.status],
  ['expectedStatus', ({ node }) => (node.result?.status === 'skipped' ? 'skipped' : 'passed')],
  ['errors', ({ node }) => node.result?.errors ?? []],
  ['attach', ({ node }) => node.attach?.bind(node)],
  ['workerIndex', workerIndex],
  ['parallelIndex', workerIndex],
]);

/** The third argument of an entry's function: the part of Playwright's `testInfo` that has a meaning here. */
export function entryInfo(request: EntryRequest): object {
  return new Proxy(
    {},
    {
      get(_, key): unknown {
        if (typeof key === 'symbol' || key === 'then') return undefined;
        const read = MEMBERS.get(key);
        if (read) return read(request);
        throw new UsageError(
          `The third argument of a fixture has no "${key}". It has ${[...MEMBERS.keys()].join(', ')}. ` +
            'For more, ask for request, as in ({ request }, use) => ...',
        );
      },
    },
  );
}

/** What Vitest's entries find beside the fixtures. A fixture or parameter of the same name comes first. */
const TEST_CONTEXT = new Map<string, (request: EntryRequest) => unknown>([
  ['task', ({ node }) => ({ name: node.title, fullTestName: node.name, file: { filepath: node.path } })],
  ['signal', ({ signal }) => signal],
  ['onTestFinished', (request) => (teardown: () => unknown) => request.defer(teardown)],
]);

export function optionalIfInTestContext(dependency: Dependency): Dependency {
  return TEST_CONTEXT.has(dependency.name) ? { ...dependency, optional: 'name' } : dependency;
}

export function withTestContext(
  fixtures: object,
  asked: readonly Dependency[],
  request: EntryRequest,
): object {
  for (const { name, optional } of asked) {
    const read = TEST_CONTEXT.get(name);
    if (read && !optional && !(name in fixtures)) Reflect.set(fixtures, name, read(request));
  }
  return fixtures;
}
