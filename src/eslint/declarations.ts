// The calls that declare tests, blocks, hooks and fixtures, and the functions that they are given.
import type { Rule } from 'eslint';
import type * as Tree from 'estree';
import { apiPath, CALL, HOOKS } from './api-path';
import { functionIn, type FunctionNode, keyOf, parametersOf, parentOf, valueOf } from './syntax';

export interface Declaration {
  readonly kind: 'test' | 'describe' | 'hook';
  readonly modifiers: readonly string[];
  /** Whether its function is given the rows of Jest's `each`. */
  readonly isEach: boolean;
  readonly hasMarks: boolean;
  /** What stands where its function should. */
  readonly body: Tree.Node | undefined;
  readonly fn: FunctionNode | undefined;
}

export const MODIFIERS = ['only', 'skip', 'todo', 'failing', 'concurrent'];

export function declarationOf(context: Rule.RuleContext, call: Tree.CallExpression): Declaration | undefined {
  const [head = '', ...rest] = apiPath(context, call.callee) ?? [];
  const kind = HOOKS.includes(head) ? 'hook' : head;
  if (kind !== 'hook' && kind !== 'test' && kind !== 'describe') return undefined;
  const isEach = rest.at(-2) === 'each' && rest.at(-1) === CALL;
  const modifiers = isEach ? rest.slice(0, -2) : rest;
  if (!modifiers.every((name) => MODIFIERS.includes(name))) return undefined;

  const [first, second, third] = call.arguments;
  // A name that is imported could be either a function or marks.
  const hasMarks =
    kind !== 'hook' &&
    third !== undefined &&
    !functionIn(context, second) &&
    valueOf(context, third).type !== 'Literal';
  const body = kind === 'hook' ? first : hasMarks ? third : second;
  return { kind, modifiers, isEach, hasMarks, body, fn: functionIn(context, body) };
}

export interface GivenFunction {
  /** `entry` is Playwright's form; `derived` computes rows or a condition from fixtures. */
  readonly role: 'fixture' | 'entry' | 'derived' | 'contextManager';
  readonly fn: FunctionNode;
}

function propertiesOf(context: Rule.RuleContext, node: Tree.Node | undefined): Tree.Property[] {
  const value = node && valueOf(context, node);
  return value?.type === 'ObjectExpression'
    ? value.properties.filter((each) => each.type === 'Property')
    : [];
}

/** The functions in a call that the engine calls, other than the bodies of tests and hooks. */
export function givenFunctions(context: Rule.RuleContext, call: Tree.CallExpression): GivenFunction[] {
  const as = (
    role: GivenFunction['role'],
    nodes: readonly (Tree.Node | null | undefined)[],
  ): GivenFunction[] =>
    nodes.flatMap((node) => functionIn(context, node ?? undefined) ?? []).map((fn) => ({ role, fn }));
  const [first, second, third] = call.arguments;
  const name = apiPath(context, call.callee)?.join('.');

  if (name === 'contextManager') return as('contextManager', [first]);
  if (name === 'mark.parametrize') return as('derived', [second]);
  if (name === 'mark.skipif' || name === 'mark.xfail') return as('derived', [first]);
  if (name !== 'fixture' && name !== 'test.extend' && name !== 'test.use') return [];
  if (second === undefined) {
    const entries = propertiesOf(context, first).map(({ value }) => valueOf(context, value));
    const isTuple = (node: Tree.Node): node is Tree.ArrayExpression =>
      node.type === 'ArrayExpression' && node.elements[1]?.type === 'ObjectExpression';
    return as(
      'entry',
      entries.map((entry) => (isTuple(entry) ? entry.elements[0] : entry)),
    );
  }
  const params = propertiesOf(context, second).find((property) => keyOf(property) === 'params');
  return [...as('fixture', [third ?? second]), ...as('derived', [params?.value])];
}

/** The parameter that gets Jest's `done`. After the rows of `each`, only the run can tell. */
export function doneOf(declaration: Declaration | undefined): Tree.Identifier | undefined {
  if (!declaration?.fn || declaration.isEach || declaration.kind === 'describe') return undefined;
  const [first, second] = parametersOf(declaration.fn);
  const done = first?.type === 'ObjectPattern' ? second : first;
  return done?.type === 'Identifier' ? done : undefined;
}

/** The declaration whose call has this function among its arguments. */
export function declaredBy(context: Rule.RuleContext, fn: FunctionNode): Declaration | undefined {
  const call = parentOf(fn);
  const declaration = call?.type === 'CallExpression' ? declarationOf(context, call) : undefined;
  return declaration?.fn === fn ? declaration : undefined;
}
