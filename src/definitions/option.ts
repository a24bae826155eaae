import { didYouMean, unknownKey } from './nearest';
import { isPlainObject } from './plain-data';
import { show, showAll, UsageError } from './usage-error';

export interface OptionDeclaration {
  readonly name: string;
  readonly type: 'boolean' | 'number' | 'string' | 'list';
  readonly default: unknown;
  readonly description: string | undefined;
  readonly choices: readonly unknown[] | undefined;
}

export interface OptionSources {
  readonly flags: Readonly<Record<string, string>>;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly settings: Readonly<Record<string, unknown>>;
}

/** The names of the options that code outside any test file declares, as `globalSetup` may. */
export const optionsOutsideSandboxes = new Set<string>();

const BOOLEANS = new Map([
  ...['1', 'true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['0', 'false', 'no', 'off', ''].map((word) => [word, false] as const),
]);
const EXPECTED = { boolean: 'true or false', number: 'a number', string: 'a string', list: 'a list' };

/** `dbUrl` and `db-url` both give `FIXTURE_OPTION_DB_URL`. */
export function variableOf(name: string): string {
  return `FIXTURE_OPTION_${name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replaceAll('-', '_')
    .toUpperCase()}`;
}

/** The variables that set an option. `dbUrl` also answers to `FIXTURE_OPTION_DBURL`. */
export const variablesOf = (name: string): string[] => [variableOf(name), variableOf(name.toLowerCase())];

function typeOf(value: unknown): OptionDeclaration['type'] | undefined {
  if (Array.isArray(value)) return 'list';
  const type = typeof value;
  return type === 'boolean' || type === 'number' || type === 'string' ? type : undefined;
}

export function declareOption(name: unknown, config: unknown = {}): OptionDeclaration {
  if (typeof name !== 'string' || !/^[a-z][\w-]*$/i.test(name)) {
    throw new UsageError(`An option needs a name of letters, digits, "-" and "_", but got ${show(name)}.`);
  }
  const fail = (cause: string): never => {
    throw new UsageError(`Option "${name}" is not valid. ${cause}`);
  };
  if (!isPlainObject(config)) return fail(`Give it { default, description, choices }, not ${show(config)}.`);
  const unknown = unknownKey(config, ['default', 'description', 'choices'], 'key');
  if (unknown) fail(unknown);
  if (config.choices !== undefined && !Array.isArray(config.choices)) fail('Its choices must be an array.');
  if (config.description !== undefined && typeof config.description !== 'string')
    fail('Its description must be a string.');
  const choices = config.choices as unknown[] | undefined;
  const type = typeOf(config.default ?? choices?.[0] ?? '');
  if (!type)
    return fail(`Its default must be a boolean, number, string or list, but is ${show(config.default)}.`);
  return {
    name,
    type,
    default: config.default,
    description: config.description as string | undefined,
    choices,
  };
}

function fromText(text: string, type: OptionDeclaration['type']): unknown {
  if (type === 'boolean') return BOOLEANS.get(text.toLowerCase()) ?? text;
  if (type === 'number') return text.trim() === '' || Number.isNaN(Number(text)) ? text : Number(text);
  return type === 'list' ? text.split(',').flatMap((item) => item.trim() || []) : text;
}

/** Converts and checks a value; `origin` says where it was given. */
export function checkOption(option: OptionDeclaration, given: unknown, origin: string): unknown {
  const { name, type, choices } = option;
  const value = typeof given === 'string' ? fromText(given, type) : given;
  const strays = choices ? [value].flat().filter((item) => !choices.includes(item)) : [];
  if (typeOf(value) === type && strays.length === 0) return value;
  const remedy = choices
    ? `${didYouMean(String(strays[0]), choices.map(String))} Choose from: ${showAll(choices)}.`
    : ` Give ${EXPECTED[type]}.`;
  throw new UsageError(`Option "${name}" cannot be ${show(given)} (from ${origin}).${remedy}`);
}

export function optionValue(option: OptionDeclaration, { flags, env, settings }: OptionSources): unknown {
  const { name } = option;
  const flag = flags[variableOf(name)];
  if (flag !== undefined) return checkOption(option, flag, `--${name}`);
  const variable = variablesOf(name).find((key) => env[key] !== undefined);
  if (variable) return checkOption(option, env[variable], variable);
  if (Object.hasOwn(settings, name)) return checkOption(option, settings[name], 'the settings');
  return option.default === undefined ? undefined : checkOption(option, option.default, 'its default');
}
