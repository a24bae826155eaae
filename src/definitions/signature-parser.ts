import { type Function as FunctionNode, type ObjectPattern, type Options, parseExpressionAt } from 'acorn';
import { recoverLowered } from './signature-lowered';
import type { Signature } from './signature';

const REST: Signature = {
  kind: 'unreadable',
  reason: 'has a rest element (...) in its first parameter. Only named fixtures are set up: name each one.',
};
const COMPUTED: Signature = {
  kind: 'unreadable',
  reason:
    'has a computed key in its first parameter. Write the name out, or call request.get(name) at run time.',
};
const HIDDEN: Signature = {
  kind: 'unreadable',
  reason:
    'was compiled to older syntax, which hid the names in its first parameter. Compile tests for ES2018 or ' +
    "later: in Babel, targets: { node: 'current' }; in TypeScript or SWC, target: 'es2022'.",
};

// The function is read out of its context, so whatever the context could allow is allowed.
const OPTIONS: Options = {
  ecmaVersion: 'latest',
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
};

function parseFunction(source: string): FunctionNode | undefined {
  const text = source.replace(/\bnew\.target\b|\bimport\.meta\b/g, 'undefined');
  for (const candidate of [`(${text}\n)`, `({${text}\n})`]) {
    try {
      const node = parseExpressionAt(candidate, 0, OPTIONS);
      const method = node.type === 'ObjectExpression' ? node.properties[0] : undefined;
      const fn = method?.type === 'Property' ? method.value : node;
      if (fn.type === 'FunctionExpression' || fn.type === 'ArrowFunctionExpression') return fn;
    } catch {
      // A method parses only inside an object literal, which is the next candidate.
    }
  }
  return undefined;
}

function readPattern(pattern: ObjectPattern, takesDone: boolean): Signature {
  const names = new Set<string>();
  for (const property of pattern.properties) {
    if (property.type === 'RestElement') return REST;
    const { key } = property;
    if (key.type === 'Literal') names.add(String(key.value));
    else if (key.type === 'Identifier' && !property.computed) names.add(key.name);
    else return COMPUTED;
  }
  return { kind: 'names', names: [...names], takesDone };
}

function readFunction(fn: FunctionNode): Signature {
  const [first, second] = fn.params;
  const target = first?.type === 'AssignmentPattern' ? first.left : first;
  const takesDone = second?.type === 'Identifier';
  if (target?.type === 'ObjectPattern') return readPattern(target, takesDone);

  const lowered = recoverLowered(fn);
  switch (lowered?.kind) {
    case 'names':
      return { kind: 'names', names: lowered.names, takesDone };
    case 'pattern':
      return readPattern(lowered.pattern, takesDone);
    case 'inner':
      return readFunction(lowered.fn);
    case 'rest':
      return REST;
    case 'hidden':
      return HIDDEN;
    default:
      return { kind: first?.type === 'Identifier' || first?.type === 'ArrayPattern' ? 'plain' : 'none' };
  }
}

export function parseSignature(source: string): Signature {
  const fn = parseFunction(source);
  return fn ? readFunction(fn) : { kind: 'plain' };
}
