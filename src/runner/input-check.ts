import { termsOf } from '../definitions/expression';
import { didYouMean, isOneSlipFrom, nearest } from '../definitions/nearest';
import { optionsOutsideSandboxes, variableOf, variablesOf } from '../definitions/option';
import type { KnownNames } from '../lifecycle/report';
import { type Filter, SETTING_NAMES, SETTINGS_PLACE, type Settings } from '../lifecycle/settings';
import { isOnParameters, matchesGlob } from '../planning/selection';

const OPTION_PREFIX = 'FIXTURE_OPTION_';
const NOT_VARIABLES = new Set(
  [...SETTING_NAMES, 'keywords', 'repeat', 'lastFailed', 'failedFirst', 'junit'].map(squeeze),
);

function squeeze(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}

/** Finds the names in a run's expressions, settings and variables that no file knows. */
export class InputCheck {
  readonly warnings: string[] = [];
  readonly errors: string[] = [];
  readonly #known = new Map<keyof KnownNames, Set<string>>();

  /** `isPartial`: whether the project has test files that this run leaves out, which may know other names. */
  constructor(private readonly isPartial: boolean) {}

  add(names: KnownNames): void {
    for (const [kind, list] of Object.entries(names) as [keyof KnownNames, string[]][])
      for (const name of list) this.#names(kind).add(name);
  }

  #names(kind: keyof KnownNames): Set<string> {
    if (!this.#known.has(kind)) this.#known.set(kind, new Set());
    return this.#known.get(kind) as Set<string>;
  }

  /** A setting is there for every run, so a run of a few files questions it only if it looks misspelt. */
  #warn(text: string, hint: string, isSetting: boolean): void {
    if (hint || !isSetting || !this.isPartial) this.warnings.push(text + hint);
  }

  checkSettings({ marks, keywords, strictMarks, nofixtures, flags, options }: Settings): void {
    if (marks) this.#checkMarks(marks, strictMarks);
    const words = keywords ? termsOf(keywords.expression) : [];
    for (const { name } of words.filter((word) => !this.#names('keywords').has(word.name)))
      this.warnings.push(`No test has "${name}" (from -k) in its name.`);

    const fixtures = this.#names('fixtures');
    for (const name of nofixtures.filter((each) => !fixtures.has(each))) {
      const origin = flags.nofixtures ? '--nofixtures' : `${SETTINGS_PLACE}.nofixtures`;
      this.#warn(
        `No fixture is named "${name}" (from ${origin}).`,
        didYouMean(name, fixtures),
        !flags.nofixtures,
      );
    }
    const declared = this.#options();
    for (const name of Object.keys(options).filter((each) => !declared.includes(each)))
      this.#warn(
        `No option is named "${name}" (from ${SETTINGS_PLACE}.options).`,
        didYouMean(name, declared),
        true,
      );
  }

  #checkMarks({ expression, origin }: Filter, isStrict: boolean): void {
    const isSetting = origin.startsWith(SETTINGS_PLACE);
    const parameters = this.#names('parameters');
    const known = [...this.#names('declaredMarks'), ...this.#names('usedMarks')];
    const valid = isStrict ? [...this.#names('declaredMarks'), ...this.#names('fixtures')] : known;
    for (const term of termsOf(expression)) {
      const { name } = term;
      if (isOnParameters(term)) {
        for (const [key] of term.options.filter(([each]) => !parameters.has(each)))
          this.#warn(
            `No test has the parameter "${key}" (from ${origin}).`,
            didYouMean(key, parameters),
            isSetting,
          );
      } else if (!valid.some((each) => matchesGlob(name, each))) {
        const hint = didYouMean(name, isStrict ? valid : known);
        if (isStrict && (hint || !this.isPartial)) {
          this.errors.push(
            `Mark "${name}" (from ${origin}) is not declared, and strictMarks is on.${hint || ' Correct the name, or declare it.'}`,
          );
        } else this.#warn(`No test has the mark "${name}" (from ${origin}).`, hint, isSetting);
      }
    }
  }

  #options(): string[] {
    return [...this.#names('options'), ...optionsOutsideSandboxes];
  }

  /** Other variables that start with `FIXTURE_` are the project's own, unless they look like one of ours. */
  checkVariables(variables: readonly string[]): void {
    const options = this.#options();
    const read = new Set(['FIXTURE_MARKS', ...options.flatMap(variablesOf)]);
    for (const variable of variables.filter((name) => /^fixtures?_/i.test(name) && !read.has(name))) {
      const [, infix, rest = ''] = /^fixtures?_(?:preset_)?(opt(?:ion)?s?_)?([^]*)/i.exec(variable) ?? [];
      const option = infix ? nearest(squeeze(rest), options.map(squeeze)) : squeeze(rest);
      const meant = options.find((name) => squeeze(name) === option);
      const hint = meant ? ` Did you mean ${variableOf(meant)}?` : '';
      if (variable.startsWith(OPTION_PREFIX))
        this.warnings.push(`${variable} names no declared option.${hint}`);
      else if (hint || infix)
        this.warnings.push(`${variable} has no effect.${hint || ` Options start with ${OPTION_PREFIX}.`}`);
      else if (isOneSlipFrom(rest, 'marks') || /^markers?$/i.test(rest))
        this.warnings.push(`${variable} has no effect. Did you mean FIXTURE_MARKS?`);
      else if (NOT_VARIABLES.has(squeeze(rest)))
        this.warnings.push(`${variable} has no effect. Use the flag or the setting.`);
    }
  }

  checkEnvironmentOptions(options: Readonly<Record<string, unknown>>): void {
    for (const key of Object.keys(options).filter((each) => each !== 'fixturePreset')) {
      if (nearest(key, ['fixturePreset']))
        this.warnings.push(`testEnvironmentOptions has "${key}". Did you mean "fixturePreset"?`);
      else if (key !== 'options' && SETTING_NAMES.includes(key))
        this.warnings.push(`testEnvironmentOptions has "${key}". Move it into ${SETTINGS_PLACE}.`);
    }
  }
}
