import { nearest } from '../definitions/nearest';
import { checkOption, type OptionDeclaration, variableOf } from '../definitions/option';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import type { Flags, ViewName } from '../lifecycle/settings';
import { flagsOfJest, OWN_FLAGS, toKebab } from '../internals/flags';

export interface Command {
  readonly flags: Flags;
  readonly jestArgs: string[];
  /** The values of declared options, as environment variables. */
  readonly env: Record<string, string>;
  /** Flags that are nobody's, unless the project declares them as options. */
  readonly unknown: string[];
  help: boolean;
  json: boolean;
  setupShow: boolean;
  durations: number | undefined;
}

const VIEWS: readonly ViewName[] = ['fixtures', 'markers', 'collect-only', 'setup-plan', 'graph'];

function fail(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

const dashed = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);

function isJestFlag(token: string, name: string): boolean {
  const known = flagsOfJest();
  if (token.startsWith('--'))
    return [name, name.replace(/^no-/, ''), name.replace(/\..*/, '')].some((each) => known.has(each));
  // Short flags come in clusters, and with their value attached: -iu, -w2.
  return known.has(name.charAt(0)) || /^\d/.test(name);
}

export function parseArguments(argv: readonly string[], options: readonly OptionDeclaration[] = []): Command {
  const command: Command = {
    flags: {},
    jestArgs: [],
    env: {},
    unknown: [],
    help: false,
    json: false,
    setupShow: false,
    durations: undefined,
  };
  const { flags, jestArgs } = command;
  const queue = [...argv];
  for (let token = queue.shift(); token !== undefined; token = queue.shift()) {
    if (token === '--') {
      jestArgs.push(token, ...queue.splice(0));
      break;
    }
    const [, name, attached] = /^--?([^=-][^=]*)(?:=([^]*))?$/.exec(token) ?? [];
    if (name === undefined) {
      jestArgs.push(token);
      continue;
    }
    const own = toKebab(name);
    const value = (example: string): string =>
      attached ??
      (queue[0]?.startsWith('--') ? undefined : queue.shift()) ??
      fail(`${dashed(name)} needs a value, as in ${dashed(name)} ${example}`);
    const view = VIEWS.find((each) => each === own);
    const option = options.find((each) => [own, own.replace(/^no-/, '')].includes(toKebab(each.name)));

    if (view) {
      if (flags.view && flags.view !== view)
        fail(`--${flags.view} and --${view} cannot be shown together. Give one of them.`);
      flags.view = view;
    } else if (own === 'm') flags.marks = value("'slow and not db'");
    else if (own === 'k') flags.keywords = value("'login and not admin'");
    else if (own === 'nofixtures')
      flags.nofixtures = [...(flags.nofixtures ?? []), ...(value('db,clock').match(/[^\s,]+/g) ?? [])];
    else if (own === 'setup-show') command.setupShow = true;
    else if (own === 'durations') command.durations = readCount(own, value('10'), 0);
    else if (own === 'help' || own === 'h') command.help = true;
    else if (option) {
      const isNegated = toKebab(option.name) !== own;
      const text =
        option.type === 'boolean'
          ? (attached ?? String(!isNegated))
          : value(option.choices?.join('|') ?? option.type.toUpperCase());
      checkOption(option, text, `--${name}`);
      const variable = variableOf(option.name);
      const earlier = option.type === 'list' ? command.env[variable] : undefined;
      command.env[variable] = earlier ? `${earlier},${text}` : text;
    } else if (own === 'isolate' || own === 'no-isolate') flags.isolate = own === 'isolate';
    else if (own === 'repeat') flags.repeat = readCount(own, value('10'), 1);
    else if (isJestFlag(token, name)) {
      if (name === 'json') command.json = attached !== 'false';
      jestArgs.push(token);
    } else command.unknown.push(name);
  }
  flags.trace = command.setupShow || command.durations !== undefined || flags.view === 'setup-plan';
  return command;
}

function readCount(flag: string, text: string, least: 0 | 1): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= least) return Number(text);
  return fail(
    `--${flag} takes a whole number${least === 0 ? ', or 0 for all' : ' from 1 up'}, but got "${text}".`,
  );
}

export function unknownFlagError(name: string, options: readonly OptionDeclaration[]): UsageError {
  const known = [...options.map((option) => option.name), ...OWN_FLAGS, ...flagsOfJest().keys()].filter(
    (each) => each.length > 1,
  );
  const meant = nearest(name, known);
  return new UsageError(
    `Unknown flag ${dashed(name)}.${meant ? ` Did you mean ${dashed(meant)}?` : ''} ` +
      'See fixture-preset --help, or declare it with option() in a conftest.',
    Site.builtIn,
  );
}
