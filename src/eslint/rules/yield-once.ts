// Reports only what is wrong on every reading: two `if`s may exclude each other, and any call may throw.
import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath } from '../api-path';
import { givenFunctions } from '../declarations';
import { ruleMeta } from '../rule-meta';
import { ancestorsInFunction, enclosingFunction, type FunctionNode, parentOf } from '../syntax';

type Fault = readonly [node: Tree.Node, messageId: string];

/** A generator's yields, and all that can leave a block early, in the order of the source. */
interface Outline {
  readonly yields: Tree.YieldExpression[];
  readonly exits: Tree.Node[];
}

const LOOP = /^(For(In|Of)?|(Do)?While)Statement$/;
const BRANCH = /^(IfStatement|SwitchCase|ConditionalExpression|LogicalExpression|CatchClause)$/;

const startOf = (node: Tree.Node): number => node.range?.[0] ?? 0;
const holds = (outer: Tree.Node, inner: Tree.Node): boolean => ancestorsInFunction(inner).includes(outer);

/** The branches and loops that decide whether a node runs. */
function conditionsOf(node: Tree.Node): Tree.Node[] {
  const around = [node, ...ancestorsInFunction(node)];
  return around.filter((each) => {
    const parent = parentOf(each) as Tree.Node & { test?: Tree.Node; left?: Tree.Node };
    const isDeciding = parent.test === each || parent.left === each;
    return (
      each.type === 'SwitchCase' || (!isDeciding && (BRANCH.test(parent.type) || LOOP.test(parent.type)))
    );
  });
}

/** Whether some run must reach both. */
function bothRun(first: Tree.Node, second: Tree.Node, { exits }: Outline): boolean {
  const [ofFirst, ofSecond] = [conditionsOf(first), conditionsOf(second)];
  const implies = (one: Tree.Node[], other: Tree.Node[]): boolean =>
    other.every((each) => one.includes(each));
  const leaves = exits.some(
    (exit) => startOf(exit) < startOf(second) && (startOf(exit) > startOf(first) || holds(exit, first)),
  );
  // A test's failure is not thrown into the generator, so a `catch` is reached only in place of the yield.
  const isFallback = ancestorsInFunction(second).some(
    (each) => each.type === 'CatchClause' && !holds(each, first) && holds(parentOf(each) as Tree.Node, first),
  );
  return !leaves && !isFallback && (implies(ofFirst, ofSecond) || implies(ofSecond, ofFirst));
}

function findFault(fn: FunctionNode, outline: Outline): Fault | undefined {
  const { yields, exits } = outline;
  const [first] = yields;
  if (!first) return exits.some(({ type }) => type !== 'ReturnStatement') ? undefined : [fn, 'none'];
  if (yields.some(({ delegate }) => delegate)) return undefined;

  const repeated = yields.find((each) =>
    ancestorsInFunction(each).some(
      (loop) => LOOP.test(loop.type) && !exits.some((exit) => holds(loop, exit)),
    ),
  );
  if (repeated) return [repeated, 'loop'];
  const second = yields.find((each, at) =>
    yields.slice(0, at).some((other) => bothRun(other, each, outline)),
  );
  if (second) return [second, 'twice'];

  const [exit] = exits;
  if (exit?.type === 'ReturnStatement' && startOf(exit) < startOf(first) && !holds(exit, first))
    return exits[1] && holds(exit, exits[1]) ? undefined : [exit, 'early'];
  const isOptional = ancestorsInFunction(first).some(
    (each) => each.type === 'IfStatement' && !each.alternate,
  );
  return yields.length === 1 && exits.length === 0 && isOptional ? [first, 'optional'] : undefined;
}

export const yieldOnce: Rule.RuleModule = {
  meta: ruleMeta('Require the generator of a fixture or context manager to yield exactly once', {
    none: 'This generator never yields. Yield its value once, or make it a plain function.',
    twice: 'This is a second yield. Yield exactly once; for several values, use params.',
    loop: 'A yield in a loop can run many times. Yield exactly once; for several values, use params.',
    early: 'This returns before the yield. Yield on every path, or call skip().',
    optional: 'This yield does not run on every path. Yield on the other path too, or call skip().',
  }),
  create(context) {
    const generators = new Set<FunctionNode>();
    const outlines = new Map<FunctionNode | undefined, Outline>();
    const outlineOf = (fn: FunctionNode | undefined): Outline => {
      if (!outlines.has(fn)) outlines.set(fn, { yields: [], exits: [] });
      return outlines.get(fn) as Outline;
    };
    const addExit = (node: Tree.Node): void => void outlineOf(enclosingFunction(node)).exits.push(node);
    return {
      CallExpression(call): void {
        for (const { role, fn } of givenFunctions(context, call))
          if (fn.generator && (role === 'fixture' || role === 'contextManager')) generators.add(fn);
        if (/^(skip|xfail)$/.test(apiPath(context, call.callee)?.join('.') ?? '')) addExit(call);
      },
      YieldExpression: (node): void => void outlineOf(enclosingFunction(node)).yields.push(node),
      ReturnStatement: addExit,
      ThrowStatement: addExit,
      BreakStatement: addExit,
      'Program:exit'(): void {
        for (const fn of generators) {
          const [node, messageId] = findFault(fn, outlineOf(fn)) ?? [];
          if (node && messageId) context.report({ node, messageId });
        }
      },
    };
  },
};
