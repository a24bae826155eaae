import { dataKey, identityOf, put } from '../definitions/plain-data';
import { type Choice, findChoice } from './case';
import type { Step } from './graph';
import type { MarkSet } from './mark-set';

/** The options that marks give a fixture, the closer over the farther. */
export function markOptions(marks: MarkSet, name: string): Record<string, unknown> {
  const merged = {};
  for (const mark of marks.closest.toReversed()) {
    if (mark.name === name) for (const [key, value] of Object.entries(mark.options)) put(merged, key, value);
  }
  return merged;
}

function ownKey(step: Step, choices: readonly Choice[], marks: MarkSet, keyOf: typeof dataKey): string {
  if (step.kind === 'fixture') {
    const block = step.definition.scope === 'describe' && step.block ? identityOf(step.block) : '';
    const options = marks.find(step.name) ? keyOf(markOptions(marks, step.name)) : '';
    return `#${identityOf(step.definition)}@${block}${options}`;
  }
  const found = step.kind === 'parameter' ? findChoice(choices, step.name, step.indirect) : undefined;
  return found ? keyOf(found[0].row.values[found[1]]) : step.kind;
}

/**
 * A text that two lists of steps share if, place by place, they have the same definitions, parameters and
 * options, wired in the same way. It needs nothing to be set up.
 */
export function stepsKey(
  steps: readonly Step[],
  choices: readonly Choice[],
  marks: MarkSet,
  keyOf = dataKey,
): string {
  const places = new Map(steps.map((step, at) => [step, at]));
  return steps
    .map((step) => {
      const needs = step.needs.map((needed) => places.get(needed));
      return `${step.name}=${ownKey(step, choices, marks, keyOf)}(${needs.join()})`;
    })
    .join('\0');
}
