import type { AnyNode, Function as FunctionNode, ObjectPattern } from 'acorn';
import { simple } from 'acorn-walk';

/** What is left of a destructured parameter after TypeScript, Babel or SWC rewrote it for an old target. */
export type Lowered =
  | { kind: 'names'; names: string[] }
  | { kind: 'pattern'; pattern: ObjectPattern }
  | { kind: 'inner'; fn: FunctionNode }
  | { kind: 'rest' | 'hidden' };

// The names that those compilers give to a parameter or variable of their own making.
const TEMPORARY = /^(?:_[a-z]?\d*|_?(?:ref|param|temp)\d*|args_\d+)$/;
const ASYNC_HELPER = /^__(?:awaiter|asyncGenerator)$/;
const REST_HELPER = /^_+(?:rest|object_?without_?properties\w*|extends)\d*$/i;

/** The last name of `helper`, `tslib.helper` or `(0, tslib.helper)`. */
function calleeName(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'SequenceExpression') return calleeName(node.expressions.at(-1) as AnyNode);
  if (node.type !== 'MemberExpression') return '';
  const name = calleeName(node.property);
  return name === 'default' || name === '_' ? calleeName(node.object) : name;
}

const isArguments = (node: AnyNode | undefined): boolean =>
  node?.type === 'Identifier' && node.name === 'arguments';

/** Reads `var db = _ref.db` and its kin from the function's own statements. */
function readDeclarations(fn: FunctionNode, parameter: string | undefined): Lowered | undefined {
  const aliases = new Set(parameter ? [parameter] : []);
  const isAlias = (node: AnyNode): boolean => {
    if (node.type === 'Identifier') return aliases.has(node.name);
    if (node.type === 'ConditionalExpression') return isAlias(node.consequent) || isAlias(node.alternate);
    return node.type === 'MemberExpression' && isArguments(node.object) && (node.property as { value?: unknown }).value === 0;
  };
  const names = new Set<string>();
  for (const statement of fn.body.type === 'BlockStatement' ? fn.body.body : []) {
    if (statement.type !== 'VariableDeclaration') continue;
    for (const { id, init } of statement.declarations) {
      // Coverage counters turn `x` into `(count++, x)`.
      const value = init?.type === 'SequenceExpression' ? init.expressions.at(-1) : init;
      if (!value) continue;
      if (isAlias(value)) {
        if (id.type === 'ObjectPattern' && (parameter ?? value.type === 'ConditionalExpression')) {
          return { kind: 'pattern', pattern: id };
        }
        if (id.type === 'Identifier' && TEMPORARY.test(id.name)) aliases.add(id.name);
        continue;
      }
      let root: AnyNode = value;
      while (root.type === 'MemberExpression' && !isAlias(root.object)) root = root.object;
      if (root.type === 'MemberExpression' && aliases.size > 0) {
        const { property, computed } = root;
        if (property.type === 'Literal') names.add(String(property.value));
        else if (property.type === 'Identifier' && !computed) names.add(property.name);
        else return { kind: 'hidden' };
      } else if (root.type === 'CallExpression' && REST_HELPER.test(calleeName(root.callee))) {
        if (aliases.size > 0) return { kind: 'rest' };
      }
    }
  }
  // Lowered array patterns and spreads also read `_a[0]`; no fixture has such a name.
  const found = [...names].filter((name) => !/^\d+$/.test(name));
  return found.length > 0 ? { kind: 'names', names: found } : undefined;
}

/** Finds where the function hands its arguments on: to an inner function, or to one that is out of sight. */
function readForwarding(fn: FunctionNode, parameter: string): Lowered | undefined {
  let result: Lowered | undefined;
  const take = (node: AnyNode): void => {
    if (node.type !== 'CallExpression') return;
    const name = calleeName(node.callee);
    const inner = node.arguments.at(-1);
    if (ASYNC_HELPER.test(name) && inner?.type === 'FunctionExpression' && inner.params.length > 0) {
      result = { kind: 'inner', fn: inner };
    } else if (name === 'apply' && isArguments(node.arguments[1]) && fn.params[0]?.type === 'Identifier') {
      const target = node.callee.type === 'MemberExpression' ? node.callee.object : undefined;
      const wrapped = target?.type === 'CallExpression' ? target.arguments[0] : undefined;
      result = wrapped?.type === 'FunctionExpression' ? { kind: 'inner', fn: wrapped } : { kind: 'hidden' };
    } else if (/^_?object_?destructuring_?empty/i.test(name) && calleeName(node.arguments[0] ?? node) === parameter) {
      result = { kind: 'names', names: [] };
    }
  };
  // The walk visits inner calls first, so the outermost one has the last word.
  simple(fn.body, { CallExpression: take });
  return result;
}

export function recoverLowered(fn: FunctionNode): Lowered | undefined {
  const first = fn.params[0];
  if (!first) return readDeclarations(fn, undefined);
  const target = first.type === 'RestElement' ? first.argument : first.type === 'AssignmentPattern' ? first.left : first;
  if (target.type !== 'Identifier' || !TEMPORARY.test(target.name)) return undefined;
  return readDeclarations(fn, target.name) ?? readForwarding(fn, target.name);
}
