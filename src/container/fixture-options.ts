import { originOf } from '../definitions/mark';
import { unknownKey } from '../definitions/nearest';
import { referencesIn } from '../definitions/param';
import { dataKey, isObject, isPlainObject } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import type { FixtureStep, ParameterStep, Step } from '../planning/graph';
import type { MarkSet } from '../planning/mark-set';
import { type ReadyValue, DataValue, type Realm } from './instance-spec';

export interface OptionParameter {
  readonly step: ParameterStep;
  readonly ready: ReadyValue;
  readonly site: Site;
}

export interface OptionSources {
  /** The fixture, with those that override it and those that it overrides. */
  readonly chain: readonly Step[];
  readonly marks: MarkSet;
  /** The marks' options with their references replaced, if they hold any. */
  readonly resolved: ReadyValue | undefined;
  readonly parameters: readonly OptionParameter[];
  readonly realm: Realm;
}

/** The keys that some fixture of a chain takes. One that has a `request` but no defaults takes any. */
function knownKeys(chain: readonly Step[]): string[] | undefined {
  const definitions = chain.flatMap((step) => (step.kind === 'fixture' ? step.definition : []));
  const isOpen = definitions.some(
    ({ defaults, dependencies }) => !defaults && dependencies.some(({ name }) => name === 'request'),
  );
  return isOpen || definitions.every(({ defaults }) => !defaults)
    ? undefined
    : definitions.flatMap(({ defaults }) => Object.keys(defaults ?? {}));
}

/** The options that marks and parameters give a fixture, less those that are its defaults. */
export function overlayOptions(
  step: FixtureStep,
  { chain, marks, resolved, parameters, realm }: OptionSources,
): ReadyValue | undefined {
  const { name } = step;
  const { defaults, site: defined } = step.definition;
  const refuse = (cause: string, site: Site): never => {
    throw new UsageError(
      `The options for fixture "${name}" (${String(defined)}) are not valid. ${cause}`,
      site,
    );
  };
  const [inDefaults] = referencesIn(defaults);
  if (inDefaults)
    refuse(
      'References do not work in defaults. Name the dependency in the function instead.',
      inDefaults.site,
    );
  if (parameters.length === 0 && !marks.find(name)) return undefined;

  const known = knownKeys(chain.includes(step) ? chain : [step]);
  const overlay = new Map<string, unknown>();
  const lay = (given: unknown, site: Site): void => {
    const problem = isPlainObject(given)
      ? known && unknownKey(given, known, 'option')
      : `The parameter "${name}.*" must be an object of options, but is ${show(given)}.`;
    if (problem) refuse(problem, site);
    for (const [key, value] of Object.entries(given as object)) overlay.set(key, value);
  };

  for (const mark of marks.closest.toReversed()) {
    if (mark.name === name) lay(mark.options, originOf(mark)?.site ?? defined);
  }
  const [unresolved] = resolved ? [] : referencesIn([...overlay.values()]);
  if (unresolved) refuse('References cannot be worked out here. Give the value itself.', unresolved.site);
  // A dry run works nothing out.
  if (resolved) lay(resolved.valueIn(realm) ?? {}, defined);
  const isWhole = ({ step: option }: OptionParameter): boolean => option.name === `${name}.*`;
  for (const { ready, site } of parameters.filter(isWhole)) lay(ready.valueIn(realm), site);
  for (const { step: option, ready, site } of parameters.filter((parameter) => !isWhole(parameter))) {
    lay({ [option.name.slice(name.length + 1)]: ready.valueIn(realm) }, site);
  }

  // An object must arrive itself, though it equals the default: the test may look at it afterwards.
  const isNews = (key: string): boolean =>
    overlay.has(key) && (isObject(overlay.get(key)) || !Object.is(overlay.get(key), defaults?.[key]));
  const keys = defaults ? Object.keys(defaults).filter(isNews) : [...overlay.keys()];
  if (keys.length === 0) return undefined;
  const changed = keys.map((key) => [key, overlay.get(key)] as const);
  const sources = [...parameters.map(({ ready }) => ready), ...(resolved ? [resolved] : [])].flatMap(
    (ready) => ready.sources,
  );
  const keyOf = (): string =>
    [
      ...changed.map(([key, value]) => `${JSON.stringify(key)}:${dataKey(value)}`),
      // Two instances may have equal values.
      ...sources.map(({ key }) => key),
    ].join();
  return new DataValue(Object.fromEntries(changed), keyOf, sources);
}
