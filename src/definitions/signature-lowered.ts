import type { AnyNode, CallExpression, Function as FunctionNode, Identifier, ObjectPattern } from 'acorn';
import { ancestor } from 'acorn-walk';

/** What is left of a destructured parameter after TypeScript, Babel or SWC rewrote it for an old target. */
export type Lowered =
  | { kind: 'names'; names: string[]; defaulted: string[]; hasDefault: boolean; hasRest: boolean }
  | { kind: 'pattern'; pattern: ObjectPattern; hasDefault: boolean }
  | { kind: 'inner'; fn: FunctionNode }
  | { kind: 'hidden' | 'wrapper' };

// The names that those compilers give to a parameter or variable of their own making.
const TEMPORARY = /^(?:_[a-z]\d*|_\d+|_?(?:ref|param|temp)\d*|args_\d+)$/;
const PROPERTY_TEMPORARY = /^(?:_|(?:tmp|ref)\d*$)/;
const SAVED_ARGUMENTS = /^_arg(?:ument)?s\d*$/;
const ASYNC_HELPER = /^__(?:awaiter|asyncGenerator)$/;
const TO_GENERATOR = /^_(?:async_?to_?generator|wrap_?async_?generator)\d*$/i;
const REST_HELPER = /^_+(?:rest|object_?without_?properties\w*|extends)\d*$/i;
const EMPTY_HELPER = /^_object_?destructuring_?empty\d*$/i;

/** The last name of `helper`, `tslib.helper` or `(0, tslib.helper)`. */
function calleeName(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'SequenceExpression') return calleeName(node.expressions.at(-1) as AnyNode);
  if (node.type !== 'MemberExpression') return '';
  const name = calleeName(node.property);
  return name === 'default' || name === '_' ? calleeName(node.object) : name;
}

const isNamed = (node: AnyNode | undefined, name: string): boolean =>
  node?.type === 'Identifier' && node.name === name;
const isFunction = (node: AnyNode): boolean => node.type.includes('Function');

/** TypeScript uses the same temporary names again in inner functions. */
function declares(fn: AnyNode, name: string): boolean {
  const { params, body } = fn as FunctionNode;
  const statements = body.type === 'BlockStatement' ? body.body : [];
  const variables = statements.flatMap((each) =>
    each.type === 'VariableDeclaration' ? each.declarations.map(({ id }) => id) : [],
  );
  return [...params, ...variables].some((node) => isNamed(node, name));
}

/** What `path`, which runs from a node outward, assigns that node to, perhaps as `given ?? {}`. */
function targetOf(path: readonly AnyNode[]): AnyNode | undefined {
  const [node, parent] = path;
  if (parent?.type === 'VariableDeclarator') return parent.id;
  if (parent?.type === 'AssignmentExpression') return parent.left;
  // Coverage counters turn `x` into `(count++, x)`.
  const passesOn =
    parent?.type === 'SequenceExpression' ||
    (parent?.type === 'ConditionalExpression' && parent.test !== node);
  return passesOn ? targetOf(path.slice(1)) : undefined;
}

/** Whether `path` starts at the last `x` of `x === void 0 ? fallback : x`. */
function fallsBack([node, parent]: readonly AnyNode[], name: string): boolean {
  if (parent?.type !== 'ConditionalExpression' || parent.alternate !== node) return false;
  return (
    parent.test.type === 'BinaryExpression' &&
    parent.test.operator === '===' &&
    isNamed(parent.test.left, name)
  );
}

