import { WIDTH } from '../definitions/fixture';
import { identityOf, plannedKey } from '../definitions/plain-data';
import { type Case, findChoice } from './case';
import type { FixtureStep, Graph, ParameterStep } from './graph';
import type { Level } from './level';

/** The `order` of a case, leaving out that of its blocks: theirs places the block. */
export function placeOfCase({ marks, test }: Case): number | undefined {
  const mark = marks.find('order');
  return mark && !test.level.lineage.some((level) => level.marks.includes(mark))
    ? (mark.args[0] as number)
    : undefined;
}

export function placeOfBlock(level: Level): number | undefined {
  const place = level.marks.findLast((mark) => mark.name === 'order')?.args[0];
  return typeof place === 'number' ? place : undefined;
}

/** Places 0, 1, 2... come first, then whatever has none, then ..., -2, -1. */
export function sortByPlace<T>(items: readonly T[], placeOf: (item: T) => number | undefined): T[] {
  const band = (place: number | undefined): number => (place === undefined ? 1 : place < 0 ? 2 : 0);
  return items
    .map((item) => ({ item, place: placeOf(item) }))
    .sort((a, b) => band(a.place) - band(b.place) || (a.place ?? 0) - (b.place ?? 0))
    .map(({ item }) => item);
}

interface Item {
  readonly case: Case;
  /** By scope width: the values of the parameters that fixtures of that scope are built from. */
  readonly keys: string[][];
}

/** For each parameter that a fixture wider than one test takes, the widest such fixture. */
function wideTakers(graph: Graph): Map<ParameterStep, FixtureStep> {
  const takers = new Map<ParameterStep, FixtureStep>();
  for (const step of graph.steps) {
    if (step.kind !== 'fixture') continue;
    const { scope } = step.definition;
    if (scope === 'test' || (scope === 'describe' && !step.block)) continue;
    for (const needed of step.needs) {
      if (needed.kind !== 'parameter') continue;
      const other = takers.get(needed);
      if (!other || WIDTH[other.definition.scope] < WIDTH[scope]) takers.set(needed, step);
    }
  }
  return takers;
}

function keysOf(each: Case, takers: Map<ParameterStep, FixtureStep>): string[][] {
  const keys: string[][] = [];
  // A test that was given a place keeps it.
  if (takers.size === 0 || placeOfCase(each) !== undefined) return keys;
  for (const choice of each.choices) {
    for (const [parameter, { definition, block }] of takers) {
      const found = findChoice([choice], parameter.name, parameter.indirect);
      if (!found) continue;
      const holder = definition.scope === 'describe' && block ? identityOf(block) : '';
      (keys[WIDTH[definition.scope]] ??= []).push(
        `${holder}:${parameter.name}=${plannedKey(choice.row.values[found[1]])}`,
      );
    }
  }
  return keys;
}

/**
 * Walks the items in order. At the first one with a parameter value not yet dealt with, all items with
 * that value move to the front, keeping their order. What lies between two such moves is then grouped
 * by the next narrower scope. Taking the last value of an item makes neighbours differ in one parameter.
 */
function group(items: readonly Item[], width: number): Item[] {
  if (width === WIDTH.test || items.length < 3) return [...items];
  const sharing = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of item.keys[width] ?? []) {
      if (!sharing.get(key)?.push(item)) sharing.set(key, [item]);
    }
  }

  // The front is the top of the stack. A moved item leaves a stale entry behind, which `height` exposes.
  const stack = items.toReversed();
  const height = new Map(stack.map((item, at) => [item, at]));
  const stretches: Item[][] = [[]];
  for (let item = stack.at(-1); item; item = stack.at(-1)) {
    const isStale = height.get(item) !== stack.length - 1;
    const key = isStale ? undefined : item.keys[width]?.findLast((candidate) => sharing.has(candidate));
    if (key === undefined) {
      stack.pop();
      if (!isStale && height.delete(item)) stretches.at(-1)?.push(item);
      continue;
    }
    const moving = (sharing.get(key) ?? []).sort((a, b) => (height.get(a) ?? 0) - (height.get(b) ?? 0));
    for (const moved of moving) height.set(moved, stack.push(moved) - 1);
    sharing.delete(key);
    stretches.push([]);
  }
  return stretches.flatMap((stretch) => group(stretch, width - 1));
}

/** Orders cases so that wide fixtures seldom switch parameter. Returns `cases` itself if nothing moves. */
export function regroup(cases: readonly Case[]): readonly Case[] {
  const takers = new Map<Graph, Map<ParameterStep, FixtureStep>>();
  for (const { graph, choices } of cases) {
    if (choices.length > 0 && !takers.has(graph)) takers.set(graph, wideTakers(graph));
  }
  if ([...takers.values()].every(({ size }) => size === 0)) return cases;
  const none = new Map<ParameterStep, FixtureStep>();
  const items = cases.map((each) => ({ case: each, keys: keysOf(each, takers.get(each.graph) ?? none) }));
  const ordered = group(items, WIDTH.session).map((item) => item.case);
  return ordered.every((each, at) => each === cases[at]) ? cases : ordered;
}
