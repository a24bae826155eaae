// Questions about the syntax tree that do not depend on this package's functions.
import type { Rule, Scope } from 'eslint';
import type * as Tree from 'estree';

export type FunctionNode = Tree.FunctionDeclaration | Tree.FunctionExpression | Tree.ArrowFunctionExpression;

const TYPE_WRAPPERS = /^(TS(As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion|ChainExpression)$/;

export const parentOf = (node: Tree.Node): Tree.Node | null => (node as Rule.Node).parent;

export const isFunction = (node: Tree.Node | null | undefined): node is FunctionNode =>
  /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/.test(node?.type ?? '');

/** The expression inside `x as T`, `x!` and the like. */
export function unwrap(node: Tree.Node): Tree.Node {
  return TYPE_WRAPPERS.test(node.type) ? unwrap((node as Tree.ChainExpression).expression) : node;
}

/** The nodes around this one, nearest first, up to and without the function that holds it. */
export function ancestorsInFunction(node: Tree.Node): Tree.Node[] {
  const found: Tree.Node[] = [];
  for (let at = parentOf(node); at && !isFunction(at); at = parentOf(at)) found.push(at);
  return found;
}

export function enclosingFunction(node: Tree.Node): FunctionNode | undefined {
  return (parentOf(ancestorsInFunction(node).at(-1) ?? node) as FunctionNode | null) ?? undefined;
}

/** The value of a string that is written out. */
export function textOf(node: Tree.Node | null | undefined): string | undefined {
  const inner = node && unwrap(node);
  if (inner?.type === 'Literal' && typeof inner.value === 'string') return inner.value;
  if (inner?.type !== 'TemplateLiteral' || inner.expressions.length > 0) return undefined;
  return inner.quasis[0]?.value.cooked ?? undefined;
}

/** The name in `a.name`, `a['name']` or `{ name: a }`. */
export function keyOf(node: Tree.MemberExpression | Tree.Property): string | undefined {
  const key = node.type === 'Property' ? node.key : node.property;
  return key.type === 'Identifier' && !node.computed ? key.name : textOf(key);
}

/** The name in an `import` or `export` list, which may be a string. */
export const listedName = (node: Tree.Identifier | Tree.Literal): string =>
  node.type === 'Identifier' ? node.name : String(node.value);

/** Without TypeScript's `this`. */
export function parametersOf(fn: FunctionNode): Tree.Pattern[] {
  return fn.params.filter((param) => param.type !== 'Identifier' || param.name !== 'this');
}

export function variableOf(context: Rule.RuleContext, node: Tree.Identifier): Scope.Variable | undefined {
  for (let scope: Scope.Scope | null = context.sourceCode.getScope(node); scope; scope = scope.upper) {
    const variable = scope.set.get(node.name);
    if (variable) return variable;
  }
  return undefined;
}

/** Follows a name that is set once to what it was set to. */
export function valueOf(context: Rule.RuleContext, given: Tree.Node, seen = new Set<Tree.Node>()): Tree.Node {
  const node = unwrap(given);
  if (node.type !== 'Identifier' || seen.has(node)) return node;
  const variable = variableOf(context, node);
  const definition = variable?.defs.at(-1);
  if (!definition || variable?.references.some((each) => each.isWrite() && !each.init)) return node;
  if (definition.type === 'FunctionName') return definition.node;
  if (definition.type !== 'Variable' || definition.node.id.type !== 'Identifier') return node;
  return definition.node.init ? valueOf(context, definition.node.init, seen.add(node)) : node;
}

export function functionIn(context: Rule.RuleContext, node: Tree.Node | undefined): FunctionNode | undefined {
  const value = node && valueOf(context, node);
  return isFunction(value) ? value : undefined;
}
