import { nearest } from '../definitions/nearest';
import { checkOption, type OptionDeclaration, variableOf } from '../definitions/option';
import { Site } from '../definitions/site';
import { UsageError } from '../definitions/usage-error';
import { flagsOfJest, OWN_FLAGS, toKebab, YIELDING_FLAGS } from '../internals/flags';
import type { Flags, ViewName } from '../lifecycle/settings';
import type { ReportKind } from '../reports/targets';

export interface Command {
  readonly flags: Flags;
  readonly jestArgs: string[];
  /** Flags that are nobody's, unless the project declares them as options. */
  readonly unknown: string[];
  /** The paths to write reports to, as they were typed. */
  readonly reports: Partial<Record<ReportKind, string>>;
  readonly warnings: string[];
  /** Whether to join reports, whose paths are then all of `jestArgs`. */
  merge: boolean;
  help: boolean;
  json: boolean;
  setupShow: boolean;
  durations: number | undefined;
}

/** One flag as it was typed. */
interface Flag {
  readonly token: string;
  readonly name: string;
  /** The name in kebab case. */
  readonly own: string;
  /** What follows its `=`. */
  readonly attached: string | undefined;
  /** Takes the value from after the `=`, or else from the next argument. */
  value(example: string): string;
}

const VIEWS: readonly ViewName[] = ['fixtures', 'markers', 'collect-only', 'setup-plan', 'graph'];
const REPORTS = new Map<string, readonly [ReportKind, string]>([
  ['junit', ['junit', 'junit.xml']],
  ['html', ['html', 'report.html']],
  ['json-report', ['json', 'report.json']],
]);
const FLAG = /^--?([^=-][^=]*)(?:=([^]*))?$/;

function fail(message: string): never {
  throw new UsageError(message, Site.builtIn);
}

const dashed = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);

function isJestFlag({ token, name }: Flag): boolean {
  const known = flagsOfJest();
  if (token.startsWith('--'))
    return [name, name.replace(/^no-/, ''), name.replace(/\..*/, '')].some((each) => known.has(each));
  // Short flags come in clusters, and with their value attached: -iu, -w2.
  return known.has(name.charAt(0)) || /^\d/.test(name);
}

/** Jest passes over a letter of a cluster that it does not know, as it would the `m` of `-im slow`. */
function checkCluster({ token }: Flag): void {
  const letters = /^-([a-z]{2,})(=|$)/i.exec(token)?.[1] ?? '';
  const stray = [...letters].find((letter) => !flagsOfJest().has(letter));
  if (stray)
    fail(
      `${token} is read as several short flags, and -${stray} is not one of Jest's. Write each flag and value apart, and a long flag with two dashes.`,
    );
}

function readCount(flag: Flag, least: 0 | 1): number {
  const text = flag.value('10');
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= least) return Number(text);
  return fail(
    `--${flag.name} takes a whole number${least === 0 ? ', or 0 for all' : ' from 1 up'}, but got "${text}".`,
  );
}

function readSwitch({ name, attached = 'true' }: Flag): boolean {
  if (attached === 'true' || attached === 'false') return attached === 'true';
  return fail(`${dashed(name)} takes no value, but got "${attached}".`);
}

/** For a flag of which only one can count. */
function last<T>({ name }: Flag, earlier: T | undefined, value: T, { warnings }: Command): T {
  if (earlier !== undefined && earlier !== value)
    warnings.push(`${dashed(name)} is given twice, so ${JSON.stringify(earlier)} has no effect.`);
  return value;
}

function readOwnFlag(flag: Flag, command: Command): boolean {
  const { own } = flag;
  const { flags } = command;
  const view = VIEWS.find((each) => each === own);
  if (view) {
    if (!readSwitch(flag)) return true;
    if (flags.view && flags.view !== view)
      fail(`--${flags.view} and --${view} cannot be shown together. Give one of them.`);
    flags.view = view;
  } else if (own === 'm') flags.marks = last(flag, flags.marks, flag.value("'slow and not db'"), command);
  else if (own === 'k')
    flags.keywords = last(flag, flags.keywords, flag.value("'login and not admin'"), command);
  else if (own === 'nofixtures')
    flags.nofixtures = [...(flags.nofixtures ?? []), ...(flag.value('db,clock').match(/[^\s,]+/g) ?? [])];
  else if (own === 'setup-show') command.setupShow = readSwitch(flag);
  else if (own === 'durations')
    command.durations = last(flag, command.durations, readCount(flag, 0), command);
  else if (own === 'help' || own === 'h') command.help = true;
  else return false;
  return true;
}

function readOption(flag: Flag, option: OptionDeclaration, command: Command): void {
  const isNegated = toKebab(option.name) !== flag.own;
  if (isNegated && (option.type !== 'boolean' || flag.attached !== undefined))
    fail(
      `--${flag.name} turns a boolean option off, and takes no value. Give --${option.name} a value instead.`,
    );
  const text =
    option.type === 'boolean'
      ? (flag.attached ?? String(!isNegated))
      : flag.value(option.choices?.join('|') ?? option.type.toUpperCase());
  checkOption(option, text, `--${flag.name}`);
  const values = (command.flags.options ??= {});
  const variable = variableOf(option.name);
  const earlier = values[variable];
  if (option.type === 'list') values[variable] = earlier ? `${earlier},${text}` : text;
  else values[variable] = last(flag, earlier, text, command);
}

