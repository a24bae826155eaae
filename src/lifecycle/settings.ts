import { type Expression, parseExpression } from '../definitions/expression';
import { unknownKey } from '../definitions/nearest';
import { isPlainObject } from '../definitions/plain-data';
import { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';

/** How the command line passes its flags to Jest's workers. It is not for users to set. */
export const FLAGS_VARIABLE = 'FIXTURE_PRESET_FLAGS';

export type ViewName = 'options' | 'fixtures' | 'markers' | 'collect-only' | 'setup-plan' | 'graph';

export interface Flags {
  /** Jest's main process, in the run that these flags are for. */
  pid?: number | undefined;
  marks?: string | undefined;
  keywords?: string | undefined;
  nofixtures?: string[] | undefined;
  isolate?: boolean | undefined;
  repeat?: number | undefined;
  /** `--last-failed` or `--failed-first`. */
  rerun?: 'only' | 'first' | undefined;
  /** The values of the project's options, as they were typed, by the names of their variables. */
  options?: Record<string, string> | undefined;
  /** The flags that were taken as ours, though an option may have their name. */
  taken?: string[] | undefined;
  /** Describe the tests instead of running them. */
  view?: ViewName | undefined;
  /** For the `options` view: load only the files that are likely to declare any. */
  quick?: boolean | undefined;
  /** Send set-ups and teardowns to the runner. */
  trace?: boolean | undefined;
  /** Also those of the fixtures that end with a file, and the tests between them. */
  steps?: boolean | undefined;
  /** Record each case, for a report. */
  report?: boolean | undefined;
  /** What the times of a report count from. */
  startedAt?: number | undefined;
}

export interface Filter {
  readonly source: string;
  readonly origin: string;
  readonly expression: Expression;
}

export interface Settings {
  readonly flags: Flags;
  readonly marks: Filter | undefined;
  readonly keywords: Filter | undefined;
  /** Names with their descriptions. */
  readonly declaredMarks: readonly (readonly [string, string | undefined])[];
  readonly strictMarks: boolean;
  readonly xfailStrict: boolean;
  /** Whether each file has a sandbox of its own. */
  readonly isolate: boolean;
  /** Whether compiled code, sources and resolutions are kept between files. */
  readonly moduleCache: boolean;
  /** How often `--repeat` runs each test. */
  readonly repeat: number | undefined;
  readonly usefixtures: readonly string[];
  readonly nofixtures: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
}

export const SETTINGS_PLACE = 'testEnvironmentOptions.fixturePreset';
const isString = (value: unknown): value is string => typeof value === 'string';
const isNames = (value: unknown): boolean => Array.isArray(value) && value.every(isString);
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';

const KINDS: Readonly<Record<string, readonly [(value: unknown) => boolean, string]>> = {
  marks: [
    (value) =>
      isString(value) || isNames(value) || (isPlainObject(value) && Object.values(value).every(isString)),
    'an expression that selects tests, or the marks to declare: an array of names, or names with descriptions',
  ],
  strictMarks: [isBoolean, 'true or false'],
  xfailStrict: [isBoolean, 'true or false'],
  isolate: [isBoolean, 'true or false'],
  moduleCache: [isBoolean, 'true or false'],
  usefixtures: [isNames, 'an array of fixture names'],
  nofixtures: [isNames, 'an array of fixture names'],
  options: [isPlainObject, 'an object of option values'],
};

export const SETTING_NAMES = Object.keys(KINDS);

function validated(given: unknown): Record<string, unknown> {
  const fail = (cause: string): never => {
    throw new UsageError(`${SETTINGS_PLACE} in the Jest configuration is not valid. ${cause}`, Site.builtIn);
  };
  if (!isPlainObject(given)) return fail(`It must be an object, but is ${show(given)}.`);
  const unknown = unknownKey(given, SETTING_NAMES, 'setting');
  if (unknown) fail(unknown);
  for (const [key, [accepts, expected]] of Object.entries(KINDS)) {
    if (given[key] !== undefined && !accepts(given[key]))
      fail(`"${key}" must be ${expected}, but is ${show(given[key])}.`);
  }
  return given;
}

/** The first of the sources that is set. An empty one selects everything. */
function readFilter(dialect: 'mark' | 'keyword', sources: Record<string, unknown>): Filter | undefined {
  const [origin = '', source] = Object.entries(sources).find(([, text]) => isString(text)) ?? [];
  if (!isString(source) || source.trim() === '') return undefined;
  return { source, origin, expression: parseExpression(source, dialect, origin, Site.builtIn) };
}

function readDeclaredMarks(marks: unknown): Settings['declaredMarks'] {
  if (isPlainObject(marks)) return Object.entries(marks) as [string, string][];
  return (Array.isArray(marks) ? (marks as string[]) : []).map((entry) => {
    const [name = '', ...description] = entry.split(':');
    return [name.trim(), description.join(':').trim() || undefined];
  });
}

export function readFlags(env: Readonly<Record<string, string | undefined>>): Flags {
  return JSON.parse(env[FLAGS_VARIABLE] ?? '{}') as Flags;
}

/** A flag beats the environment, which beats the settings. */
export function readSettings(given: unknown, env: Readonly<Record<string, string | undefined>>): Settings {
  const settings = validated(given ?? {});
  const flags = readFlags(env);
  return {
    flags,
    marks: readFilter('mark', {
      '-m': flags.marks,
      FIXTURE_MARKS: env.FIXTURE_MARKS,
      [`${SETTINGS_PLACE}.marks`]: settings.marks,
    }),
    keywords: readFilter('keyword', { '-k': flags.keywords }),
    declaredMarks: readDeclaredMarks(settings.marks),
    strictMarks: settings.strictMarks === true,
    xfailStrict: settings.xfailStrict === true,
    isolate: flags.isolate ?? settings.isolate !== false,
    moduleCache: settings.moduleCache !== false,
    repeat: flags.repeat,
    usefixtures: (settings.usefixtures ?? []) as string[],
    nofixtures: flags.nofixtures ?? ((settings.nofixtures ?? []) as string[]),
    options: (settings.options ?? {}) as Record<string, unknown>,
  };
}
