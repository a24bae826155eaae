import { originOf } from '../definitions/mark';
import { unknownKey } from '../definitions/nearest';
import { dataKey, isPlainObject } from '../definitions/plain-data';
import type { Site } from '../definitions/site';
import { show, UsageError } from '../definitions/usage-error';
import type { FixtureStep, ParameterStep } from '../planning/graph';
import type { MarkSet } from '../planning/mark-set';
import { type ReadyValue, DataValue, type Realm } from './instance-spec';

export interface OptionParameter {
  readonly step: ParameterStep;
  readonly ready: ReadyValue;
  readonly site: Site;
}

/** The options that marks and parameters give a fixture, less those that equal its defaults. */
export function overlayOptions(
  { name, definition: { defaults, site: defined } }: FixtureStep,
  marks: MarkSet,
  parameters: readonly OptionParameter[],
  realm: Realm,
): ReadyValue | undefined {
  if (parameters.length === 0 && !marks.find(name)) return undefined;
  const overlay = new Map<string, unknown>();
  const lay = (given: unknown, site: Site): void => {
    const problem = isPlainObject(given)
      ? defaults && unknownKey(given, Object.keys(defaults), 'option')
      : `The parameter "${name}.*" must be an object of options, but is ${show(given)}.`;
    if (problem)
      throw new UsageError(
        `The options for fixture "${name}" (${String(defined)}) are not valid. ${problem}`,
        site,
      );
    for (const [key, value] of Object.entries(given as object)) overlay.set(key, value);
  };

  for (const mark of marks.closest.toReversed()) {
    if (mark.name === name) lay(mark.options, originOf(mark)?.site ?? defined);
  }
  const isWhole = ({ step }: OptionParameter): boolean => step.name === `${name}.*`;
  for (const { ready, site } of parameters.filter(isWhole)) lay(ready.valueIn(realm), site);
  for (const { step, ready, site } of parameters.filter((parameter) => !isWhole(parameter))) {
    lay({ [step.name.slice(name.length + 1)]: ready.valueIn(realm) }, site);
  }

  const changed = [...overlay].filter(
    ([key, value]) => !defaults || dataKey(value) !== dataKey(defaults[key]),
  );
  if (changed.length === 0) return undefined;
  const keyOf = (): string =>
    changed
      .map(([key, value]) => `${JSON.stringify(key)}:${dataKey(value)}`)
      .sort()
      .join();
  return new DataValue(
    Object.fromEntries(changed),
    keyOf,
    parameters.flatMap(({ ready }) => ready.sources),
  );
}