function readReport(flag: Flag, [kind, example]: readonly [ReportKind, string], command: Command): void {
  const file = flag.value(example);
  if (file === '' || (file.startsWith('-') && flag.attached === undefined))
    fail(`--${flag.name} needs a value, as in --${flag.name} ${example}`);
  command.reports[kind] = last(flag, command.reports[kind], file, command);
}

function readYieldingFlag(flag: Flag, command: Command): void {
  const { own } = flag;
  const { flags } = command;
  const report = REPORTS.get(own);
  (flags.taken ??= []).push(own.replace(/^no-/, ''));
  if (report) readReport(flag, report, command);
  else if (own === 'repeat') flags.repeat = last(flag, flags.repeat, readCount(flag, 1), command);
  else if (own === 'isolate' || own === 'no-isolate')
    flags.isolate = readSwitch(flag) === (own === 'isolate');
  else if (own === 'merge-reports') {
    command.merge = true;
    if (flag.attached) command.jestArgs.push(flag.attached);
  } else if (readSwitch(flag)) {
    const rerun = own === 'lf' || own === 'last-failed' ? 'only' : 'first';
    if (flags.rerun && flags.rerun !== rerun)
      command.warnings.push('--failed-first has no effect beside --last-failed, which runs nothing else.');
    flags.rerun = flags.rerun === 'only' ? 'only' : rerun;
  }
}

/** The flags among `argv` that are ours unless the project has an option of the name. */
export function yieldingFlagsIn(argv: readonly string[]): string[] {
  const names = argv.map((token) => toKebab(FLAG.exec(token)?.[1] ?? ''));
  return YIELDING_FLAGS.filter((name) => names.includes(name));
}

/** The `doubtful` flags count as unknown, for as long as they may turn out to be options. */
export function parseArguments(
  argv: readonly string[],
  options: readonly OptionDeclaration[] = [],
  doubtful: readonly string[] = [],
): Command {
  const command: Command = {
    flags: {},
    jestArgs: [],
    unknown: [],
    reports: {},
    warnings: [],
    merge: false,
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
    const [, name, attached] = FLAG.exec(token) ?? [];
    if (name === undefined) {
      jestArgs.push(token);
      continue;
    }
    const own = toKebab(name);
    const value = (example: string): string =>
      attached ??
      (queue[0]?.startsWith('--') ? undefined : queue.shift()) ??
      fail(`${dashed(name)} needs a value, as in ${dashed(name)} ${example}`);
    const flag: Flag = { token, name, own, attached, value };
    const named = (wanted: string): OptionDeclaration | undefined =>
      options.find((each) => toKebab(each.name) === wanted);
    const option = named(own) ?? named(own.replace(/^no-/, ''));

    if (readOwnFlag(flag, command)) continue;
    if (option) readOption(flag, option, command);
    else if (doubtful.includes(own)) command.unknown.push(name);
    else if (YIELDING_FLAGS.includes(own)) readYieldingFlag(flag, command);
    else if (name === 'json' && namesReport(flag, argv)) readReport(flag, ['json', 'report.json'], command);
    else if (isJestFlag(flag)) {
      checkCluster(flag);
      if (name === 'json') command.json = attached !== 'false';
      if (name === 'json' && queue[0]?.endsWith('.json')) {
        command.warnings.push(
          `--json is Jest's own flag, so Jest takes ${queue[0]} for a file to test. For the JSON report, give --json-report ${queue[0]}.`,
        );
      }
      jestArgs.push(token);
    } else command.unknown.push(name);
  }
  if (
    jestArgs.some((arg) => /^--list-?tests$/i.test(arg)) &&
    (flags.rerun === 'only' || flags.marks || flags.keywords)
  )
    command.warnings.push(
      '--listTests lists files before any case is selected. To list the selection, give --collect-only.',
    );
  if (command.setupShow || command.durations !== undefined || flags.view === 'setup-plan')
    flags.trace = flags.steps = true;
  return command;
}

/** Jest's `--json` is a switch. It is ours only where Jest would make nothing of it. */
function namesReport({ attached }: Flag, argv: readonly string[]): boolean {
  if (attached !== undefined) return attached !== 'true' && attached !== 'false';
  return yieldingFlagsIn(argv).includes('merge-reports');
}

export function unknownFlagError(name: string, options: readonly OptionDeclaration[]): UsageError {
  const known = [
    ...options.map((option) => option.name),
    ...OWN_FLAGS,
    ...YIELDING_FLAGS,
    ...flagsOfJest().keys(),
  ].filter((each) => each.length > 1);
  const meant = nearest(name, known);
  return new UsageError(
    `Unknown flag ${dashed(name)}.${meant ? ` Did you mean ${dashed(meant)}?` : ''} ` +
      'See fixture-preset --help, or declare it with option() in a conftest.',
    Site.builtIn,
  );
}