/** Follows the parameter to `db = _ref.db` and its kin. Nothing if it is used as a user would use `done`. */
function readUses(fn: FunctionNode, parameter: string | undefined): Lowered | undefined {
  const aliases = new Set(parameter ? [parameter] : []);
  const names = new Set<string>();
  /** A name with a default is read into a temporary first. */
  const temporaries = new Map<string, string>();
  const defaulted = new Set<string>();
  let hasDefault = false;
  let hasRest = false;
  let verdict: ObjectPattern | 'hidden' | 'own' | undefined;

  const use = (path: readonly AnyNode[]): void => {
    const [node, parent] = path;
    hasDefault ||= parent?.type === 'ConditionalExpression' && parent.test !== node;
    // `(given === undefined ? {} : given).db`
    if (parent?.type === 'ConditionalExpression' && path[2]?.type === 'MemberExpression')
      return use(path.slice(1));
    const target = targetOf(path);
    if (parent?.type === 'MemberExpression' && parent.object === node) {
      const { property, computed } = parent;
      if (computed && property.type !== 'Literal') return void (verdict ??= 'hidden');
      const name = property.type === 'Literal' ? String(property.value) : (property as Identifier).name;
      const holder = targetOf(path.slice(1));
      names.add(name);
      if (holder?.type === 'Identifier' && PROPERTY_TEMPORARY.test(holder.name))
        temporaries.set(holder.name, name);
    } else if (target?.type === 'ObjectPattern') verdict ??= target;
    else if (target?.type === 'Identifier' && TEMPORARY.test(target.name)) aliases.add(target.name);
    else if (parent?.type === 'CallExpression' && REST_HELPER.test(calleeName(parent.callee))) hasRest = true;
    else if (
      parent?.type !== 'BinaryExpression' &&
      !(parent?.type === 'CallExpression' && EMPTY_HELPER.test(calleeName(parent.callee)))
    ) {
      verdict ??= 'own';
    }
  };
  ancestor(fn.body, {
    Identifier({ name }, _, ancestors): void {
      const path = ancestors.toReversed();
      const inner = path.filter(isFunction);
      const isOurs = (): boolean => !inner.some((each) => declares(each, name));
      if (aliases.has(name) && isOurs()) use(path);
      const property = temporaries.get(name);
      if (property !== undefined && fallsBack(path, name) && isOurs()) defaulted.add(property);
      // A parameter with a default becomes `arguments.length > 0 && ... ? arguments[0] : {}`.
      const [, member, choice] = path;
      const isFirst =
        member?.type === 'MemberExpression' && (member.property as { value?: unknown }).value === 0;
      const isArguments = name === 'arguments' ? inner.length === 0 : SAVED_ARGUMENTS.test(name) && isOurs();
      if (!parameter && isArguments && isFirst && choice?.type === 'ConditionalExpression')
        use(path.slice(1));
    },
  });
  if (verdict && !hasRest) {
    if (verdict === 'own') return undefined;
    return verdict === 'hidden' ? { kind: 'hidden' } : { kind: 'pattern', pattern: verdict, hasDefault };
  }
  if (aliases.size === 0 && names.size === 0 && !hasRest) return undefined;
  if (typeof verdict === 'object' && hasDefault) return { kind: 'pattern', pattern: verdict, hasDefault };
  return { kind: 'names', names: [...names], defaulted: [...defaulted], hasDefault, hasRest };
}

/** Finds where the function hands its arguments on: to an inner function, or to one that is out of sight. */
function readForwarding({ body, params }: FunctionNode): Lowered | undefined {
  const last = body.type === 'BlockStatement' ? body.body.at(-1) : undefined;
  const returned = last?.type === 'ReturnStatement' ? last.argument : body;
  const call = returned?.type === 'SequenceExpression' ? returned.expressions.at(-1) : returned;
  if (call?.type !== 'CallExpression') return undefined;
  const name = calleeName(call.callee);
  const inner = call.arguments.at(-1);
  if (ASYNC_HELPER.test(name) && inner?.type === 'FunctionExpression' && inner.params.length > 0)
    return { kind: 'inner', fn: inner };
  if (name !== 'apply' || !isNamed(call.arguments[1], 'arguments')) return undefined;
  const target = call.callee.type === 'MemberExpression' ? call.callee.object : undefined;
  const wrapped = target?.type === 'CallExpression' ? target.arguments[0] : undefined;
  if (
    wrapped?.type === 'FunctionExpression' &&
    (params.length > 0 || TO_GENERATOR.test(calleeName((target as CallExpression).callee)))
  )
    return { kind: 'inner', fn: wrapped };
  // A compiler moves the body to a function named `_ref` or the like. Any other is a wrapper's, which may take `done`.
  if (params[0]?.type !== 'Identifier') return undefined;
  return { kind: target?.type === 'Identifier' && !target.name.startsWith('_') ? 'wrapper' : 'hidden' };
}

export function recoverLowered(fn: FunctionNode): Lowered | undefined {
  const [first] = fn.params;
  if (!first) return readForwarding(fn) ?? readUses(fn, undefined);
  const target =
    first.type === 'RestElement' ? first.argument : first.type === 'AssignmentPattern' ? first.left : first;
  if (target.type !== 'Identifier' || !TEMPORARY.test(target.name)) return undefined;
  return readForwarding(fn) ?? (first.type === 'RestElement' ? undefined : readUses(fn, target.name));
}
