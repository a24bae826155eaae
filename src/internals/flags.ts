import { loadFromJest } from './installed';

export interface JestFlag {
  readonly name: string;
  readonly type: string;
}

/** The flags of the `fixture-preset` command. */
export const OWN_FLAGS = [
  'nofixtures',
  'fixtures',
  'markers',
  'collect-only',
  'setup-plan',
  'setup-show',
  'durations',
  'graph',
  'help',
  'm',
  'k',
] as const;

/** More of its flags, which give way to a project's option of the same name. */
export const YIELDING_FLAGS: readonly string[] = [
  'last-failed',
  'lf',
  'failed-first',
  'ff',
  'repeat',
  'isolate',
  'no-isolate',
  'junit',
  'html',
  'json-report',
  'merge-reports',
];

export const toKebab = (name: string): string => name.replace(/([a-z\d])([A-Z])/g, '$1-$2').toLowerCase();

let jestFlags: Map<string, JestFlag> | undefined;

/** The installed Jest's flags, under every spelling that it accepts. */
export function flagsOfJest(): ReadonlyMap<string, JestFlag> {
  if (!jestFlags) {
    const { yargsOptions } = loadFromJest('jest-cli') as {
      yargsOptions: Record<string, { alias?: string | string[]; type?: string }>;
    };
    jestFlags = new Map([['version', { name: 'version', type: 'boolean' }]]);
    for (const [name, { alias = [], type = 'string' }] of Object.entries(yargsOptions)) {
      const spellings = [name, alias]
        .flat()
        .flatMap((each) => (each.length > 1 ? [each, toKebab(each)] : each));
      for (const spelling of spellings) jestFlags.set(spelling, { name, type });
    }
  }
  return jestFlags;
}

export function isFlag(name: string): boolean {
  return (
    OWN_FLAGS.some((own) => own === toKebab(name)) ||
    flagsOfJest().has(name) ||
    flagsOfJest().has(toKebab(name))
  );
}
